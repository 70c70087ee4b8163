#include "cupola/display/output.hpp"

#include <chrono>
#include <cmath>
#include <future>
#include <optional>
#include <stdexcept>
#include <tuple>

#include <fmt/core.h>

#include "cupola/display/preview.hpp"
#include "cupola/display/rig_check.hpp"

#include "gl/lettering.hpp"
#include "gl/warp_pass.hpp"

namespace cupola::display {
namespace {

struct PaneView {
  Pane pane;
  std::shared_ptr<PaneSheet> sheet;
  std::optional<glm::dvec3> planned_for{};
  std::vector<Tile> tiles{};
  std::vector<TileTarget> targets{};
  gl::Texture lettering{};
};

template <typename Pixel>
Image<Pixel> read_texture(GLuint texture, glm::ivec2 size, GLenum type) {
  Image<Pixel> image(size, Pixel(0));
  glGetTextureImage(texture, 0, GL_RGBA, type,
                    static_cast<GLsizei>(image.pixels.size() * sizeof(Pixel)), image.pixels.data());
  image.flip_rows();
  return image;
}

std::size_t area_of(glm::ivec2 size) {
  return static_cast<std::size_t>(size.x) * static_cast<std::size_t>(size.y);
}

/// A warped tile keeps its margin of texels for the filter, and so looks a little wider.
void coarsen(Tile& tile, double share, bool has_margin) {
  const glm::dvec2 inner = glm::dvec2(tile.size) * share;
  const glm::ivec2 size = glm::ceil(inner + (has_margin ? 4.0 : 0.0));
  if (size.x > tile.size.x || size.y > tile.size.y) return;
  tile.size = size;
  if (!has_margin) return;
  Frustum& frustum = tile.frustum;
  const glm::dvec2 more = (glm::dvec2(size) / inner - 1.0) *
                          glm::dvec2(frustum.right - frustum.left, frustum.top - frustum.bottom) /
                          2.0;
  frustum.left -= more.x;
  frustum.right += more.x;
  frustum.bottom -= more.y;
  frustum.top += more.y;
}

OutputSpec resized(OutputSpec spec, glm::ivec2 size) {
  spec.size = size;
  return spec;
}

}  // namespace

struct Output::Parts {
  Parts(const Rig& rig, std::size_t output_index, const PixelRect& region, Signal kind)
      : spec(resized(rig.outputs.at(output_index), region.size)),
        index(output_index),
        node(rig.nodes.at(spec.node).name),
        seat(rig.viewer),
        pixel_angle(glm::radians(resolution_of(rig, index).median / 60)),
        // Half floats would blur a measured direction by a pixel or more.
        tile_format(kind == Signal::picture ? GL_RGBA16F : GL_RGBA32F),
        samples(supported_samples(spec.samples)),
        warp(spec, kind, samples) {
    for (const Pane& pane : panes_of(rig.outputs[index], region)) {
      const auto shape = [](const Pane& it) {
        return std::tie(it.viewport, it.size, it.cut_before);
      };
      const bool shared = !views.empty() && shape(views.back().pane) == shape(pane) &&
                          !spec.omnidirectional && !views.back().sheet->follows_head;
      views.push_back(
          {pane, shared ? views.back().sheet : std::make_shared<PaneSheet>(rig, index, pane)});
    }
  }

  OutputSpec spec;
  std::size_t index;
  std::string node;
  Head seat;
  double pixel_angle;
  GLenum tile_format;
  int samples;
  WarpPass warp;
  std::vector<PaneView> views;
  Pattern pattern = Pattern::none;  ///< Last drawn.
  double sharpness = 1;
  /// Those of the views, or nothing for one that is no projector's or shares its sheet.
  using Tracings = std::vector<std::optional<PaneTracing>>;
  std::shared_ptr<const Rig> to_trace;  ///< Its draft is on show.
  std::future<Tracings> tracing;

  Tracings trace(const Rig& rig, bool draft) const {
    Tracings tracings(views.size());
    for (std::size_t i = 0; i < views.size(); ++i) {
      if (std::holds_alternative<Projector>(spec.viewports[views[i].pane.viewport].optics) &&
          (i == 0 || views[i].sheet != views[i - 1].sheet))
        tracings[i] = trace_pane(rig, index, views[i].pane, draft);
    }
    return tracings;
  }

  void take(const Tracings& tracings) {
    for (std::size_t i = 0; i < views.size(); ++i) {
      if (tracings[i]) views[i].sheet->take(*tracings[i]);
      views[i].planned_for.reset();
    }
  }

  void refine() {
    if (tracing.valid()) {
      if (tracing.wait_for(std::chrono::seconds(0)) != std::future_status::ready) return;
      if (const Tracings exact = tracing.get(); !to_trace) take(exact);
    }
    if (to_trace)
      tracing = std::async(std::launch::async,
                           [this, rig = std::move(to_trace)] { return trace(*rig, false); });
  }

  Head head_for(const Pane& pane, Head head) const {
    head.pose.position = spec.viewports[pane.viewport].viewpoint.value_or(head.pose.position);
    return head;
  }

  void plan(PaneView& view, glm::dvec3 eye) const {
    const PaneSheet& sheet = *view.sheet;
    const glm::dvec3 origin = sheet.directions ? glm::dvec3(0) : eye;
    if (view.planned_for == origin) return;
    view.planned_for = origin;
    view.tiles.clear();
    if (sheet.planner) {
      view.tiles = sheet.planner->plan(origin);
    } else if (const auto frustum = frustum_through(*sheet.flat, origin)) {
      view.tiles.push_back({*frustum, view.pane.size, view.pane.size, {{{0, 0}, view.pane.size}}});
    }
    for (Tile& tile : view.tiles) {
      if (sharpness < 1) coarsen(tile, sharpness, sheet.planner.has_value());
    }
    while (view.targets.size() < view.tiles.size()) view.targets.emplace_back(tile_format, samples);
  }

  void draw(PaneView& view, std::uint32_t first_id, const Head& head, const DrawTile& draw_tile) {
    const glm::dvec3 eye = eye_position(head, spec.omnidirectional ? Eye::centre : view.pane.eye);
    plan(view, eye);
    for (std::uint32_t i = 0; i < view.tiles.size(); ++i) {
      const Tile& tile = view.tiles[i];
      Frustum frustum = tile.frustum;
      frustum.eye = eye;
      if (view.sheet->follows_head)
        frustum.room_from_view = glm::mat3_cast(head.pose.rotation) * frustum.room_from_view;
      TileTarget& target = view.targets[i];
      target.begin(tile.size, tile.capacity);
      draw_tile({first_id + i, view.pane.eye, frustum, eye_ring(spec, view.pane, head), tile.size,
                 samples, target.framebuffer(), target.depth_texture()});
      warp.warp(view.pane, *view.sheet, tile, target);
    }
  }
};

Output::Output(const Rig& rig, std::size_t index, Signal signal)
    : Output(rig, index, {{0, 0}, rig.outputs.at(index).size}, signal) {}

Output::Output(const Rig& rig, std::size_t index, const PixelRect& region, Signal signal)
    : parts_(std::make_unique<Parts>(rig, index, region, signal)) {}

Output::Output(Output&&) noexcept = default;
Output& Output::operator=(Output&&) noexcept = default;
Output::~Output() = default;

void Output::draw(const Head& head, const DrawTile& draw_tile) {
  parts_->pattern = Pattern::none;
  parts_->refine();
  parts_->warp.clear();
  auto first_id = static_cast<std::uint32_t>(parts_->index << 16);
  for (PaneView& view : parts_->views) {
    parts_->draw(view, first_id, parts_->head_for(view.pane, head), draw_tile);
    first_id += max_tiles_per_eye;
  }
}

void Output::draw(Pattern pattern, double time_s) {
  Parts& p = *parts_;
  p.refine();
  p.warp.clear();
  const bool changed = std::exchange(p.pattern, pattern) != pattern;
  if (pattern == Pattern::none) return;
  for (PaneView& view : p.views) {
    const Pane& pane = view.pane;
    if (changed)
      view.lettering = lettering_for(pattern, pane, p.spec.viewports[pane.viewport].name, p.node);
    p.warp.paint(pane, *view.sheet,
                 {pattern, time_s, p.pixel_angle, colour_for(p.index + 3 * pane.viewport),
                  p.head_for(pane, p.seat).pose.position, eye_ring(p.spec, pane, p.seat),
                  view.lettering.name()});
  }
}

void Output::set_dimming(double light) { parts_->warp.set_dimming(light); }

void Output::set_sharpness(double share) {
  if (std::exchange(parts_->sharpness, share) == share) return;
  for (PaneView& view : parts_->views) view.planned_for.reset();
}

void Output::caption(const std::string& text) {
  const Picture picture = caption_of(text);
  const gl::Texture texture = gl::make_texture(GL_RGBA8, picture.size, GL_NEAREST);
  glTextureSubImage2D(texture.name(), 0, 0, 0, picture.size.x, picture.size.y, GL_RGBA,
                      GL_UNSIGNED_BYTE, picture.pixels.data());
  const gl::Framebuffer source = gl::make_framebuffer(texture.name());
  for (const PaneView& view : parts_->views) {
    if (view.pane.viewport == 0) parts_->warp.paste(view.pane, source.name(), picture.size);
  }
}

void Output::realign(const std::shared_ptr<const Rig>& rig, bool wait) {
  const OutputSpec& spec = rig->outputs.at(parts_->index);
  parts_->warp.set_colour(spec.gamma, spec.gain);
  parts_->take(parts_->trace(*rig, !wait));
  parts_->to_trace = wait ? nullptr : rig;
  // What is still being traced is an older rig's, and must not replace this one.
  if (wait) parts_->tracing = {};
}

void Output::mark(std::size_t viewport, glm::dvec2 uv, bool chosen) const {
  for (const PaneView& view : parts_->views) {
    if (view.pane.viewport == viewport) parts_->warp.mark(view.pane, uv, chosen);
  }
}

void Output::release_tiles() {
  for (PaneView& view : parts_->views) {
    view.targets.clear();
    view.planned_for.reset();
  }
}

const OutputSpec& Output::spec() const { return parts_->spec; }

std::size_t Output::page_count() const { return parts_->warp.page_count(); }

unsigned Output::texture(std::size_t page) const { return parts_->warp.texture(page); }

Picture Output::read_picture(std::size_t page) const {
  return read_texture<glm::u8vec4>(texture(page), spec().size, GL_UNSIGNED_BYTE);
}

Picture Output::read_thumbnail(int long_side) const {
  glm::ivec2 size = spec().size;
  const glm::ivec2 wanted =
      glm::max(size * std::min(long_side, glm::max(size.x, size.y)) / glm::max(size.x, size.y), 1);
  // Halving averages four texels. Three rounds of it are enough for thin lines to show.
  gl::Texture small;
  for (const int times : {8, 4, 2, 1}) {
    const glm::ivec2 from = std::exchange(size, glm::min(size, wanted * times));
    if (size == from && times > 1) continue;
    const gl::Framebuffer source =
        gl::make_framebuffer(small.name() != 0 ? small.name() : texture());
    gl::Texture smaller = gl::make_texture(GL_RGBA8, size, GL_LINEAR);
    glBlitNamedFramebuffer(source.name(), gl::make_framebuffer(smaller.name()).name(), 0, 0, from.x,
                           from.y, 0, 0, size.x, size.y, GL_COLOR_BUFFER_BIT, GL_LINEAR);
    small = std::move(smaller);
  }
  return read_texture<glm::u8vec4>(small.name(), size, GL_UNSIGNED_BYTE);
}

Image<glm::vec4> Output::read_measurement(std::size_t page) const {
  return read_texture<glm::vec4>(texture(page), spec().size, GL_FLOAT);
}

std::size_t Output::pixels_lit() const {
  std::size_t lit = 0;
  for (const PaneView& view : parts_->views) {
    lit += view.sheet->planner ? view.sheet->planner->pixels_lit() : area_of(view.pane.size);
  }
  return lit;
}

std::size_t Output::pixels_shaded() const {
  if (parts_->pattern != Pattern::none) return 0;
  std::size_t area = 0;
  for (const PaneView& view : parts_->views) {
    for (const Tile& tile : view.tiles) area += area_of(tile.size);
  }
  return area;
}

std::string page_name(const OutputSpec& output, std::size_t page) {
  return output.name + (page == 0 ? "" : ".right");
}

int largest_texture_side() { return gl::integer(GL_MAX_TEXTURE_SIZE); }

void finish_drawing() {
  glFinish();
  check_drawing();
}

void check_drawing() {
  const GLenum error = glGetError();
  if (error == GL_OUT_OF_MEMORY) {
    throw std::runtime_error(
        "the graphics card is out of memory. Lower the outputs' size or samples, or use a smaller "
        "scene.");
  }
  if (error != GL_NO_ERROR) {
    throw std::runtime_error(fmt::format("OpenGL reports error {:#06x} while drawing.", error));
  }
}

}  // namespace cupola::display
