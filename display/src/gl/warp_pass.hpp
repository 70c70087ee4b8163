#pragma once

#include <map>
#include <string>
#include <vector>

#include "cupola/display/output.hpp"

#include "gl/pane_sheet.hpp"
#include "gl/tile_target.hpp"

namespace cupola::display {

/// A test pattern as one pane needs it.
struct PatternView {
  Pattern pattern = Pattern::none;
  double time_s = 0;
  double pixel_angle = 0;  ///< In radians, for the width of lines.
  glm::vec3 colour{1};     ///< Of this pane alone.
  glm::dvec3 centre{0};    ///< The viewer's seat.
  glm::dvec3 ring{0};
  GLuint lettering = 0;
};

/// Turns an output's tiles into its finished picture: it resamples, blends, corrects colour and
/// packs the eyes.
class WarpPass {
 public:
  WarpPass(OutputSpec spec, Signal signal, int samples);

  void clear() const;
  void set_dimming(double light) { dimming_ = static_cast<float>(light); }
  void set_colour(double gamma, glm::dvec3 gain) {
    spec_.gamma = gamma;
    spec_.gain = gain;
  }

  /// Fills the pixels of `pane` that `tile` serves from what was drawn into `target`. For an
  /// anaglyph, a viewport's left side must come just before its right.
  void warp(const Pane& pane, const PaneSheet& sheet, const Tile& tile, TileTarget& target);

  /// Fills all of `pane` with a pattern.
  void paint(const Pane& pane, const PaneSheet& sheet, const PatternView& view);

  void mark(const Pane& pane, glm::dvec2 uv, bool chosen) const;
  /// Copies a picture, top row first, to the middle of the pane, enlarged to suit it.
  void paste(const Pane& pane, GLuint framebuffer, glm::ivec2 size) const;

  [[nodiscard]] std::size_t page_count() const { return pages_.size(); }
  [[nodiscard]] GLuint texture(std::size_t page) const { return pages_.at(page).texture.name(); }

 private:
  struct Page {
    Page(GLenum format, glm::ivec2 size)
        : texture(gl::make_texture(format, size, GL_LINEAR)),
          framebuffer(gl::make_framebuffer(texture.name())) {}

    gl::Texture texture;
    gl::Framebuffer framebuffer;
  };

  [[nodiscard]] std::string defines_for(const Pane& pane, const PaneSheet& sheet, Pattern pattern,
                                        bool stretched) const;
  void begin(const Pane& pane, const PaneSheet& sheet, Pattern pattern, bool stretched = false);
  void draw(const std::vector<PixelRect>& rects);

  OutputSpec spec_;
  Signal signal_;
  int samples_;
  float dimming_ = 1;
  std::vector<Page> pages_;
  std::optional<Page> left_light_;  ///< An anaglyph's left eye, until the right is mixed with it.
  gl::Texture colour_table_;
  std::map<std::string, gl::Program> programs_;
  gl::Buffer block_;
  gl::VertexArray layout_ = gl::make_vertex_array();
  gl::Buffer rect_buffer_;
  std::size_t rect_capacity_ = 0;
  std::vector<glm::vec4> rects_;
};

}  // namespace cupola::display
