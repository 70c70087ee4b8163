#include "support/pictures.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <sstream>

namespace cupola::test {

Picture read_png(const fs::path& path) {
  const std::string bytes = contents(path);
  if (!bytes.starts_with("\x89PNG")) throw std::runtime_error(path.string() + " is not a PNG");
  return display::decode_picture(bytes);
}

FloatImage read_pfm(const fs::path& path) {
  std::istringstream file(contents(path));
  std::string kind;
  glm::ivec2 size(0);
  double scale = 0;
  file >> kind >> size.x >> size.y >> scale;
  file.get();
  FloatImage image(size, glm::vec3(0));
  for (int y = size.y - 1; y >= 0; --y) {
    file.read(reinterpret_cast<char*>(&image.at(0, y)), std::streamsize{12} * size.x);
  }
  if (kind != "PF" || scale >= 0 || !file || file.peek() != EOF) {
    throw std::runtime_error(path.string() + " is not a colour PFM in little-endian order");
  }
  return image;
}

double code_for(double light) { return 255 * std::pow(light, 1 / 2.2); }

std::size_t pixels_differing(const Picture& a, const Picture& b, int tolerance) {
  if (a.size != b.size) return std::max(a.pixels.size(), b.pixels.size());
  std::size_t count = 0;
  for (std::size_t i = 0; i < a.pixels.size(); ++i) {
    const glm::ivec3 gap = glm::abs(glm::ivec3(a.pixels[i]) - glm::ivec3(b.pixels[i]));
    if (std::max({gap.r, gap.g, gap.b}) > tolerance) ++count;
  }
  return count;
}

std::size_t count_pixels(const Picture& picture, const std::function<bool(glm::ivec3)>& counts) {
  return static_cast<std::size_t>(
      std::ranges::count_if(picture.pixels, [&](glm::u8vec4 pixel) { return counts(pixel); }));
}

std::size_t count_colours(const Picture& picture) {
  std::set<int> colours;
  for (const glm::u8vec4 pixel : picture.pixels)
    colours.insert(pixel.r << 16 | pixel.g << 8 | pixel.b);
  return colours.size();
}

Picture cropped(const Picture& picture, glm::ivec2 origin, glm::ivec2 size) {
  Picture part(size, glm::u8vec4(0));
  for (int y = 0; y < size.y; ++y)
    std::copy_n(&picture.at(origin.x, origin.y + y), size.x, &part.at(0, y));
  return part;
}

std::optional<glm::dvec2> centre_of_light(const Picture& picture) {
  glm::dvec3 sum(0);
  for (int y = 0; y < picture.size.y; ++y) {
    for (int x = 0; x < picture.size.x; ++x) {
      sum += glm::dvec3(x + 0.5, y + 0.5, 1) * std::pow(picture.at(x, y).r / 255.0, 2.2);
    }
  }
  if (sum.z == 0) return {};
  return glm::dvec2(sum) / sum.z;
}

}  // namespace cupola::test
