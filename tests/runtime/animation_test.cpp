#include <numbers>

#include "cupola/runtime/queries.hpp"
#include "cupola/runtime/simulation.hpp"

#include "assets/posing.hpp"
#include "runtime/drawing.hpp"

namespace cupola::test {
namespace {

using namespace runtime;
using glm::dvec3;
using Target = Track::Target;

/// A red square of one metre, four metres ahead, whose model has a root and an arm.
Scene square_with(const std::function<void(Model&)>& change) {
  Scene scene =
      parse_scene(darkness +
                      "model = [{ name = 'm', shape = 'card', color = [1, 0, 0], unlit = true }]\n"
                      "entity = [{ model = 'm', position = [0, -0.5, -4] }]",
                  "");
  scene.models[0].nodes = {{"root"}, {"arm", 0}};
  scene.models[0].parts[0].node = 0;
  change(scene.models[0]);
  return scene;
}

/// Where its middle is seen, in metres, and its area.
dvec3 seen(const Scene& scene, double time_s) {
  const Picture picture =
      render_outputs(square_wall(160), scene, {.camera = {}, .start_s = time_s})[0];
  return {(centre_of_light(picture).value() - 80.0) * glm::dvec2(1, -1) / 20.0,
          total_light(picture).r / 400};
}

MATCHER_P(IsNear, expected, "") {
  *result_listener << arg.x << ", " << arg.y << ", " << arg.z;
  return glm::distance(arg, expected) < 0.03;
}

TEST(Animation, ANodeMovesTurnsAndStartsAgain) {
  const float half = std::numbers::sqrt2_v<float> / 2;
  const Scene scene = square_with([&](Model& model) {
    model.animations = {{"",
                         4,
                         {{0, Target::position, {0, 2}, {0, 0, 0, 2, 0, 0}},
                          {0, Target::rotation, {2, 4}, {0, 0, 0, 1, 0, 0, half, half}}}}};
  });
  EXPECT_THAT(seen(scene, 1), IsNear(dvec3(1, 0, 1)));
  EXPECT_THAT(seen(scene, 403), IsNear(dvec3(2 - half / 2, half / 2 - 0.5, 1)));
}

TEST(Animation, ASkinFollowsItsJointsOutOfItsOwnBounds) {
  const Scene scene = square_with([](Model& model) {
    Mesh& mesh = model.meshes[0];
    mesh.joints = {{glm::mat4(1), 0}, {glm::mat4(1), 1}};
    // The top edge is half on the arm.
    for (const Vertex& vertex : mesh.vertices)
      mesh.influences.push_back({{0, 1, 0, 0}, {1, vertex.position.y, 0, 0}});
    model.animations = {{"", 9, {{1, Target::position, {0, 1}, {0, 0, 0, 0, 4, 0}}}}};
  });
  EXPECT_THAT(seen(scene, 1), IsNear(dvec3(0, 1, 3)));
  Queries queries(scene);
  EXPECT_FALSE(queries.line_of_sight({0, 2, 0}, {0, 2, -9}));
  queries.set_state(Simulation(scene, square_wall(8)).step(1));
  EXPECT_TRUE(queries.line_of_sight({0, 2, 0}, {0, 2, -9}));
}

TEST(Animation, AMorphBlendsTowardItsShape) {
  const Scene scene = square_with([](Model& model) {
    Morph wider{{}, std::vector<glm::vec3>(4)};
    for (const Vertex& vertex : model.meshes[0].vertices)
      wider.positions.emplace_back(2 * vertex.position.x, 0, 0);
    model.meshes[0].morphs = {wider};
    model.animations = {{"", 2, {{0, Target::morph_weights, {0, 2}, {0, 1}}}}};
  });
  EXPECT_THAT(seen(scene, 1), IsNear(dvec3(0, 0, 2)));
}

TEST(Parts, MoveAndVanishByNameOnOneEntityAlone) {
  const std::string two =
      "model = [{ name = 'jet', shape = 'airliner' }]\n[[entity]]\nname = 'a'\nmodel = 'jet'\n"
      "[[entity]]\nmodel = 'jet'\nposition = [100, 0, 0]\n[[entity]]\nparent = 'a'\n";
  const auto lowest = [&](const std::string& part, double x) {
    const Scene scene = parse_scene(two + part, "");
    return Queries(scene).line_of_sight({x, -9, -13}, {x, 9, -13}).value().point.y;
  };
  EXPECT_NEAR(lowest("part = 'gear'\nposition = [0, 1, 0]", 0), -2.6, 0.02);
  EXPECT_NEAR(lowest("part = 'gear'\nposition = [0, 1, 0]", 100), -3.6, 0.02);
  EXPECT_GT(lowest("part = 'gear'\nvisible = false", 0), -2.1);
  EXPECT_THAT(error_of([&] { lowest("part = 'gaer'", 0); }),
              testing::HasSubstr(R"(Did you mean "gear"?)"));

  const auto picture = [&](const char* part) {
    return draw(telescope(64, 40),
                "camera = { position = [0, -2, -22], orientation = [180, 0, 0] }\n" + two + part);
  };
  EXPECT_GT(
      pixels_differing(picture("part = 'gear'"), picture("part = 'gear'\nvisible = false"), 9),
      50U);
}

TEST(Billboards, FaceTheViewersPositionFromEverySide) {
  const auto area_from = [](const char* kind, dvec3 orientation) {
    const glm::dquat turn = display::rotation_from_degrees(orientation);
    const Picture picture = draw(
        telescope(100, 2 * glm::degrees(std::atan(0.01))),
        darkness + fmt::format("model = [{{ name = 'm', shape = 'card', color = [1, 0, 0], unlit = "
                               "true, billboard = '{}' }}]\nentity = [{{ model = 'm' }}]",
                               kind),
        "s.toml", {.camera = Pose{turn * dvec3(0, 0, 200), turn}});
    return total_light(picture).r / 625;
  };
  EXPECT_NEAR(area_from("none", {60, 0, 0}), 0.5, 0.02);
  EXPECT_NEAR(area_from("upright", {110, 0, 0}), 1, 0.02);
  EXPECT_NEAR(area_from("upright", {200, -60, 0}), 0.5, 0.02);
  EXPECT_NEAR(area_from("facing", {200, -60, 0}), 1, 0.02);
}

TEST(LevelsOfDetail, AreMadeOnImportAndExactlyOneIsDrawnWhichStraysByAboutAPixel) {
  const Scratch scratch;
  std::string ball;
  constexpr int rings = 100;
  for (int i = 0; i < rings * rings; ++i) {
    const glm::dvec2 angle = glm::dvec2(glm::ivec2(i % rings, i / rings)) * std::numbers::pi /
                             glm::dvec2(rings / 2.0, rings - 1);
    const dvec3 p(std::sin(angle.y) * std::cos(angle.x), std::cos(angle.y),
                  std::sin(angle.y) * std::sin(angle.x));
    ball += fmt::format("v {0} {1} {2}\nvn {0} {1} {2}\n", p.x, p.y, p.z);
    const int next = i - i % rings + (i + 1) % rings + 1;
    if (i >= rings)
      ball += fmt::format("f {0}//{0} {1}//{1} {2}//{2} {3}//{3}\n", i + 1, i + 1 - rings,
                          next - rings, next);
  }
  scratch.write("ball.obj", ball);
  Scene scene = parse_scene(
      darkness + "model = [{ name = 'm', file = 'ball.obj' }]\nentity = [{ model = 'm' }]",
      scratch / "s.toml");
  Mesh& mesh = scene.models[0].meshes[0];
  ASSERT_GE(mesh.levels.size(), 2U);
  EXPECT_LT(mesh.levels.back().indices.size(), mesh.indices.size() / 10);
  for (Material& material : scene.models[0].materials)
    material = {.shading = Shading::unlit, .double_sided = true};
  const auto radius_at = [&](double range_m) {
    const Picture picture =
        render_outputs(square_wall(400), scene, {.camera = Pose{{0, 0, range_m}}})[0];
    return std::sqrt(total_light(picture).r / std::numbers::pi);
  };
  for (const double range_m : {1.8, 3.0, 6.0, 12.0, 40.0})
    EXPECT_NEAR(radius_at(range_m), 200 / std::sqrt(range_m * range_m - 1), 1);
  // With the coarser levels emptied, only the finest can be seen.
  for (Simplified& level : mesh.levels) level.indices.assign(3, 0);
  EXPECT_GT(radius_at(1.8), 100);
  EXPECT_EQ(radius_at(40), 0);
}

TEST(Transparency, TheTrianglesOfOneMeshAreBlendedFromFarToNearFromBothSides) {
  Scene scene = parse_scene(darkness +
                                "model = [{ name = 'm', shape = 'card', color = [1, 1, 1], opacity "
                                "= 0.5, unlit = true }]\n"
                                "entity = [{ model = 'm', position = [0, -0.5, 0] }]",
                            "");
  Mesh& mesh = scene.models[0].meshes[0];
  for (std::size_t i = 0; i < 4; ++i) {
    Vertex behind = mesh.vertices[i];
    behind.position.z = -1;
    behind.colour = {0, 0, 1, 1};
    mesh.vertices[i].colour = {1, 0, 0, 1};
    mesh.vertices.push_back(behind);
  }
  mesh.indices.insert(mesh.indices.end(), {4, 5, 6, 4, 6, 7});
  const auto from = [&](double z, double yaw) {
    return render_outputs(
               square_wall(32), scene,
               {.camera = Pose{{0, 0, z}, display::rotation_from_degrees({yaw, 0, 0})}})[0]
        .at(16, 15);
  };
  EXPECT_THAT(from(3, 0), Shows(0.5, 0.0, 0.25));
  EXPECT_THAT(from(-4, 180), Shows(0.25, 0.0, 0.5));
}

TEST(Formats, EveryOrdinaryModelOfAssimpsTestsLoadsOrIsRefusedWithTheReason) {
  for (const auto& [folder, extension] :
       {std::pair("OBJ", ".obj"), {"FBX", ".fbx"}, {"Collada", ".dae"}, {"AC", ".ac"}}) {
    int loaded = 0;
    int refused = 0;
    int unreadable = 0;
    for (const auto& entry :
         fs::directory_iterator(fs::path("/usr/share/assimp/models") / folder)) {
      if (strcasecmp(entry.path().extension().c_str(), extension) != 0) continue;
      try {
        const Scene scene = read_scene(entry.path());
        Poses poses(scene);
        poses.update(Simulation(scene, square_wall(8)).step(0.7));
        for (const Part& part : scene.models[0].parts) {
          const glm::vec3 first = poses.vertices_of(0, part.mesh).at(0).position;
          EXPECT_TRUE(
              std::isfinite(glm::length(poses.model_from_mesh(0, 0, part) * glm::dvec4(first, 1))))
              << entry.path();
        }
        ++loaded;
      } catch (const display::InputError& error) {
        std::cout << error.what() << '\n';
        EXPECT_THAT(error.what(), testing::StartsWith(entry.path().string() + ':'));
        ++refused;
        if (!std::string_view(error.what()).ends_with("no triangles to draw.")) ++unreadable;
      }
    }
    std::cout << folder << ": " << loaded << " load, and " << refused << " are refused\n";
    // Assimp itself cannot read one file of most formats.
    EXPECT_GT(loaded, refused) << folder;
    EXPECT_LE(unreadable, 1) << folder;
  }
}

}  // namespace
}  // namespace cupola::test
