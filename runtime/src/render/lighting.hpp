#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cupola/runtime/renderer.hpp"

#include "render/blocks.hpp"
#include "render/textures.hpp"
#include "sky/daylight.hpp"

namespace cupola::runtime {

/// Where a mount is in the world. Nothing if its entity is hidden.
[[nodiscard]] std::optional<glm::dmat4> world_from(const Mount& mount,
                                                   std::span<const PlacedEntity> entities);

/// All that shaders/light.glsl reads. It is worked out once a frame, for the head's position.
class Lighting {
 public:
  /// `scene` must outlive this.
  Lighting(const Scene& scene, const Detail& detail);

  /// What to put before any shader that includes light.glsl.
  [[nodiscard]] const std::string& defines() const { return defines_; }

  /// In place of the detail's.
  void set_pixel_angle(double radians) { detail_.pixel_angle = radians; }

  void begin_frame(const SceneState& state, std::span<const PlacedEntity> entities,
                   glm::dvec3 head);

  /// Has `draw_casters` draw depth under each view that it is given.
  void draw_shadows(const std::function<void(const ViewBlock&)>& draw_casters);

  void bind() const;

  [[nodiscard]] double night() const { return block_.sun_night.w; }
  [[nodiscard]] const Heavens& heavens() const { return heavens_; }
  [[nodiscard]] glm::dvec3 up() const { return glm::vec3(block_.up_altitude); }

 private:
  void light_plainly(const SceneState& state);
  void light_earth(const SceneState& state);
  void lay_patterns(const SceneState& state, const Daylight& day);
  void place_lamps(std::span<const PlacedEntity> entities, double white_lux);
  void fit_cascades();

  const Scene& scene_;
  Detail detail_;
  std::vector<double> cascade_radii_m_;
  int shadow_side_;
  std::size_t lamp_count_;
  std::string defines_;

  DaylightModel daylight_;
  Heavens heavens_;
  glm::dvec3 head_{0};
  double exposure_ = 1;
  WorldBlock block_{};
  gl::Buffer buffer_ = gl::make_buffer(sizeof(WorldBlock));
  gl::Texture glow_;
  gl::Texture sky_;
  gl::Texture noise_;
  gl::Texture shadows_;
  gl::Texture sky_image_;
  gl::Framebuffer shadow_target_;
};

}  // namespace cupola::runtime
