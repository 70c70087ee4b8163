#pragma once

#include <cstddef>
#include <memory>

#include "cupola/display/output.hpp"
#include "cupola/runtime/scene.hpp"

namespace cupola::runtime {

/// All three give the same picture, but where two surfaces are at exactly the same depth.
enum class Culling { none, frustum, occlusion };

/// Draws a scene into tiles. It needs a current OpenGL context throughout its life.
class Renderer {
 public:
  /// Uploads the scene's content. `scene` must outlive this.
  Renderer(const Scene& scene, Culling culling);
  ~Renderer();

  /// Takes on the state that the following tiles will show. It has the scene's entities.
  void begin_frame(const SceneState& state);

  void draw(const display::TileView& tile);

  /// Over all tiles since `begin_frame`. This waits for the GPU, so ask after the frame is done.
  [[nodiscard]] std::size_t objects_drawn() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace cupola::runtime
