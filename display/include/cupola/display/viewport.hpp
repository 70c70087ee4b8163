#pragma once

#include <memory>
#include <optional>
#include <string>

#include "cupola/display/errors.hpp"
#include "cupola/display/image.hpp"
#include "cupola/display/optics.hpp"
#include "cupola/display/warp.hpp"

namespace cupola::display {

/// An image that is stretched over a viewport, unwarped. Its light is its value to the `gamma`.
struct Shade {
  std::shared_ptr<const DeepImage> image;
  double gamma = 2.2;

  explicit operator bool() const { return image != nullptr; }
  [[nodiscard]] glm::vec3 at(glm::dvec2 uv) const;
};

/// One view within an output's window. Most windows have one, which fills them.
struct Viewport {
  std::string name;
  glm::dvec2 low{0};  ///< Its corners, as shares of the window from the top left.
  glm::dvec2 high{1};
  Optics optics;
  std::shared_ptr<const Warp> warp;
  glm::bvec2 flip{false};  ///< Mirrors the rendered picture, before it is warped.
  std::optional<Eye> eye;  ///< Shows this eye whatever the window's stereo, as in a passive pair.
  std::optional<glm::dvec3> viewpoint;  ///< Is seen from here in the room, and not from the head.
  /// Whether each half of packed stereo holds a view of the whole window's shape, for the display
  /// to stretch back.
  bool squeezed = true;
  Shade blend;  ///< Replaces the computed blend.
  Shade mask;   ///< Multiplies the blend.
  Shade black;  ///< Raises black to this, and leaves white as it is.
  Place place;
};

struct Traced {
  glm::dvec3 target{0};   ///< As `trace` gives for the optics.
  double brightness = 1;  ///< Of the warp, in encoded colour.
};

/// What `uv` of the viewport shows, through its warp and its optics. Nothing where it is unlit.
[[nodiscard]] std::optional<Traced> trace(const Viewport& viewport, glm::dvec2 uv,
                                          Eye eye = Eye::centre);

/// The vector from the viewer to what `uv` shows, in the room frame. For a bare direction it is
/// `far_m` long.
[[nodiscard]] std::optional<glm::dvec3> sight_of(const Viewport& viewport, const Head& head,
                                                 glm::dvec2 uv, double far_m = 1e6);

}  // namespace cupola::display
