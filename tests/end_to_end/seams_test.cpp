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
    const fs::path scene =
        scratch.write("scene.toml", contents(project_file("configs/scenes/approach.toml")) + R"(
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

  /// The largest difference between the two's mean codes over any square of `side` that `counts`.
  static double worst_step(const Picture& a, const Picture& b, int side,
                           const std::function<bool(glm::ivec2)>& counts) {
    double worst = 0;
    for (int y = 0; y + side <= a.size.y; y += side / 2) {
      for (int x = 0; x + side <= a.size.x; x += side / 2) {
        glm::dvec3 sum(0);
        for (int i = 0; i < side * side; ++i) {
          const auto light = [&](const Picture& p) {
            return glm::dvec3(p.at(x + i % side, y + i / side));
          };
          sum += light(a) - light(b);
        }
        sum = glm::abs(sum) / (1.0 * side * side);
        if (counts({x + side / 2, y + side / 2})) worst = std::max({worst, sum.r, sum.g, sum.b});
      }
    }
    return worst;
  }
};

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
  const double step = worst_step(joined, whole, 8, [&](glm::ivec2 at) {
    return glm::any(glm::lessThan(glm::abs(at - panel), glm::ivec2(6)));
  });
  std::cout << differing << " of " << whole.pixels.size()
            << " pixels differ, and the worst step at an edge is " << step << " of 255\n";
  EXPECT_GT(count_colours(whole), 500U);
  // The two projections round differently, which moves a sample across an edge here and there.
  EXPECT_LT(differing, whole.pixels.size() / 1000);
  EXPECT_LT(step, 1);
}

TEST_P(Seams, ADomeIsTheSameWithItsTilesTurned) {
  // The dome is turned in the world with its tiles, and its picture is then turned back.
  const auto dome = [&](int yaw_deg) {
    const fs::path rig = scratch.write(
        "dome.toml",
        "output = [{ name = 'dome', type = 'fisheye', size = [512, 512], aperture = 220 }]");
    run(Words{"run", rig} + options(270 + yaw_deg));
    const Picture turned = read_png(scratch / "out/dome.png");
    const double angle = glm::radians(yaw_deg * -1.0);
    const glm::dmat2 turn(std::cos(angle), -std::sin(angle), std::sin(angle), std::cos(angle));
    Picture back = turned;
    for (int i = 0; i < 512 * 512; ++i) {
      const glm::dvec2 uv =
          turn * ((glm::dvec2(glm::ivec2(i % 512, i / 512)) + 0.5) / 512.0 - 0.5) + 0.5;
      back.at(i % 512, i / 512) = {
          display::bilinear(turned.size, uv,
                            [&](int x, int y) { return glm::vec3(turned.at(x, y)); }) +
              0.5F,
          255};
    }
    return back;
  };
  const Picture first = dome(-18);
  const Picture second = dome(19);
  const double step = worst_step(
      first, second, 16, [](glm::ivec2 at) { return glm::length(glm::dvec2(at) - 256.0) < 240; });
  std::cout << "the worst step is " << step << " of 255\n";
  EXPECT_GT(count_colours(first), 500U);
  EXPECT_LT(step, 2.5);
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
