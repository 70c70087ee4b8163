#include "cupola/display/preview.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <stdexcept>

#include <fmt/core.h>

#include "preview/audience_view.hpp"

namespace cupola::display {
namespace {

constexpr float viewing_gamma = 2.2F;
constexpr int supersampling = 2;

/// The light that a pane gives off, by its output's gamma and with its projector's own black.
class Emitter {
 public:
  Emitter(const OutputSpec& output, const Pane& pane, const Picture& picture)
      : picture_(picture), pane_(pane) {
    const auto* projector = std::get_if<Projector>(&output.viewports[pane.viewport].optics);
    const double leak = projector != nullptr ? projector->black_level : 0;
    for (std::size_t code = 0; code < light_.size(); ++code) {
      light_[code] =
          static_cast<float>(leak + std::pow(static_cast<double>(code) / 255, output.gamma));
    }
  }

  glm::vec3 at(glm::dvec2 uv) const {
    return bilinear(pane_.size, uv, [&](int x, int y) {
      const glm::u8vec4 code = picture_.at(pane_.origin.x + x, pane_.origin.y + y);
      return glm::vec3(light_[code.r], light_[code.g], light_[code.b]);
    });
  }

 private:
  const Picture& picture_;
  Pane pane_;
  std::array<float, 256> light_{};
};

/// What the viewport's light falls on, where it adds to that of others. Calibrated projectors do
/// not name their screen, and are taken to share one.
std::string surface_of(const OutputSpec& output, const Pane& pane) {
  const Viewport& viewport = output.viewports[pane.viewport];
  if (const auto* projector = std::get_if<Projector>(&viewport.optics))
    return "screen " + projector->screen_name;
  if (viewport.warp || viewport.blend) return "calibrated";
  return fmt::format("output {} {}", pane.viewport, output.name);
}

/// What one line of sight meets first.
struct Seen {
  glm::vec3 light{0};
  float range_m = INFINITY;
  std::size_t surface = SIZE_MAX;
};

Picture develop(const Image<Seen>& seen) {
  Picture picture(seen.size / supersampling, glm::u8vec4(0));
  for (int y = 0; y < picture.size.y; ++y) {
    for (int x = 0; x < picture.size.x; ++x) {
      glm::vec3 sum(0);
      for (int i = 0; i < supersampling * supersampling; ++i) {
        sum += seen.at(x * supersampling + i % supersampling, y * supersampling + i / supersampling)
                   .light;
      }
      const glm::vec3 light = glm::min(sum / float{supersampling * supersampling}, 1.0F);
      picture.at(x, y) = {glm::round(glm::pow(light, glm::vec3(1 / viewing_gamma)) * 255.0F), 255};
    }
  }
  return picture;
}

}  // namespace

Picture preview(const Rig& rig, std::span<const Picture> pictures, int long_side) {
  AudienceView view = audience_view(rig, long_side);
  view.size *= supersampling;
  Image<Seen> seen(view.size, Seen{});
  std::map<std::string, std::size_t> surfaces;
  const bool has_left_eye = std::ranges::any_of(rig.outputs, [](const OutputSpec& output) {
    return std::ranges::count(output.viewports, std::optional(Eye::left), &Viewport::eye) != 0;
  });
  for (std::size_t i = 0; i < rig.outputs.size(); ++i) {
    const OutputSpec& output = rig.outputs[i];
    if (i >= pictures.size() || pictures[i].size != output.size) {
      throw std::invalid_argument(fmt::format("the preview needs a {}x{} picture for output \"{}\"",
                                              output.size.x, output.size.y, output.name));
    }
    for (const Pane& pane : panes_of(output)) {
      const Viewport& viewport = output.viewports[pane.viewport];
      if (pane.side != 0 || (viewport.eye == Eye::right && has_left_eye)) continue;
      const std::size_t surface =
          surfaces.emplace(surface_of(output, pane), surfaces.size()).first->second;
      const Emitter emitter(output, pane, pictures[i]);
      throw_picture(viewport, rig.viewer, view,
                    [&](glm::ivec2 pixel, glm::dvec2 uv, double range_m) {
                      Seen& here = seen.at(pixel.x, pixel.y);
                      if (here.surface == surface && std::abs(here.range_m / range_m - 1) < 0.01) {
                        here.light += emitter.at(uv);
                      } else if (range_m < here.range_m * 0.9999) {
                        here = {emitter.at(uv), static_cast<float>(range_m), surface};
                      }
                    });
    }
  }
  return develop(seen);
}

}  // namespace cupola::display
