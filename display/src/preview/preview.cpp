#include "cupola/display/preview.hpp"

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

/// The light that an output's first eye gives off, by its own gamma.
class Emitter {
 public:
  Emitter(const OutputSpec& output, const Picture& picture)
      : picture_(picture), size_(eye_regions(output).front().size) {
    for (std::size_t code = 0; code < light_.size(); ++code) {
      light_[code] = static_cast<float>(std::pow(static_cast<double>(code) / 255, output.gamma));
    }
  }

  glm::vec3 at(glm::dvec2 uv) const {
    const glm::vec2 pixel = uv * glm::dvec2(size_) - 0.5;
    const glm::ivec2 p = glm::floor(pixel);
    const glm::vec2 f = glm::fract(pixel);
    return glm::mix(glm::mix(texel(p.x, p.y), texel(p.x + 1, p.y), f.x),
                    glm::mix(texel(p.x, p.y + 1), texel(p.x + 1, p.y + 1), f.x), f.y);
  }

 private:
  glm::vec3 texel(int x, int y) const {
    const glm::u8vec4 code =
        picture_.at(glm::clamp(x, 0, size_.x - 1), glm::clamp(y, 0, size_.y - 1));
    return {light_[code.r], light_[code.g], light_[code.b]};
  }

  const Picture& picture_;
  glm::ivec2 size_;
  std::array<float, 256> light_{};
};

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
  std::map<std::string, std::size_t> screens;
  for (std::size_t i = 0; i < rig.outputs.size(); ++i) {
    const OutputSpec& output = rig.outputs[i];
    if (i >= pictures.size() || pictures[i].size != output.size) {
      throw std::invalid_argument(fmt::format("the preview needs a {}x{} picture for output \"{}\"",
                                              output.size.x, output.size.y, output.name));
    }
    const auto* projector = std::get_if<Projector>(&output.optics);
    const std::size_t surface =
        projector != nullptr ? screens.emplace(projector->screen_name, i).first->second : i;
    const Emitter emitter(output, pictures[i]);
    throw_picture(output.optics, rig.viewer.pose.position, view,
                  [&](glm::ivec2 pixel, glm::dvec2 uv, double range_m) {
                    Seen& here = seen.at(pixel.x, pixel.y);
                    if (here.surface == surface && std::abs(here.range_m / range_m - 1) < 0.01) {
                      here.light += emitter.at(uv);
                    } else if (range_m < here.range_m) {
                      here = {emitter.at(uv), static_cast<float>(range_m), surface};
                    }
                  });
  }
  return develop(seen);
}

}  // namespace cupola::display
