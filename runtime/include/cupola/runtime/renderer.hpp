#pragma once

#include <cstddef>
#include <memory>

#include "cupola/display/output.hpp"
#include "cupola/runtime/application.hpp"
#include "cupola/runtime/scene.hpp"
#include "cupola/runtime/timing.hpp"

namespace cupola::runtime {

/// All three give the same picture, but where two surfaces are at exactly the same depth.
enum class Culling { none, frustum, occlusion };

enum class Quality : std::uint8_t { low, medium, high };

/// Of an output that asks for `samples`. On a software renderer, multisampling takes more time than
/// all the rest.
[[nodiscard]] constexpr int samples_at(Quality quality, int samples) {
  return quality == Quality::low ? 1 : samples;
}

/// Where a rig has room for a scene's layers.
struct Staging {
  glm::dmat3 room_from_dome{1};
  /// A panel with no place of its own is fitted into the square from -1 to 1 at z = -1 of this.
  glm::dmat3 room_from_panel{1};
};

[[nodiscard]] Staging staging_of(const display::Rig& rig, const Scene& scene);

/// How finely to draw. Nodes that differ in the first two do not meet without seams.
struct Detail {
  Quality quality = Quality::medium;
  double pixel_angle = 0.001;  ///< In radians. It sizes light points, and chooses levels of detail.
  /// Each frame waits for its terrain. Otherwise only the first does, and later ones make do.
  bool waits_for_content = true;
  /// Is ready for cloud, ground fog, rain and snow that the scene does not start with, at some
  /// cost.
  bool any_weather = false;
  /// Draws the heads of headsets' wearers. On a screen they would hang before the audience's eyes.
  bool shows_heads = false;
  /// Draws the show's brightness and blackout itself, for a headset, which has no warp pass.
  bool dims = false;
  Staging staging{};
  /// If it draws, it does so over the world and under the layers. Each frame's state must then last
  /// until its tiles are drawn.
  Hooks application{};
};

/// The one pixel angle for all of a rig: that of its main outputs, where they are coarse.
[[nodiscard]] double pixel_angle_of(const display::Rig& rig);

/// For a rig's screens, with each frame waiting for its content.
[[nodiscard]] Detail detail_for(const display::Rig& rig, const Scene& scene, Quality quality,
                                const Hooks& application = {});

/// Draws a scene into tiles. It needs a current OpenGL context throughout its life.
class Renderer {
 public:
  /// Uploads the scene's content. `scene` must outlive this.
  Renderer(const Scene& scene, Culling culling, const Detail& detail = {});
  ~Renderer();

  /// Takes on the state that the following tiles will show. It has the scene's entities. This
  /// draws the shadow maps, so call it before any tile is bound.
  void begin_frame(const SceneState& state);

  void draw(const display::TileView& tile);

  /// Gives up as much detail as suits tiles with this share of their texels along each side.
  void set_sharpness(double share);
  /// It is told of each phase of the following frames. Null for none.
  void set_profiler(Profiler* profiler);

  /// For the next seconds, a film that is not ready is black and is not waited for.
  void join_late();
  /// What is wrong with a film that is on show. Empty if nothing is.
  [[nodiscard]] std::string trouble() const;

  /// Over all tiles since `begin_frame`. This waits for the GPU, so ask after the frame is done.
  [[nodiscard]] std::size_t objects_drawn() const;
  [[nodiscard]] std::size_t patches_drawn() const;  ///< Of terrain, likewise.

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace cupola::runtime
