#include "media/lettering.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <memory>
#include <span>

#include <raqm.h>

namespace cupola::runtime {
namespace {

/// A line that is 5 degrees high has about 120 pixels on a 4K dome.
constexpr int usual_em = 160;
constexpr int longest_side = 8192;

struct Glyph {
  unsigned index = 0;
  glm::dvec2 pen{0};  ///< In pixels from the middle of its baseline, with y upward.
};

struct Line {
  std::vector<Glyph> glyphs;
  double width = 0;
};

char32_t character_at(std::string_view text, std::size_t at) {
  const auto lead = static_cast<unsigned char>(text[at]);
  const int length = std::countl_one(lead);
  char32_t code = lead & (0x7FU >> length);
  for (const char next : text.substr(at + 1, static_cast<std::size_t>(std::max(length, 1) - 1)))
    code = code << 6 | (static_cast<unsigned char>(next) & 0x3FU);
  return code;
}

Line shape(std::string_view text, FT_Face face, std::u32string& missing) {
  if (text.empty()) return {};
  const std::unique_ptr<raqm_t, void (*)(raqm_t*)> layout(raqm_create(), raqm_destroy);
  if (!raqm_set_text_utf8(layout.get(), text.data(), text.size()) ||
      !raqm_set_freetype_face(layout.get(), face) ||
      !raqm_set_freetype_load_flags(layout.get(), FT_LOAD_NO_HINTING) || !raqm_layout(layout.get()))
    throw std::runtime_error("this text cannot be laid out");
  std::size_t count = 0;
  const raqm_glyph_t* glyphs = raqm_get_glyphs(layout.get(), &count);
  Line line;
  for (const raqm_glyph_t& glyph : std::span(glyphs, count)) {
    line.glyphs.push_back(
        {glyph.index, {line.width + glyph.x_offset / 64.0, glyph.y_offset / 64.0}});
    line.width += glyph.x_advance / 64.0;
    if (glyph.index == 0 && glyph.cluster < text.size())
      missing += character_at(text, glyph.cluster);
  }
  for (Glyph& glyph : line.glyphs) glyph.pen.x -= line.width / 2;
  return line;
}

void stamp(const FT_GlyphSlotRec& glyph, glm::ivec2 pen, display::Picture& picture) {
  const FT_Bitmap& bitmap = glyph.bitmap;
  const glm::ivec2 size(bitmap.width, bitmap.rows);
  for (int y = 0; y < size.y && bitmap.pixel_mode == FT_PIXEL_MODE_GRAY; ++y) {
    for (int x = 0; x < size.x; ++x) {
      const glm::ivec2 at = pen + glm::ivec2(glyph.bitmap_left + x, y - glyph.bitmap_top);
      if (!picture.contains(at.x, at.y)) continue;
      std::uint8_t& alpha = picture.at(at.x, at.y).a;
      alpha = static_cast<std::uint8_t>(std::min(255, alpha + bitmap.buffer[y * bitmap.pitch + x]));
    }
  }
}

Lettering set_at(std::string_view text, FT_Face face, int em) {
  if (FT_Set_Pixel_Sizes(face, 0, static_cast<unsigned>(em)) != 0)
    throw std::runtime_error("the font has no outlines");
  Lettering lettering{{}, 1.25 * em, {}};
  std::vector<Line> lines;
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t end = std::min(text.find('\n', at), text.size());
    lines.push_back(shape(text.substr(at, end - at), face, lettering.missing));
    at = end + 1;
  }
  // With a margin for what reaches beyond its own place.
  const glm::dvec2 size = glm::dvec2(std::ranges::max(lines, {}, &Line::width).width,
                                     lettering.line_pixels * static_cast<double>(lines.size())) +
                          0.5 * em;
  if (const double longest = std::max(size.x, size.y); longest > longest_side) {
    const auto smaller = static_cast<int>(0.98 * em * longest_side / longest);
    if (smaller < 8)
      throw std::runtime_error("this text is too long. Break it into lines or overlays");
    return set_at(text, face, smaller);
  }
  lettering.picture = {glm::ceil(size), glm::u8vec4(255, 255, 255, 0)};
  glm::dvec2 baseline(size.x / 2, 1.22 * em);
  for (const Line& line : lines) {
    for (const Glyph& glyph : line.glyphs) {
      if (FT_Load_Glyph(face, glyph.index,
                        FT_LOAD_RENDER | FT_LOAD_NO_HINTING | FT_LOAD_NO_BITMAP) == 0)
        stamp(*face->glyph, glm::round(baseline + glyph.pen * glm::dvec2(1, -1)),
              lettering.picture);
    }
    baseline.y += lettering.line_pixels;
  }
  return lettering;
}

}  // namespace

Lettering set_text(std::string_view text, std::string_view font) {
  if (text.empty()) throw std::runtime_error("the text is empty");
  FT_Library library = nullptr;
  if (FT_Init_FreeType(&library) != 0) throw std::runtime_error("FreeType cannot start");
  // It takes its faces with it.
  const std::unique_ptr<FT_LibraryRec_, FT_Error (*)(FT_Library)> owner(library, FT_Done_FreeType);
  FT_Face face = nullptr;
  if (FT_New_Memory_Face(library, reinterpret_cast<const FT_Byte*>(font.data()), std::ssize(font),
                         0, &face) != 0)
    throw std::runtime_error("this is not a TrueType or OpenType font");
  return set_at(text, face, usual_em);
}

}  // namespace cupola::runtime
