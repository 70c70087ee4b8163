#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "cupola/display/frustum.hpp"
#include "cupola/display/image.hpp"
#include "cupola/display/pattern.hpp"
#include "cupola/display/rig.hpp"

namespace cupola::display {

/// A tile that is ready to be drawn. Its framebuffer is bound and its viewport set; colour is
/// cleared to black and depth to 0, the far end of `clip_from_room`. Draw linear light.
struct TileView {
  std::uint32_t id = 0;  ///< Unique in the rig, and the same from frame to frame.
  Eye eye = Eye::centre;
  Frustum frustum;
  /// Not zero for omnidirectional stereo. The frustum then starts between the eyes, and each point
  /// is to be drawn less `omnidirectional_offset(ring, point - frustum.eye)`.
  glm::dvec3 ring{0};
  glm::ivec2 size{0};  ///< The viewport, at the lower left. The textures may be larger.
  int samples = 1;
  unsigned framebuffer = 0;
  unsigned depth_texture = 0;  ///< 32-bit float; multisampled when `samples` exceeds 1.
};

using DrawTile = std::function<void(const TileView&)>;

/// What an output's pixels hold.
enum class Signal {
  picture,      ///< Eight bits a channel, blended and gamma-encoded.
  measurement,  ///< Floats: the resampled tile as it is in RGB, and the blend weight in alpha.
};

/// One output of a rig on the GPU: its tiles, its warp pass and its finished picture. It needs a
/// current OpenGL context throughout its life.
class Output {
 public:
  Output(const Rig& rig, std::size_t index, Signal signal = Signal::picture);
  /// Only that part of it, as a picture of its own. The part's origin must be even.
  Output(const Rig& rig, std::size_t index, const PixelRect& region,
         Signal signal = Signal::picture);
  Output(Output&&) noexcept;
  Output& operator=(Output&&) noexcept;
  ~Output();

  /// Has `draw_tile` render every tile of every eye, and warps them into the finished picture.
  void draw(const Head& head, const DrawTile& draw_tile);

  /// Shows a test pattern instead. Only `Pattern::sweep` depends on the time.
  void draw(Pattern pattern, double time_s);

  /// Multiplies the light of the pictures that follow.
  void set_dimming(double light);

  /// Draws the following tiles with this share of their texels along each side, from 0.1 to 1.
  void set_sharpness(double share);

  /// Writes ASCII lines, with tabs between their columns, over the middle of the finished picture.
  void caption(const std::string& text);

  /// Changes to a rig that differs only in its projectors' alignment. The next picture has a draft
  /// of the new geometry, and a later one the exact, unless this is told to wait for that.
  void realign(const std::shared_ptr<const Rig>& rig, bool wait);

  /// Draws a cross over the finished picture at `uv` of a viewport, unwarped and unblended.
  void mark(std::size_t viewport, glm::dvec2 uv, bool chosen) const;

  /// Gives back the tiles' memory until the next `draw`.
  void release_tiles();

  [[nodiscard]] const OutputSpec& spec() const;

  /// Two where the eyes have a picture each, left first: with quad-buffer stereo, and when an
  /// anaglyph is measured. Otherwise one.
  [[nodiscard]] std::size_t page_count() const;
  [[nodiscard]] unsigned texture(std::size_t page = 0) const;  ///< Bottom row first.
  [[nodiscard]] Picture read_picture(std::size_t page = 0) const;
  [[nodiscard]] Picture read_thumbnail(int long_side) const;
  [[nodiscard]] Image<glm::vec4> read_measurement(std::size_t page = 0) const;

  [[nodiscard]] std::size_t pixels_lit() const;     ///< Over both eyes.
  [[nodiscard]] std::size_t pixels_shaded() const;  ///< The area of the tiles last drawn.

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

/// What a page's files are called: the output's name, and for a second page ".right" after it.
[[nodiscard]] std::string page_name(const OutputSpec& output, std::size_t page);

/// The longest side of a texture in the current context.
[[nodiscard]] int largest_texture_side();

/// Blocks until the GPU has done all that it was given, so that a swap can follow at once.
/// Throws `std::runtime_error` if OpenGL has reported an error, such as running out of memory.
void finish_drawing();
/// Throws as that does, without waiting.
void check_drawing();

}  // namespace cupola::display
