#include <algorithm>
#include <charconv>
#include <cmath>

#include "cupola/runtime/earth.hpp"

#include "scene/built_in.hpp"

namespace cupola::runtime {

// Each line of Xplanet's copy starts with declination in degrees, right ascension in hours, and
// visual magnitude.
std::vector<Star> bright_stars() {
  std::vector<Star> stars;
  for (std::string_view rest = built_in_file("BSC"); !rest.empty();) {
    std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(rest.size(), line.size() + 1));
    glm::dvec3 values(0);
    int count = 0;
    for (; count < 3; ++count) {
      line.remove_prefix(std::min(line.size(), line.find_first_not_of(" +")));
      const auto [end, error] =
          std::from_chars(line.data(), line.data() + line.size(), values[count]);
      if (error != std::errc()) break;
      line.remove_prefix(static_cast<std::size_t>(end - line.data()));
    }
    if (count < 3) continue;
    const double declination = glm::radians(values.x);
    const double ascension = glm::radians(15 * values.y);
    stars.push_back({{std::cos(declination) * std::cos(ascension),
                      std::cos(declination) * std::sin(ascension), std::sin(declination)},
                     static_cast<float>(values.z)});
  }
  std::ranges::stable_sort(stars, {}, &Star::magnitude);
  return stars;
}

}  // namespace cupola::runtime
