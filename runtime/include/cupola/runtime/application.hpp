#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <variant>
#include <vector>

#include "cupola/display/controls.hpp"
#include "cupola/runtime/state.hpp"

// A program's own simulation and its own OpenGL, within a show. docs/library.md is the guide.
namespace cupola::runtime {

struct Scene;

constexpr std::size_t max_created = 50'000;

/// One frame's change of the world, at the leader. What is changed stays so, on every node and
/// through a change of leader. A name that the scene lacks throws `display::InputError`.
class Step {
 public:
  Step(const Scene& scene, SceneState& state, const display::Controls& controls, double step_s)
      : scene_(scene), state_(state), controls_(controls), step_s_(step_s) {}

  /// On the show's timeline, which can be paused and wound.
  [[nodiscard]] double time_s() const { return state_.show_time_s(); }
  /// Since the last frame: zero at first and in a pause, and at most 0.5.
  [[nodiscard]] double step_s() const { return step_s_; }
  [[nodiscard]] const display::Controls& controls() const { return controls_; }
  [[nodiscard]] const Scene& scene() const { return scene_; }

  /// The entity that has this number. If there is none it is made, at the origin. It looks like
  /// the scene's `[[kind]]` of that name. The reference holds until the next `create` or `remove`.
  Actor& create(std::uint32_t number, std::string_view kind);
  void remove(std::uint32_t number);
  /// All that have been created, in order of number, which is their `id`. Leave that as it is.
  [[nodiscard]] std::span<Actor> created() { return state_.actors; }

  /// The scene's `[[entity]]` of that name.
  [[nodiscard]] EntityState& entity(std::string_view name);
  [[nodiscard]] Conditions& conditions() { return state_.conditions; }

  /// Where the room is in the world. It leaves the scene's camera once it has been placed.
  [[nodiscard]] const Pose& room() const { return state_.vantage.place; }
  void place_room(const Pose& pose);
  [[nodiscard]] bool has_placed_room() const { return placed_room_; }

 private:
  const Scene& scene_;
  SceneState& state_;
  const display::Controls& controls_;
  double step_s_;
  bool placed_room_ = false;
};

enum class Depth {
  /// As Cupola's own: `GL_ZERO_TO_ONE`, with 1 at 5 mm and 0 at infinity, and `GL_GEQUAL`. What is
  /// drawn hides the scene and is hidden by it.
  reversed,
  /// As OpenGL's default: clip depth from -1 to 1, cleared to 1, and `GL_LESS`. What is drawn lies
  /// over the scene.
  ordinary,
};

/// One view to draw. Its framebuffer is bound, with its viewport set and the depth test on. All
/// other OpenGL state is as in a new context, but for bound textures and indexed buffers, and may
/// be left in any way. Draw linear light.
struct View {
  glm::dmat4 view{1};        ///< From the world to the eye's frame, which looks along -z.
  glm::dmat4 projection{1};  ///< Off-axis, and for `depth`.
  display::Eye eye = display::Eye::centre;
  glm::dvec3 eye_position{0};  ///< In the world.
  Depth depth = Depth::reversed;
  glm::ivec4 viewport{0};  ///< As for `glViewport`. Draw nothing outside it.
  unsigned framebuffer = 0;
  int samples = 1;
  double time_s = 0;                  ///< As in `Step`.
  const SceneState* state = nullptr;  ///< All of the frame's. It is never null.
};

/// An `Application` without the type of its shared state.
struct Hooks {
  using Draw = std::function<void(const View&)>;

  std::function<void(Step&, std::vector<std::byte>& shared)> update{};
  std::function<Draw()> prepare{};
  Depth depth = Depth::reversed;
  double near_m = 0.1;
  double far_m = 10'000;
  std::string scene{};
  std::filesystem::path scene_file{};
  bool changes_weather = false;
};

/// Throws `std::runtime_error` if the leader has shared another number of bytes than `size`.
void require_shared_size(std::span<const std::byte> shared, std::size_t size);

/// `Shared` is sent to every node whenever it has changed, and is recorded. It starts as
/// `Shared{}`. Either callback may be left out.
template <typename Shared = std::monostate>
struct Application {
  static_assert(std::is_trivially_copyable_v<Shared>, "it is sent as bytes, so it owns no memory");
  static_assert(sizeof(Shared) <= max_shared_bytes && alignof(Shared) <= alignof(std::max_align_t));
  using Draw = std::function<void(const View&, const Shared&)>;

  /// Called for each frame, at whichever node leads.
  std::function<void(Step&, Shared&)> update{};
  /// Called with each new OpenGL 4.5 core context current, perhaps on several threads at once.
  /// Make that context's objects here. What it returns is called for each view, on one thread at
  /// a time, and is destroyed before the context is.
  std::function<Draw()> prepare{};
  Depth depth = Depth::reversed;
  double near_m = 0.1;  ///< These two are for `Depth::ordinary`.
  double far_m = 10'000;
  /// The text of the scene to show when none is named. With none, one that draws has only black
  /// behind it, and any other has the demo. Paths in it must be absolute.
  std::string scene{};
  std::filesystem::path scene_file{};  ///< In place of that text.
  /// Has shaders built for cloud, ground fog, rain and snow that the scene does not start with.
  bool changes_weather = false;

  operator Hooks() const {
    Hooks hooks{.depth = depth,
                .near_m = near_m,
                .far_m = far_m,
                .scene = scene,
                .scene_file = scene_file,
                .changes_weather = changes_weather};
    if (update) {
      hooks.update = [own = update](Step& step, std::vector<std::byte>& shared) {
        require_shared_size(shared, sizeof(Shared));
        if (shared.empty()) {
          shared.resize(sizeof(Shared));
          std::construct_at(reinterpret_cast<Shared*>(shared.data()));
        }
        own(step, *reinterpret_cast<Shared*>(shared.data()));
      };
    }
    if (prepare) {
      hooks.prepare = [own = prepare] {
        return [draw = own(), first = std::make_shared<const Shared>()](const View& view) {
          const std::vector<std::byte>& shared = view.state->shared;
          require_shared_size(shared, sizeof(Shared));
          draw(view, shared.empty() ? *first : *reinterpret_cast<const Shared*>(shared.data()));
        };
      };
    }
    return hooks;
  }
};

}  // namespace cupola::runtime
