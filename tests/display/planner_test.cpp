#include <algorithm>

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "cupola/display/tile_planner.hpp"

#include "support/reference_optics.hpp"
#include "support/scratch.hpp"

namespace cupola::display {
namespace {

/// The longest that a unit step becomes under the linear map with columns `a` and `b`, by trial.
double longest_step(glm::dvec3 a, glm::dvec3 b) {
  double longest = 0;
  for (int degrees = 0; degrees < 180; degrees += 2) {
    const double angle = glm::radians(1.0 * degrees);
    longest = std::max(longest, glm::length(a * std::cos(angle) + b * std::sin(angle)));
  }
  return longest;
}

RayMap map_of(const Rig& rig, std::size_t output) {
  return build_ray_map(rig, output, panes_of(rig.outputs[output]).front());
}

/// What a plan does to the pixels of a map, found pixel by pixel.
struct Audit {
  int wrongly_served = 0;     ///< Lit pixels served by no tile, or by two.
  double least_margin = 1e9;  ///< In texels, from a tile's edge.
  double worst_blur = 0;      ///< A texel's longest angle over the pixel's longest.
  double shaded_over_lit = 0;
};

Audit audit(const RayMap& map, const std::vector<Tile>& tiles, glm::dvec3 eye) {
  const auto ray = [&](int x, int y) {
    return glm::normalize(glm::dvec3(map.rays.at(x, y).target) -
                          (map.directions ? glm::dvec3(0) : eye));
  };
  const auto lit = [&](int x, int y) { return map.rays.contains(x, y) && map.rays.at(x, y).lit(); };
  Audit result;
  Image<int> served(map.rays.size, 0);
  for (const Tile& tile : tiles) {
    result.shaded_over_lit += 1.0 * tile.size.x * tile.size.y;
    const Frustum& f = tile.frustum;
    const glm::dvec2 texel = glm::dvec2(f.right - f.left, f.top - f.bottom) / glm::dvec2(tile.size);
    for (const PixelRect& rect : tile.serves) {
      for (int i = 0; i < rect.size.x * rect.size.y; ++i) {
        const int x = rect.origin.x + i % rect.size.x;
        const int y = rect.origin.y + i / rect.size.x;
        ++served.at(x, y);
        if (!lit(x, y)) continue;
        glm::dvec3 view = glm::transpose(f.room_from_view) * ray(x, y);
        view /= std::max(-view.z, 1e-9);
        result.least_margin = std::min({result.least_margin, (view.x - f.left) / texel.x,
                                        (f.right - view.x) / texel.x, (view.y - f.bottom) / texel.y,
                                        (f.top - view.y) / texel.y});
        if ((x + 3 * y) % 7 != 0 || !lit(x - 1, y) || !lit(x + 1, y) || !lit(x, y - 1) ||
            !lit(x, y + 1))
          continue;
        const auto across = [&](glm::dvec3 step) {
          return glm::normalize(view + step / 2.0) - glm::normalize(view - step / 2.0);
        };
        const double pixel =
            longest_step(ray(x + 1, y) - ray(x - 1, y), ray(x, y + 1) - ray(x, y - 1)) / 2;
        result.worst_blur =
            std::max(result.worst_blur,
                     longest_step(across({texel.x, 0, 0}), across({0, texel.y, 0})) / pixel);
      }
    }
  }
  for (std::size_t i = 0; i < served.pixels.size(); ++i) {
    if (map.rays.pixels[i].lit() && served.pixels[i] != 1) ++result.wrongly_served;
  }
  result.shaded_over_lit /= static_cast<double>(std::ranges::count_if(map.rays.pixels, &Ray::lit));
  return result;
}

/// The audit's own differences and trials are good to about this.
constexpr double full_sharpness = 1.005;

TEST(Planner, DomeRigsShadeAtMostOnePointSevenTimesWhatTheyLightAtFullSharpness) {
  for (const char* name : {"dome5.toml", "dome-master.toml", "flight-cylinder.toml"}) {
    const Rig rig = read_rig(test::project_file("configs/rigs") / name);
    for (std::size_t i = 0; i < rig.outputs.size(); ++i) {
      SCOPED_TRACE(rig.outputs[i].name);
      const RayMap map = map_of(rig, i);
      const glm::dvec3 eye = rig.viewer.pose.position;
      const std::vector<Tile> tiles = TilePlanner(map, eye).plan(eye);
      const Audit found = audit(map, tiles, eye);
      std::cout << rig.outputs[i].name << ": " << tiles.size() << " tiles, "
                << found.shaded_over_lit << " shaded over lit, blur " << found.worst_blur << '\n';
      EXPECT_LE(found.shaded_over_lit, 1.7);
      EXPECT_LE(found.worst_blur, full_sharpness);
      EXPECT_GE(found.least_margin, 1.5);
      EXPECT_EQ(found.wrongly_served, 0);
    }
  }
}

TEST(Planner, AProjectorAtTheEyeNeedsOneTileOfItsOwnShape) {
  const Rig rig = parse_rig(R"(
      screen = [{name = 's', shape = 'sphere', radius = 3, aperture = 360}]
      output = [{name = 'o', type = 'projector', screen = 's', size = [800, 500], position = [0, 0, 0], orientation = [30, 40, 20], throw_ratio = 2}])",
                            "");
  const std::vector<Tile> tiles = TilePlanner(map_of(rig, 0), {0, 0, 0}).plan({0, 0, 0});
  ASSERT_EQ(tiles.size(), 1U);
  EXPECT_NEAR(tiles[0].size.x, 800, 16);
  EXPECT_NEAR(tiles[0].size.y, 500, 12);
}

RC_GTEST_PROP(Planner, CoversEveryLitPixelFromWhereverTheEyeMoves, ()) {
  const auto outputs = test::reference_outputs();
  test::ReferenceOutput output = *rc::gen::elementOf(outputs);
  output.size /= *rc::gen::element(1, 2, 5);
  const auto centimetres = rc::gen::resize(100, rc::gen::inRange(-90, 91));
  const glm::dvec3 eye = glm::dvec3{*centimetres, *centimetres, *centimetres} / 100.0;
  const RayMap map = map_of(parse_rig(output.rig(""), ""), 0);
  const Audit found = audit(map, TilePlanner(map, {0, 0, 0}).plan(eye), eye);
  RC_ASSERT(found.wrongly_served == 0);
  RC_ASSERT(found.least_margin >= 1.5);
}

TEST(Planner, AMovingEyeStaysWithinItsTexturesAndSharpWithinItsReach) {
  const RayMap map =
      map_of(scaled(read_rig(test::project_file("configs/rigs/dome5.toml")), 0.25), 0);
  const TilePlanner planner(map, {0, 0, 0}, 0.8);
  const std::vector<Tile> usual = planner.plan({0, 0, 0});
  for (const glm::dvec3 eye :
       {glm::dvec3(0.3, 0.2, -0.3), {-0.7, 0, 0}, {0, 0, 0.8}, {1.5, -1, 2}}) {
    const std::vector<Tile> tiles = planner.plan(eye);
    ASSERT_EQ(tiles.size(), usual.size());
    for (std::size_t i = 0; i < tiles.size(); ++i)
      EXPECT_EQ(glm::max(tiles[i].size, usual[i].capacity), usual[i].capacity);
    const Audit found = audit(map, tiles, eye);
    EXPECT_GE(found.least_margin, 1.5);
    EXPECT_TRUE(glm::length(eye) > 0.8 || found.worst_blur <= full_sharpness) << found.worst_blur;
  }
}

TEST(Planner, AMapThatJumpsAboutIsStillCovered) {
  RayMap map = map_of(parse_rig("output = [{name='o', type='fisheye', size=[400, 400]}]", ""), 0);
  for (int x = 100; x < 300; x += 7) map.rays.at(x, 123).target *= -1;
  const Audit found = audit(map, TilePlanner(map, {0, 0, 0}).plan({0, 0, 0}), {0, 0, 0});
  EXPECT_EQ(found.wrongly_served, 0);
  EXPECT_GE(found.least_margin, 1.5);
}

TEST(Planner, AnEyeOnTheScreenItselfGetsTilesOfBoundedSize) {
  const Rig rig = scaled(read_rig(test::project_file("configs/rigs/dome5.toml")), 0.1);
  const RayMap map = map_of(rig, 0);
  const glm::dvec3 eye = map.rays.at(96, 60).target;
  const std::vector<Tile> tiles = TilePlanner(map, {0, 0, 0}).plan(eye);
  EXPECT_FALSE(tiles.empty());
  for (const Tile& tile : tiles) {
    EXPECT_GE(std::min(tile.size.x, tile.size.y), 1);
    EXPECT_LE(tile.size.x * tile.size.y, 9 * 192 * 120);
  }
}

TEST(Planner, AnOutputOfOnePixelIsStillCovered) {
  const RayMap map = map_of(parse_rig("output = [{name='o', type='fisheye', size=[1, 1]}]", ""), 0);
  const Audit found = audit(map, TilePlanner(map, {0, 0, 0}).plan({0, 0, 0}), {0, 0, 0});
  EXPECT_EQ(found.wrongly_served, 0);
  EXPECT_GE(found.least_margin, 1.5);
}

}  // namespace
}  // namespace cupola::display
