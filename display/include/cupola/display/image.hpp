#pragma once

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include <glm/glm.hpp>
#include <glm/gtc/type_precision.hpp>

namespace cupola::display {

/// A grid of values, top row first.
template <typename Pixel>
struct Image {
  glm::ivec2 size{0};
  std::vector<Pixel> pixels;

  Image() = default;
  Image(glm::ivec2 extent, const Pixel& fill) : size(extent), pixels(index(0, extent.y), fill) {}

  [[nodiscard]] Pixel& at(int x, int y) { return pixels[index(x, y)]; }
  [[nodiscard]] const Pixel& at(int x, int y) const { return pixels[index(x, y)]; }
  [[nodiscard]] bool contains(int x, int y) const {
    return x >= 0 && y >= 0 && x < size.x && y < size.y;
  }
  void flip_rows() {
    for (int y = 0; y < size.y / 2; ++y)
      std::swap_ranges(&at(0, y), &at(0, y) + size.x, &at(0, size.y - 1 - y));
  }
  bool operator==(const Image&) const = default;

 private:
  [[nodiscard]] std::size_t index(int x, int y) const {
    return static_cast<std::size_t>(y) * static_cast<std::size_t>(size.x) +
           static_cast<std::size_t>(x);
  }
};

/// A rectangle of a picture, from the top left.
struct PixelRect {
  glm::ivec2 origin{0};
  glm::ivec2 size{0};
};

using Picture = Image<glm::u8vec4>;  ///< RGBA, encoded for display.
using DeepImage = Image<glm::u16vec3>;
using FloatImage = Image<glm::vec3>;

/// The value at `uv` of a grid of `size` whose values `texel(x, y)` gives, clamped at its edges.
template <typename Texel>
[[nodiscard]] glm::vec3 bilinear(glm::ivec2 size, glm::dvec2 uv, Texel texel) {
  const glm::dvec2 place =
      glm::clamp(uv * glm::dvec2(size) - 0.5, glm::dvec2(0), glm::dvec2(size - 1));
  const glm::ivec2 first = place;
  const glm::ivec2 last = glm::min(first + 1, size - 1);
  const glm::vec2 along = glm::fract(place);
  return glm::mix(glm::mix(texel(first.x, first.y), texel(last.x, first.y), along.x),
                  glm::mix(texel(first.x, last.y), texel(last.x, last.y), along.x), along.y);
}

constexpr int max_image_side = 16384;

/// Decodes PNG, JPEG, TGA or BMP. Throws `std::runtime_error` with the cause.
[[nodiscard]] Picture decode_picture(std::string_view bytes);

/// The same at 16 bits a channel, to which 8-bit files are widened.
[[nodiscard]] DeepImage decode_deep_image(std::string_view bytes);

/// The same as linear light, by a gamma of 2.2. It also reads Radiance HDR files, as they are.
[[nodiscard]] FloatImage decode_light(std::string_view bytes);

/// These leave out alpha.
[[nodiscard]] std::string encode_png(const Picture& picture);
[[nodiscard]] std::string encode_jpeg(const Picture& picture);

/// A 16-bit RGB PNG of values from 0 to 1, with no gamma.
[[nodiscard]] std::string encode_linear_png(const FloatImage& image);

/// A three-channel little-endian PFM, bottom row first as that format has it.
[[nodiscard]] std::string encode_pfm(const FloatImage& image);

/// Writes an RGB PNG, atomically.
void write_png(const std::filesystem::path& path, const Picture& picture);

/// Writes `encode_pfm`, atomically.
void write_pfm(const std::filesystem::path& path, const FloatImage& image);

}  // namespace cupola::display
