#include "gl/lettering.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include <fmt/core.h>
#include <stb_easy_font.h>

namespace cupola::display {
namespace {

using Mask = Image<std::uint8_t>;
constexpr int pixels_per_degree = 8;

/// The font has ASCII only.
std::string printable(std::string text) {
  std::erase_if(text, [](unsigned char c) { return (c & 0xC0) == 0x80; });
  std::ranges::replace_if(
      text, [](unsigned char c) { return c < ' ' || c > '~'; }, '?');
  return text;
}

glm::ivec2 extent_of(std::string text) { return {stb_easy_font_width(text.data()), 7}; }

void write(Mask& mask, std::string text, glm::ivec2 corner, int scale) {
  struct Corner {
    glm::vec3 position;
    std::uint32_t colour;
  };
  std::vector<std::array<Corner, 4>> strokes(32 * text.size());
  const int count = stb_easy_font_print(0, 0, text.data(), nullptr, strokes.data(),
                                        static_cast<int>(std::span(strokes).size_bytes()));
  for (const auto& stroke : std::span(strokes).first(static_cast<std::size_t>(count))) {
    const glm::ivec2 low = corner + glm::ivec2(stroke[0].position) * scale;
    const glm::ivec2 high = corner + glm::ivec2(stroke[2].position) * scale;
    for (int y = std::max(low.y, 0); y < std::min(high.y, mask.size.y); ++y) {
      for (int x = low.x; x < high.x; ++x) mask.at((x + mask.size.x) % mask.size.x, y) = 255;
    }
  }
}

glm::ivec2 place_of(int azimuth, int elevation) {
  return glm::ivec2(azimuth + 180, 90 - elevation) * pixels_per_degree;
}

Mask mask_for(Pattern pattern, const Pane& pane, const std::string& name, const std::string& node) {
  if (pattern == Pattern::names) {
    const std::string below = fmt::format("on {}, {}x{}", node, pane.size.x, pane.size.y);
    const double aspect = std::clamp(1.0 * pane.size.x / pane.size.y, 0.25, 16.0);
    const int width = std::max(
        {extent_of(name).x * 8 * 2, extent_of(below).x * 3 * 2, static_cast<int>(300 * aspect)});
    Mask mask({width, static_cast<int>(width / aspect)}, 0);
    write(mask, name, mask.size / 2 - extent_of(name) * glm::ivec2(4, 8), 8);
    write(mask, below, mask.size / 2 + glm::ivec2(-extent_of(below).x * 3 / 2, 24), 3);
    return mask;
  }
  Mask mask(glm::ivec2(360, 180) * pixels_per_degree, 0);
  const std::string eye = pane.eye == Eye::centre ? "MONO"
                          : pane.eye == Eye::left ? "LEFT"
                                                  : "RIGHT";
  for (int elevation = -60; elevation <= 60; elevation += 30) {
    for (int azimuth = -150; azimuth <= 180; azimuth += 30) {
      const glm::ivec2 at = place_of(azimuth, elevation);
      if (pattern == Pattern::grid)
        write(mask, fmt::format("{}, {}", azimuth, elevation), at + glm::ivec2(6, -20), 2);
      // The two words stand apart, so that a ghost of the wrong one can be seen.
      if (pattern == Pattern::eyes)
        write(mask, eye, at - extent_of(eye) * 3 + glm::ivec2(0, pane.eye == Eye::right ? 30 : -30),
              6);
    }
  }
  return mask;
}

}  // namespace

Picture caption_of(const std::string& text) {
  constexpr glm::ivec2 cell(60, 11);
  Mask mask(cell * glm::ivec2(3, 1 + std::ranges::count(text, '\n')) + 8, 0);
  glm::ivec2 place(0);
  for (std::size_t at = 0, end = 0; at < text.size(); at = end + 1) {
    end = std::min(text.find_first_of("\t\n", at), text.size());
    const std::string word = printable(text.substr(at, end - at));
    // Numbers stand at the right.
    write(mask, word,
          place * cell + 4 + glm::ivec2(place.x > 0 ? cell.x - extent_of(word).x : 0, 1), 1);
    place = text[end] == '\t' ? place + glm::ivec2(1, 0) : glm::ivec2(0, place.y + 1);
  }
  Picture picture(mask.size, {});
  std::ranges::transform(mask.pixels, picture.pixels.begin(), [](std::uint8_t ink) {
    return ink != 0 ? glm::u8vec4(235, 235, 160, 255) : glm::u8vec4(16, 16, 16, 255);
  });
  return picture;
}

gl::Texture lettering_for(Pattern pattern, const Pane& pane, const std::string& name,
                          const std::string& node) {
  const Mask mask = mask_for(pattern, pane, printable(name.substr(0, 64)), printable(node));
  gl::Texture texture = gl::make_texture(GL_R8, mask.size, GL_LINEAR);
  glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
  glTextureSubImage2D(texture.name(), 0, 0, 0, mask.size.x, mask.size.y, GL_RED, GL_UNSIGNED_BYTE,
                      mask.pixels.data());
  return texture;
}

}  // namespace cupola::display
