#include "cupola/display/output.hpp"

#include <algorithm>
#include <optional>
#include <stdexcept>

#include <fmt/core.h>

#include "cupola/display/tile_planner.hpp"

#include "gl/tile_target.hpp"
#include "gl/warp_pass.hpp"

namespace cupola::display {
namespace {

/// One eye of an output.
struct EyeView {
  EyeRegion region;
  std::optional<glm::dvec3> planned_for;
  std::vector<Tile> tiles;
  std::vector<TileTarget> targets;
};

template <typename Pixel>
Image<Pixel> read_texture(GLuint texture, glm::ivec2 size, GLenum type) {
  Image<Pixel> image(size, Pixel(0));
  glGetTextureImage(texture, 0, GL_RGBA, type,
                    static_cast<GLsizei>(image.pixels.size() * sizeof(Pixel)), image.pixels.data());
  for (int y = 0; y < size.y / 2; ++y) {
    std::swap_ranges(&image.at(0, y), &image.at(0, y) + size.x, &image.at(0, size.y - 1 - y));
  }
  return image;
}

}  // namespace

struct Output::Parts {
  OutputSpec spec;
  std::uint32_t first_tile_id;
  Signal signal;
  int samples;
  std::optional<TilePlanner> planner;  ///< A wall needs none.
  WarpPass warp;
  std::vector<EyeView> eyes;

  void plan(EyeView& view, glm::dvec3 eye) const {
    if (view.planned_for == eye) return;
    view.planned_for = eye;
    view.tiles.clear();
    if (planner) {
      view.tiles = planner->plan(eye);
    } else if (const auto frustum = frustum_through(std::get<Wall>(spec.optics), eye)) {
      view.tiles.push_back({*frustum, view.region.size, {{{0, 0}, view.region.size}}});
    }
    // Half floats would blur a direction by a pixel or more.
    const GLenum format = signal == Signal::picture ? GL_RGBA16F : GL_RGBA32F;
    while (view.targets.size() < view.tiles.size()) view.targets.emplace_back(format, samples);
  }
};

Output::Output(const Rig& rig, std::size_t index, Signal signal) {
  const OutputSpec& spec = rig.outputs.at(index);
  std::optional<RayMap> map;
  std::optional<TilePlanner> planner;
  if (!std::holds_alternative<Wall>(spec.optics)) {
    map = build_ray_map(rig, index);
    planner.emplace(*map, rig.viewer.pose.position);
  }
  const auto first_tile_id = static_cast<std::uint32_t>(index) * 2 * max_tiles_per_eye;
  const int samples = supported_samples(spec.samples);
  parts_ = std::make_unique<Parts>(Parts{spec,
                                         first_tile_id,
                                         signal,
                                         samples,
                                         planner,
                                         WarpPass(spec, map ? &*map : nullptr, signal, samples),
                                         {}});
  for (const EyeRegion& region : eye_regions(spec)) parts_->eyes.push_back({region, {}, {}, {}});
}

Output::Output(Output&&) noexcept = default;
Output& Output::operator=(Output&&) noexcept = default;
Output::~Output() = default;

void Output::draw(const Head& head, const DrawTile& draw_tile) {
  parts_->warp.clear();
  std::uint32_t first_id = parts_->first_tile_id;
  for (EyeView& view : parts_->eyes) {
    parts_->plan(view, eye_position(head, view.region.eye));
    for (std::uint32_t i = 0; i < view.tiles.size(); ++i) {
      const Tile& tile = view.tiles[i];
      TileTarget& target = view.targets[i];
      target.begin(tile.size);
      draw_tile({first_id + i, view.region.eye, tile.frustum, tile.size, parts_->samples,
                 target.framebuffer(), target.depth_texture()});
      parts_->warp.warp(view.region, tile, target);
    }
    first_id += max_tiles_per_eye;
  }
}

const OutputSpec& Output::spec() const { return parts_->spec; }

unsigned Output::texture() const { return parts_->warp.texture(); }

Picture Output::read_picture() const {
  return read_texture<glm::u8vec4>(texture(), spec().size, GL_UNSIGNED_BYTE);
}

Image<glm::vec4> Output::read_measurement() const {
  return read_texture<glm::vec4>(texture(), spec().size, GL_FLOAT);
}

std::size_t Output::pixels_lit() const {
  return parts_->planner ? parts_->planner->pixels_lit() * parts_->eyes.size() : pixels_shaded();
}

std::size_t Output::pixels_shaded() const {
  std::size_t area = 0;
  for (const EyeView& view : parts_->eyes) {
    for (const Tile& tile : view.tiles) {
      area += static_cast<std::size_t>(tile.size.x) * static_cast<std::size_t>(tile.size.y);
    }
  }
  return area;
}

void finish_drawing() {
  glFinish();
  const GLenum error = glGetError();
  if (error == GL_OUT_OF_MEMORY) {
    throw std::runtime_error(
        "the graphics card is out of memory. Lower the outputs' size or samples, or use a "
        "smaller scene.");
  }
  if (error != GL_NO_ERROR) {
    throw std::runtime_error(fmt::format("OpenGL reports error {:#06x} while drawing.", error));
  }
}

}  // namespace cupola::display
