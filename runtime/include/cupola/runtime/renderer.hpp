#pragma once

#include <cstddef>
#include <memory>

#include "cupola/display/output.hpp"
#include "cupola/runtime/scene.hpp"

namespace cupola::runtime {

/// All three give the same picture, but where two surfaces are at exactly the same depth.
enum class Culling { none, frustum, occlusion };

enum class Quality : std::uint8_t { low, medium, high };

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
};

/// The one pixel angle for all of a rig: that of its main outputs, where they are coarse.
[[nodiscard]] double pixel_angle_of(const display::Rig& rig);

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

  /// Over all tiles since `begin_frame`. This waits for the GPU, so ask after the frame is done.
  [[nodiscard]] std::size_t objects_drawn() const;
  [[nodiscard]] std::size_t patches_drawn() const;  ///< Of terrain, likewise.

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace cupola::runtime
