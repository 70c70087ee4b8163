#include <random>

#include "cupola/display/headless_context.hpp"
#include "cupola/runtime/queries.hpp"
#include "cupola/runtime/simulation.hpp"

#include "runtime/drawing.hpp"
#include "support/process.hpp"
#include "terrain/quadtree.hpp"

namespace cupola::test {
namespace {

using namespace runtime;
using glm::dvec3;
using testing::HasSubstr;

const std::string mountains =
    "earth = { origin = [45, 45, 0], time = '12:00' }\nterrain.relief = 3000\nsun.shadows = "
    "false\n";

/// An SRTM cell, 47 N 8 E, that slopes evenly and has a void. GDAL's own tools convert it.
class TerrainFiles : public testing::Test {
 protected:
  static double height_at(double latitude_deg, double longitude_deg) {
    return 100 + 1200 * (latitude_deg - 47) + 2400 * (longitude_deg - 8);
  }

  TerrainFiles() {
    std::string bytes;
    for (int i = 0; i < 1201 * 1201; ++i) {
      const bool is_void = std::abs(i % 1201 - 600) < 15 && std::abs(i / 1201 - 600) < 15;
      const int height = is_void ? -32768 : 100 + (1200 - i / 1201) + 2 * (i % 1201);
      bytes += {static_cast<char>(height >> 8), static_cast<char>(height)};
    }
    scratch.write("N47E008.hgt", bytes);
  }

  static void tool(const Words& command) {
    const Outcome outcome = Process(command).wait();
    ASSERT_EQ(outcome.status, 0) << outcome.err;
  }

  fs::path scene_with(const std::string& terrain) const {
    return scratch.write(
        "s.toml",
        "earth = { origin = [47.5, 8.5, 0], time = '12:00' }\n"
        "camera = { geodetic = [47.25, 8.25, 3000], orientation = [0, -90, 0] }\n[terrain]\n" +
            terrain);
  }

  Scratch scratch;
  std::string srtm = scratch / "N47E008.hgt";
};

TEST_F(TerrainFiles, SrtmDtedAndGeoTiffInAnyProjectionGiveTheSameHeightsWithTheVoidFilled) {
  tool({"gdal_translate", "-of", "DTED", srtm, scratch / "a.dt1"});
  tool({"gdal_translate", srtm, scratch / "a.tif"});
  tool({"gdalwarp", "-t_srs", "EPSG:32632", "-r", "bilinear", "-ot", "Float32", srtm,
        scratch / "utm.tif"});
  for (const std::string file : {"N47E008.hgt", "a.dt1", "a.tif", "utm.tif"}) {
    const Scene scene = read_scene(scene_with("elevation = '" + file + "'"));
    const Queries queries(scene);
    for (const glm::dvec2 at : {glm::dvec2(47.1234, 8.7777), {47.9, 8.05}, {47.3, 8.3}})
      EXPECT_NEAR(queries.height_of_terrain(at.x, at.y), height_at(at.x, at.y), 0.5) << file;
    for (int i = -20; i <= 20; ++i)
      EXPECT_NEAR(queries.height_of_terrain(47.5, 8.5 + i / 1200.0),
                  height_at(47.5, 8.5 + i / 1200.0), 15)
          << file;
    EXPECT_EQ(queries.height_of_terrain(46.5, 8.5), 0) << "beyond the files is sea";
  }
}

TEST_F(TerrainFiles, TravelToAnotherNodeThoughAnSrtmCellIsKnownOnlyByItsName) {
  const net::Store store(scratch / "cache");
  const Bundle bundle = load_scene(scene_with("elevation = 'N47E008.hgt'")).bundle;
  EXPECT_EQ(load_scene(scene_with("elevation = 'N47E008.hgt'\nshared = true")).bundle.files.size(),
            1U);
  scene_with("elevation = 'N47E008.hgt'");
  deposit(bundle, store);
  fs::remove(srtm);
  const auto there = load_scene(bundle, store);
  EXPECT_NEAR(Queries(*there.value).height_of_terrain(47.2, 8.2), height_at(47.2, 8.2), 0.5);
}

TEST_F(TerrainFiles, ImageryLiesWhereItsFileSays) {
  tool({"gdal_create", "-outsize", "64",     "64",        "-bands",
        "3",           "-burn",    "200",    "-burn",     "0",
        "-burn",       "0",        "-a_srs", "EPSG:4326", "-a_ullr",
        "8.25",        "47.35",    "8.35",   "47.25",     scratch / "red.tif"});
  const Picture picture = render_outputs(
      telescope(64, 40), read_scene(scene_with("elevation = 'N47E008.hgt'\nimagery = ['red.tif']")),
      {.camera = {}, .quality = Quality::low})[0];
  const auto red = [](glm::ivec3 c) { return c.r > c.g + 60; };
  EXPECT_EQ(count_pixels(cropped(picture, {34, 0}, {30, 30}), red), 900U) << "to the north-east";
  EXPECT_LE(count_pixels(picture, red), 34U * 34);
}

TEST_F(TerrainFiles, WhatCannotServeIsRefusedWithTheCause) {
  tool({"gdal_create", "-outsize", "8", "8", scratch / "nowhere.tif"});
  tool({"gdalbuildvrt", scratch / "list.vrt", srtm});
  scratch.write("cut.tif", "II*");
  for (const auto& [terrain, message] :
       {std::pair("elevation = 'nowhere.tif'", "where on Earth"),
        {"elevation = 'cut.tif'", "is damaged"},
        {"elevation = 'list.vrt'", "not a GeoTIFF, DTED or SRTM"},
        {"imagery = 'N47E008.hgt'", "needs red, green and blue"}}) {
    EXPECT_THAT(error_of([&, text = terrain] { (void)read_scene(scene_with(text)); }),
                testing::AllOf(HasSubstr("s.toml:4: "), HasSubstr(message)));
  }
}

TEST_F(TerrainFiles, ADataSetFarLargerThanTheBudgetIsFlownWithinIt) {
  // 40 GB if it were written out, and all of it zero.
  tool({"gdal_create", "-outsize",          "100000",  "100000",    "-ot", "Float32",
        "-co",         "SPARSE_OK=YES",     "-co",     "TILED=YES", "-co", "BIGTIFF=YES",
        "-a_srs",      "EPSG:4326",         "-a_ullr", "0",         "55",  "20",
        "35",          scratch / "huge.tif"});
  const Scene scene = read_scene(scene_with("elevation = 'huge.tif'\nmemory = 96\nsea = false"));
  EXPECT_THAT(scene.warnings, testing::ElementsAre(HasSubstr("gdaladdo")));
  const Queries queries(scene);
  for (int i = 0; i < 400; ++i)
    EXPECT_EQ(queries.height_of_terrain(36 + i * 0.04, 1 + i * 0.04), 0);
  EXPECT_GT(scene.terrain->bytes_held(), std::size_t{4} << 20);
  EXPECT_LE(scene.terrain->bytes_held(), std::size_t{8} << 20);
}

TEST(Quadtree, NeverWaitsUnlessAskedAndReusesItsSlotsOverALongFlight) {
  const Scene scene = parse_scene(mountains, "");
  std::size_t uploads = 0;
  Quadtree tree(*scene.terrain, {8, 8}, 2048,
                [&](const Patch&, std::uint32_t slot) { uploads += slot < 2048 ? 1 : 1'000'000; });
  const IsInView everything = [](const Box&) { return true; };
  tree.begin_frame({0, 900, 0}, false);
  EXPECT_FALSE(tree.select(everything, false).complete);
  EXPECT_EQ(uploads, 0U);
  for (int i = 0; i < 30; ++i) {
    const dvec3 head = scene.earth->world_of({45, 45 + i * 0.1, 5000});
    tree.begin_frame(head, true);
    ASSERT_TRUE(tree.select(everything, true).complete);
  }
  EXPECT_EQ(tree.resident_count(), 2048U);
  EXPECT_THAT(uploads, testing::AllOf(testing::Gt(3000U), testing::Lt(1'000'000U)));
}

struct Fit {
  double widest_gap_rad = 0;
  double widest_open_rad = 0;  ///< Below the skirts.
};

/// Over the corner where three of the cube's faces meet.
Fit fit_of_patches(int relief_m) {
  const Scene scene =
      parse_scene("earth.origin = [45, 45, 0]\nterrain.relief = " + std::to_string(relief_m), "");
  constexpr PatchShape shape{8, 32};
  Quadtree tree(*scene.terrain, shape, 4096, [](const Patch&, std::uint32_t) {});
  const dvec3 head =
      scene.earth->world_of({35.2, 45.02, Queries(scene).height_of_terrain(35.2, 45.02) + 150});
  const dvec3 up = scene.earth->up_at(head);
  tree.begin_frame(head, false);
  const auto leaves = tree.select([](const Box&) { return true; }, true).leaves;
  // Each vertex of each rim and the length of its skirt, by the rules of shaders/terrain.vert.
  std::vector<std::vector<glm::dvec4>> rims;
  for (const auto* leaf : leaves) {
    const Patch& patch = leaf->patch;
    auto& rim = rims.emplace_back();
    for (const PatchVertex& vertex : std::span(patch.vertices).subspan(shape.grid_count())) {
      const dvec3 own = patch.centre + dvec3(vertex.position);
      const double sizes = glm::distance(own, head) / patch.key.size_m();
      const dvec3 slid =
          dvec3(vertex.to_parent) *
          std::clamp((sizes - morph_start_sizes) / (morph_end_sizes - morph_start_sizes), 0.0, 1.0);
      const double gap_m = std::max(glm::dot(slid, up), 0.0) +
                           std::max(sizes - 2 * morph_start_sizes, 0.0) * patch.key.size_m();
      rim.emplace_back(own + slid, std::min(0.01 * vertex.hang_m + gap_m, 1.0 * vertex.hang_m));
    }
  }
  Fit fit;
  std::size_t checked = 0;
  for (std::size_t i = 0; i < leaves.size(); ++i) {
    for (std::size_t v = 0; v < rims[i].size() && leaves[i]->nearest_m < 60'000;
         v += 3, ++checked) {
      const dvec3 point = rims[i][v];
      double gap_m = HUGE_VAL;
      double open_m = HUGE_VAL;
      for (std::size_t j = 0; j < leaves.size(); ++j) {
        const Patch& other = leaves[j]->patch;
        if (j == i || glm::distance(point, glm::clamp(point, other.bounds.low, other.bounds.high)) >
                          0.5 * other.key.size_m())
          continue;
        for (std::size_t w = 0; w < rims[j].size(); ++w) {
          const glm::dvec4 edge = rims[j][(w + 1) % rims[j].size()] - rims[j][w];
          const double along =
              glm::dot(point - dvec3(rims[j][w]), dvec3(edge)) / glm::dot(dvec3(edge), dvec3(edge));
          const glm::dvec4 near = rims[j][w] + edge * std::clamp(along, 0.0, 1.0);
          const dvec3 apart = point - dvec3(near);
          gap_m = std::min(gap_m, glm::length(apart));
          if (glm::length(apart) == gap_m)
            open_m = gap_m - (glm::dot(apart, up) > 0 ? rims[i][v].w : near.w);
        }
      }
      fit.widest_gap_rad = std::max(fit.widest_gap_rad, gap_m / glm::distance(point, head));
      fit.widest_open_rad = std::max(fit.widest_open_rad, open_m / glm::distance(point, head));
    }
  }
  EXPECT_GT(checked, 3000U);
  return fit;
}

TEST(Quadtree, TheMorphedPatchesMeetEdgeToEdge) {
  EXPECT_LT(fit_of_patches(1500).widest_gap_rad, 1e-5);
}

TEST(Quadtree, AmongCliffsTheSkirtsCloseWhatGapsThereAre) {
  const Fit fit = fit_of_patches(4000);
  EXPECT_GT(fit.widest_gap_rad, 1e-4);
  EXPECT_LT(fit.widest_open_rad, 1e-5);
}

TEST(Terrain, HidesWhatIsBehindItAndIsHiddenInTurn) {
  const display::Rig rig = square_wall(128);
  const display::HeadlessContext context;
  const auto drawn = [&](const std::string& entities, Culling culling) {
    const Scene scene =
        parse_scene(flat_earth +
                        "camera = { position = [0, 300, 0], orientation = [0, -30, 0] }\n"
                        "model = [{ name = 'box', shape = 'box' }]\n" +
                        entities,
                    "");
    Renderer renderer(scene, culling, {.quality = Quality::low});
    display::Output output(rig, 0);
    for (int frame = 0; frame < 3; ++frame) {
      renderer.begin_frame(Simulation(scene, rig).step(0));
      output.draw({}, [&](const display::TileView& tile) { renderer.draw(tile); });
    }
    return std::pair(renderer.objects_drawn(), renderer.patches_drawn());
  };
  const std::string buried =
      "entity = [{ model = 'box', position = [-50, -150, -400], grid = { count = [10, 1, 10], "
      "spacing = [10, 1, 10] } }]";
  const auto [objects, patches] = drawn(buried, Culling::frustum);
  EXPECT_EQ(objects, 100U);
  EXPECT_EQ(drawn(buried, Culling::occlusion).first, 0U);
  EXPECT_GT(patches, 50U);
  EXPECT_LT(drawn("entity = [{ model = 'box', position = [0, 300, -2], scale = [99, 99, 1] }]",
                  Culling::occlusion)
                .second,
            patches / 10);
}

TEST(Queries, TheCurveOfTheSeaHidesWhatTheFormulaSays) {
  const Scene scene = parse_scene(all_sea, "");
  Queries queries(scene);
  // Two masts of 100 m see each other across twice sqrt(2 R h), or 0.6416 degree of the equator.
  const dvec3 mast = scene.earth->world_of({0, 100, 100});
  EXPECT_FALSE(queries.line_of_sight(mast, scene.earth->world_of({0, 100.640, 100})));
  const Hit hit = queries.line_of_sight(mast, scene.earth->world_of({0, 100.643, 100})).value();
  EXPECT_NEAR(scene.earth->geodetic_of(hit.point).height_m, 0, 1e-3);
  EXPECT_GT(glm::dot(hit.normal, scene.earth->up_at(hit.point)), 0.9999);
  EXPECT_FALSE(hit.entity);
}

TEST(Queries, LinesOfSightInTheMountainsEndWhereSteppingAlongThemDoes) {
  const Scene scene = parse_scene(mountains, "");
  Queries queries(scene);
  std::mt19937 random(1);
  std::uniform_real_distribution<double> within(-0.06, 0.06);
  const auto clearance_m = [&](dvec3 point) {
    const Geodetic place = scene.earth->geodetic_of(point);
    return place.height_m - queries.height_of_terrain(place.latitude_deg, place.longitude_deg);
  };
  int blocked = 0;
  for (int trial = 0; trial < 24; ++trial) {
    std::array<dvec3, 2> ends{};
    for (dvec3& end : ends) {
      const glm::dvec2 at{45.4 + within(random), 45 + within(random)};
      end = scene.earth->world_of({at.x, at.y, queries.height_of_terrain(at.x, at.y) + 250});
    }
    const auto hit = queries.line_of_sight(ends[0], ends[1]);
    const dvec3 last = hit ? hit->point : ends[1];
    for (int step = 0; step < 500; ++step)
      ASSERT_GT(clearance_m(glm::mix(ends[0], last, step / 500.0)), -1.5) << trial;
    EXPECT_TRUE(!hit || std::abs(clearance_m(last)) < 1.5) << trial;
    blocked += hit ? 1 : 0;
  }
  EXPECT_THAT(blocked, testing::AllOf(testing::Gt(2), testing::Lt(22)));
}

TEST(Queries, ARunwayLevelsTheHillsUnderIt) {
  const Scene scene =
      parse_scene(mountains + "runway = [{ geodetic = [45.4, 45, 1234], heading = 0 }]", "");
  for (const double north_deg : {0.0, 0.01, 0.026})
    EXPECT_NEAR(Queries(scene).height_of_terrain(45.4 + north_deg, 45), 1234, 1e-3);
}

TEST(Queries, PickingFindsTheNearestEntityWhereTheStateHasIt) {
  const Scene scene = parse_scene(R"(
      camera = { position = [0, 0, 0], orientation = [90, 0, 0] }
      model = [{ name = 'box', shape = 'box' }]
      entity = [{ model = 'box', position = [50, -99, -99], grid = { count = [10, 100, 100], spacing = [3, 3, 3] } },
                { model = 'box', position = [20, 0, 0], scale = [4, 2, 2] }])",
                                  "");
  SceneState state = Simulation(scene, square_wall(8)).step(0);
  Queries queries(scene);
  queries.set_state(state);
  const Hit hit = queries.pick(dvec3(0), {0, 0, -1}).value();
  EXPECT_EQ(hit.entity, 1U);
  EXPECT_NEAR(hit.range_m, 18, 1e-9);
  EXPECT_NEAR(hit.normal.x, -1, 1e-9);
  EXPECT_NEAR(queries.line_of_sight(dvec3(0), {99, 0, 0}, 1).value().range_m, 49.5, 1e-9);
  EXPECT_FALSE(queries.line_of_sight({0, 1.5, 0}, {99, 1.5, 0}));
  state.entities[1].visible = false;
  state.entities[0].transform.pose.position.x = 30;
  queries.set_state(state);
  EXPECT_NEAR(queries.pick(dvec3(0), {0, 0, -1}).value().range_m, 29.5, 1e-9);
}

}  // namespace
}  // namespace cupola::test
