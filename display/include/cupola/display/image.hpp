#pragma once

#include <cstdint>
#include <filesystem>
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
  Image(glm::ivec2 extent, Pixel fill) : size(extent), pixels(index(0, extent.y), fill) {}

  [[nodiscard]] Pixel& at(int x, int y) { return pixels[index(x, y)]; }
  [[nodiscard]] const Pixel& at(int x, int y) const { return pixels[index(x, y)]; }
  [[nodiscard]] bool contains(int x, int y) const {
    return x >= 0 && y >= 0 && x < size.x && y < size.y;
  }
  bool operator==(const Image&) const = default;

 private:
  [[nodiscard]] std::size_t index(int x, int y) const {
    return static_cast<std::size_t>(y) * static_cast<std::size_t>(size.x) +
           static_cast<std::size_t>(x);
  }
};

using Picture = Image<glm::u8vec4>;  ///< RGBA, encoded for display.
using FloatImage = Image<glm::vec3>;

constexpr int max_image_side = 16384;

/// Decodes PNG, JPEG, TGA or BMP. Throws `std::runtime_error` with the cause.
[[nodiscard]] Picture decode_picture(std::string_view bytes);

/// Writes an RGB PNG, atomically.
void write_png(const std::filesystem::path& path, const Picture& picture);

/// Writes a three-channel little-endian PFM, bottom row first as that format has it, atomically.
void write_pfm(const std::filesystem::path& path, const FloatImage& image);

}  // namespace cupola::display
