#include "cupola/display/image.hpp"

#include <bit>
#include <climits>
#include <cstring>
#include <memory>
#include <stdexcept>
#include <string>

#include <fmt/core.h>
#include <png.h>
#include <stb_image.h>

#include "cupola/display/detail/files.hpp"

namespace cupola::display {

Picture decode_picture(std::string_view bytes) {
  if (bytes.size() > INT_MAX) throw std::runtime_error("it is larger than 2 GiB");
  const auto* data = reinterpret_cast<const stbi_uc*>(bytes.data());
  const int length = static_cast<int>(bytes.size());
  glm::ivec2 size{0};
  int channels = 0;
  if (stbi_info_from_memory(data, length, &size.x, &size.y, &channels) == 0) {
    throw std::runtime_error("it is not a PNG, JPEG, TGA or BMP image");
  }
  if (size.x > max_image_side || size.y > max_image_side) {
    throw std::runtime_error(fmt::format("it is {}x{} pixels, and the limit is {} a side", size.x,
                                         size.y, max_image_side));
  }
  const std::unique_ptr<stbi_uc, void (*)(void*)> decoded(
      stbi_load_from_memory(data, length, &size.x, &size.y, &channels, 4), stbi_image_free);
  if (!decoded || size.x < 1 || size.y < 1) throw std::runtime_error("it is damaged or cut short");
  Picture picture(size, glm::u8vec4(0));
  std::memcpy(&picture.pixels.front().x, decoded.get(), picture.pixels.size() * 4);
  return picture;
}

void write_png(const std::filesystem::path& path, const Picture& picture) {
  const std::vector<glm::u8vec3> rgb(picture.pixels.begin(), picture.pixels.end());
  png_image header{};
  header.version = PNG_IMAGE_VERSION;
  header.width = static_cast<png_uint_32>(picture.size.x);
  header.height = static_cast<png_uint_32>(picture.size.y);
  header.format = PNG_FORMAT_RGB;
  png_alloc_size_t length = PNG_IMAGE_PNG_SIZE_MAX(header);
  std::string bytes(length, '\0');
  if (png_image_write_to_memory(&header, bytes.data(), &length, 0, rgb.data(), 0, nullptr) == 0) {
    throw std::runtime_error(
        fmt::format("{}: cannot encode it: {}.", path.string(), header.message));
  }
  bytes.resize(length);
  detail::write_atomically(path, bytes);
}

void write_pfm(const std::filesystem::path& path, const FloatImage& image) {
  static_assert(std::endian::native == std::endian::little && sizeof(glm::vec3) == 12);
  std::string bytes = fmt::format("PF\n{} {}\n-1.0\n", image.size.x, image.size.y);
  for (int y = image.size.y - 1; y >= 0; --y) {
    bytes.append(reinterpret_cast<const char*>(&image.at(0, y)),
                 sizeof(glm::vec3) * static_cast<std::size_t>(image.size.x));
  }
  detail::write_atomically(path, bytes);
}

}  // namespace cupola::display
