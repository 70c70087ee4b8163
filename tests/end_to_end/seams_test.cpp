// With every effect on, a view must not depend on how it is divided into tiles or among nodes.

#include <fmt/core.h>

#include "end_to_end/show.hpp"

namespace cupola::test {
namespace {

struct Weather {
  const char* name;
  Words options;
  const char* tables;
};

std::ostream& operator<<(std::ostream& out, const Weather& weather) { return out << weather.name; }

class Seams : public Show, public testing::WithParamInterface<Weather> {
 protected:
  /// The approach, with things of every other kind set about the eye and across the tiles' edges.
  Words options(double yaw_deg) const {
    std::string approach = contents(project_file("configs/scenes/approach.toml"));
    // Making terrain is most of these tests' time, and a small budget makes its patches small.
    approach.insert(approach.find("seed = "), "memory = 96\n");
    const fs::path scene = scratch.write("scene.toml", approach + R"(
        [[model]]
        name = "glass"
        shape = "sphere"
        color = [0.2, 0.5, 0.9]
        opacity = 0.4
        [[model]]
        name = "sign"
        shape = "card"
        billboard = "facing"
        [[entity]]
        model = "glass"
        position = [360, 22, 0]
        scale = 9
        grid = { count = [3, 3, 3], spacing = [25, 16, 20] }
        [[entity]]
        model = "sign"
        position = [330, 0, -60]
        scale = 14
        grid = { count = [4, 2, 4], spacing = [40, 36, 40] }
        [[emitter]]
        kind = "smoke"
        position = [300, 5, 10]
        [[emitter]]
        kind = "fire"
        position = [380, 28, -3]
        )" + GetParam().tables);
    return Words{"--headless", "--fixed-step",  "--frames=1",
                 "--at=59",    "--scene",       scene,
                 "--capture",  scratch / "out", fmt::format("--camera=420,38,-3,{},0,0", yaw_deg)} +
           GetParam().options;
  }
};

/// The largest difference between the two's mean codes over any square of 8 on the lines that cross
/// at `middle`.
double worst_step(const Picture& a, const Picture& b, glm::ivec2 middle) {
  double worst = 0;
  for (int y = 0; y + 8 <= a.size.y; y += 4) {
    for (int x = 0; x + 8 <= a.size.x; x += 4) {
      if (std::abs(x + 4 - middle.x) >= 6 && std::abs(y + 4 - middle.y) >= 6) continue;
      glm::dvec3 sum(0);
      for (int i = 0; i < 64; ++i)
        sum += glm::dvec3(a.at(x + i % 8, y + i / 8)) - glm::dvec3(b.at(x + i % 8, y + i / 8));
      sum = glm::abs(sum) / 64.0;
      worst = std::max({worst, sum.r, sum.g, sum.b});
    }
  }
  return worst;
}

struct Neighbourhood {
  glm::dvec3 mean;  ///< The code of its mean light.
  double contrast;  ///< The most that any channel ranges over, in codes.
};

/// Within 14 pixels of a point. The weights are the same in every direction, so turned pictures
/// compare without being resampled once more.
Neighbourhood around(const Picture& picture, glm::dvec2 point) {
  constexpr int radius = 14;
  glm::dvec4 sum(0);
  glm::dvec3 least(255);
  glm::dvec3 most(0);
  for (int y = -radius; y <= radius; ++y) {
    for (int x = -radius; x <= radius; ++x) {
      const glm::ivec2 at = glm::ivec2(point) + glm::ivec2(x, y);
      const double out = glm::distance(glm::dvec2(at) + 0.5, point) / radius;
      if (out >= 1) continue;
      const glm::dvec3 code = picture.at(at.x, at.y);
      sum +=
          glm::dvec4(glm::pow(code, glm::dvec3(2.2)), 1) * (1 + std::cos(glm::radians(180 * out)));
      least = glm::min(least, code);
      most = glm::max(most, code);
    }
  }
  const glm::dvec3 range = most - least;
  return {glm::pow(glm::dvec3(sum) / sum.w, glm::dvec3(1 / 2.2)),
          std::max({range.r, range.g, range.b})};
}

TEST_P(Seams, FourNodesShowWhatOneWallDoes) {
  const fs::path big = scratch.write(
      "big.toml",
      R"(output = [{ name = 'big', type = 'wall', size = [3840, 2160],)"
      R"( lower_left = [-1.2, -0.675, -2], lower_right = [1.2, -0.675, -2], upper_left = [-1.2, 0.675, -2] }])");
  for (const fs::path& rig : {big, shipped_rig("wall-2x2")})
    run(Words{"run", rig, "--scale=0.15"} + options(270));
  const Picture whole = read_png(scratch / "out/big.png");
  Picture joined = whole;
  const glm::ivec2 panel = whole.size / 2;
  for (const auto& [name, cell] : {std::pair("top-left", glm::ivec2(0, 0)),
                                   {"top-right", {1, 0}},
                                   {"bottom-left", {0, 1}},
                                   {"bottom-right", {1, 1}}}) {
    const Picture part = read_png(scratch / "out" / (name + std::string(".png")));
    for (int i = 0; i < panel.x * panel.y; ++i)
      joined.at(cell.x * panel.x + i % panel.x, cell.y * panel.y + i / panel.x) =
          part.at(i % panel.x, i / panel.x);
  }
  const std::size_t differing = pixels_differing(joined, whole, 2);
  const double step = worst_step(joined, whole, panel);
  std::cout << differing << " of " << whole.pixels.size()
            << " pixels differ, and the worst step at an edge is " << step << " of 255\n";
  EXPECT_GT(count_colours(whole), 500U);
  // The two projections round differently, which moves a sample across an edge here and there.
  EXPECT_LT(differing, whole.pixels.size() / 1000);
  EXPECT_LT(step, 1);
}

TEST_P(Seams, ADomeIsTheSameWithItsTilesTurned) {
  // The dome is turned in the world, and its tiles with it.
  const auto dome = [&](int yaw_deg) {
    const fs::path rig = scratch.write(
        "dome.toml",
        "output = [{ name = 'dome', type = 'fisheye', size = [512, 512], aperture = 220 }]");
    run(Words{"run", rig} + options(270 + yaw_deg));
    return read_png(scratch / "out/dome.png");
  };
  const auto seen = [](const Picture& picture, int yaw_deg, glm::dvec2 place) {
    const double angle = glm::radians(yaw_deg * -1.0);
    const glm::dmat2 turn(std::cos(angle), -std::sin(angle), std::sin(angle), std::cos(angle));
    return around(picture, turn * place + 256.0);
  };
  const Picture first = dome(-18);
  const Picture second = dome(19);
  double worst = 0;
  double worst_where_smooth = 0;
  for (int i = 0; i < 64 * 64; ++i) {
    const glm::dvec2 place = glm::ivec2(i % 64, i / 64) * 8 - 256;
    if (glm::length(place) >= 240) continue;
    const Neighbourhood a = seen(first, -18, place);
    const Neighbourhood b = seen(second, 19, place);
    const glm::dvec3 apart = glm::abs(a.mean - b.mean);
    const double step = std::max({apart.r, apart.g, apart.b});
    // Resampling errs in proportion to the detail that there is to lose. A seam does not.
    const double contrast = std::min(a.contrast, b.contrast);
    EXPECT_LT(step, 0.5 + 0.03 * contrast) << "at " << place.x << ", " << place.y;
    worst = std::max(worst, step);
    if (contrast < 32) worst_where_smooth = std::max(worst_where_smooth, step);
  }
  std::cout << "the worst step is " << worst << " of 255, and where it is smooth "
            << worst_where_smooth << '\n';
  EXPECT_GT(count_colours(first), 500U);
}

INSTANTIATE_TEST_SUITE_P(
    Approach, Seams,
    testing::Values(Weather{"day", {"--time=16:30"}, ""}, Weather{"night", {"--time=23:00"}, ""},
                    Weather{
                        "fog", {"--visibility=500"}, "[fog.ground]\ntop = 25\nvisibility = 200"},
                    Weather{"rain",
                            {"--time=10:00", "--visibility=4000"},
                            "[precipitation]\nrain = 1\n[[cloud]]\nbase = 120\ncover = 0.9"}),
    testing::PrintToStringParamName());

}  // namespace
}  // namespace cupola::test
