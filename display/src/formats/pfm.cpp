#include <algorithm>
#include <cmath>
#include <cstring>

#include <fmt/core.h>

#include "formats/warp_files.hpp"

namespace cupola::display {

FloatImage parse_pfm(const SourceFile& file) {
  constexpr std::string_view spaces = " \t\r\n";
  std::string_view rest = file.bytes;
  const auto word = [&] {
    rest.remove_prefix(std::min(rest.find_first_not_of(spaces), rest.size()));
    const std::string_view found =
        rest.substr(0, std::min<std::size_t>(rest.find_first_of(spaces), 32));
    rest.remove_prefix(found.size());
    return found;
  };
  if (word() != "PF")
    file.fail(0, "it is not a PFM file of three channels, which starts with \"PF\".");
  const double width = parse_number(word()).value_or(0);
  const double height = parse_number(word()).value_or(0);
  const double scale = parse_number(word()).value_or(0);
  for (const double side : {width, height}) {
    if (side < 2 || side > max_image_side || side != std::floor(side)) {
      file.fail(0, fmt::format("its grid is {}x{}, and the limits are 2 and {} a side.", width,
                               height, max_image_side));
    }
  }
  if (scale == 0) file.fail(0, "its header lacks the scale, whose sign gives the byte order.");

  const std::size_t length = static_cast<std::size_t>(width * height) * sizeof(glm::vec3);
  // A header written on Windows ends in two bytes. The samples may start with any byte at all.
  const std::size_t gap = rest.starts_with("\r\n") && rest.size() >= length + 2 ? 2 : 1;
  if (rest.size() < length + gap) {
    file.fail(
        0, fmt::format("it is cut short: a grid of {}x{} needs {} bytes, and {} follow the header.",
                       width, height, length, rest.size()));
  }
  FloatImage image({width, height}, glm::vec3(0));
  auto* bytes = reinterpret_cast<char*>(image.pixels.data());
  std::memcpy(bytes, rest.data() + gap, length);
  for (std::size_t i = 0; scale > 0 && i < length; i += sizeof(float))
    std::reverse(bytes + i, bytes + i + sizeof(float));
  return image;
}

}  // namespace cupola::display
