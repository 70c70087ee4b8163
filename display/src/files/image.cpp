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
#include <stb_image_write.h>

#include "cupola/display/detail/files.hpp"

namespace cupola::display {

namespace {

/// Whether it is a PNG with a chunk of pixels that is said to run past its end. stb would allocate
/// all of that, up to 2 GiB, before it found out.
bool overruns(std::string_view bytes) {
  if (!bytes.starts_with("\x89PNG")) return false;
  constexpr std::size_t signature = 8;
  constexpr std::size_t header = 8;
  constexpr std::size_t checksum = 4;
  for (std::size_t at = signature; at + header <= bytes.size();) {
    std::size_t length = 0;
    for (const char byte : bytes.substr(at, 4))
      length = length << 8 | static_cast<unsigned char>(byte);
    const std::string_view type = bytes.substr(at + 4, 4);
    if (type == "IEND") return false;
    if (type == "IDAT" && at + header + length > bytes.size()) return true;
    at += header + length + checksum;
  }
  return false;
}

/// `load` is one of stb's loaders, and gives the pixels' own channel type.
template <typename Pixel, typename Load>
Image<Pixel> decode(std::string_view bytes, Load load) {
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
  // Deflate packs at most 1032 to 1, and a pixel has at least one bit. So a few bytes cannot make
  // the decoder allocate for a huge picture.
  if (1.0 * size.x * size.y > 8 * 1032.0 * length || overruns(bytes))
    throw std::runtime_error("it is cut short");
  const std::unique_ptr<void, void (*)(void*)> decoded(
      load(data, length, &size.x, &size.y, &channels, Pixel::length()), stbi_image_free);
  if (!decoded || size.x < 1 || size.y < 1) throw std::runtime_error("it is damaged or cut short");
  Image<Pixel> image(size, Pixel(0));
  std::memcpy(&image.pixels.front().x, decoded.get(), image.pixels.size() * sizeof(Pixel));
  return image;
}

std::string png_of(glm::ivec2 size, png_uint_32 format, const void* pixels) {
  png_image header{};
  header.version = PNG_IMAGE_VERSION;
  header.width = static_cast<png_uint_32>(size.x);
  header.height = static_cast<png_uint_32>(size.y);
  header.format = format;
  png_alloc_size_t length = PNG_IMAGE_PNG_SIZE_MAX(header);
  std::string bytes(length, '\0');
  if (png_image_write_to_memory(&header, bytes.data(), &length, 0, pixels, 0, nullptr) == 0) {
    throw std::runtime_error(fmt::format("cannot encode a PNG: {}.", header.message));
  }
  bytes.resize(length);
  return bytes;
}

}  // namespace

Picture decode_picture(std::string_view bytes) {
  return decode<glm::u8vec4>(bytes, stbi_load_from_memory);
}

FloatImage decode_light(std::string_view bytes) {
  return decode<glm::vec3>(bytes, stbi_loadf_from_memory);
}

DeepImage decode_deep_image(std::string_view bytes) {
  return decode<glm::u16vec3>(bytes, stbi_load_16_from_memory);
}

std::string encode_linear_png(const FloatImage& image) {
  std::vector<glm::u16vec3> codes;
  codes.reserve(image.pixels.size());
  for (const glm::vec3 value : image.pixels)
    codes.emplace_back(glm::clamp(value, 0.0F, 1.0F) * 65535.0F + 0.5F);
  return png_of(image.size, PNG_FORMAT_LINEAR_RGB, codes.data());
}

std::string encode_pfm(const FloatImage& image) {
  static_assert(std::endian::native == std::endian::little && sizeof(glm::vec3) == 12);
  std::string bytes = fmt::format("PF\n{} {}\n-1.0\n", image.size.x, image.size.y);
  for (int y = image.size.y - 1; y >= 0; --y) {
    bytes.append(reinterpret_cast<const char*>(&image.at(0, y)),
                 sizeof(glm::vec3) * static_cast<std::size_t>(image.size.x));
  }
  return bytes;
}

std::string encode_png(const Picture& picture) {
  const std::vector<glm::u8vec3> rgb(picture.pixels.begin(), picture.pixels.end());
  return png_of(picture.size, PNG_FORMAT_RGB, rgb.data());
}

std::string encode_jpeg(const Picture& picture) {
  std::string bytes;
  const auto append = [](void* to, void* data, int size) {
    static_cast<std::string*>(to)->append(static_cast<const char*>(data),
                                          static_cast<std::size_t>(size));
  };
  stbi_write_jpg_to_func(append, &bytes, picture.size.x, picture.size.y, 4, picture.pixels.data(),
                         85);
  return bytes;
}

void write_png(const std::filesystem::path& path, const Picture& picture) {
  detail::write_atomically(path, encode_png(picture));
}

void write_pfm(const std::filesystem::path& path, const FloatImage& image) {
  detail::write_atomically(path, encode_pfm(image));
}

}  // namespace cupola::display
