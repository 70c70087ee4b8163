#pragma once

#include <future>
#include <map>

#include "cupola/display/detail/gl.hpp"
#include "cupola/runtime/renderer.hpp"

#include "media/reel.hpp"

namespace cupola::runtime {

namespace gl = display::gl;

/// Draws films, pictures and texts over all else. They lie by direction from the eye, in the room.
class LayerPass {
 public:
  /// `scene` must outlive this.
  LayerPass(const Scene& scene, Detail detail);

  /// Waits for each film's frame.
  void begin_frame(const SceneState& state);
  /// Nothing of the world can be seen this frame.
  [[nodiscard]] bool covers_all() const { return covers_all_; }
  void draw(const display::TileView& tile) const;

  /// For the next seconds, a film that is not ready is black and is not waited for.
  void join_late();
  /// The last thing that went wrong with a layer that is still on show.
  [[nodiscard]] std::string trouble() const;

 private:
  struct Slot {
    std::unique_ptr<Reel> reel;
    SharedFrame frame;  ///< That is in the textures.
    std::vector<gl::Texture> planes;
    bool has_levels = false;
    bool stuck = false;
    bool delivered = false;  ///< Any frame, since the node joined.
    std::string trouble;
  };
  struct Shown {
    const Layer* layer = nullptr;
    const Slot* slot = nullptr;
    Layout layout = Layout::panel;
    Packing packing = Packing::mono;
    glm::dmat3 room_from_layer{1};
    double opacity = 1;
    double level = 0;  ///< Of its mipmaps.
  };

  void roll_ahead(const SceneState& state, std::vector<bool>& needed);
  [[nodiscard]] SharedFrame frame_for(std::size_t index, double position_s);
  static void upload(SharedFrame frame, bool needs_levels, Slot& slot);
  [[nodiscard]] const gl::Program& program_for(Layout layout);

  const Scene& scene_;
  Detail detail_;
  std::vector<Slot> slots_;
  std::vector<std::future<void>> closing_;  ///< A reel may be stuck in a read.
  std::vector<Shown> shown_;
  bool covers_all_ = false;
  net::Clock::time_point late_until_;
  const Layer shade_{};
  const Slot no_slot_{};
  std::map<Layout, gl::Program> programs_;
  gl::VertexArray no_attributes_ = gl::make_vertex_array();
};

}  // namespace cupola::runtime
