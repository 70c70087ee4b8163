#include <algorithm>
#include <set>

#include <gtest/gtest.h>

#include "cupola/runtime/scene.hpp"

#include "support/scratch.hpp"

namespace cupola::runtime {
namespace {

std::vector<Instance> buildings_of(const Scene& scene) {
  std::vector<Instance> buildings = scene.entities.back().instances;
  std::erase_if(buildings, [&](const Instance& instance) {
    return scene.models[instance.model].materials[0].shading != Shading::facade;
  });
  return buildings;
}

std::vector<Instance> buildings_of(const std::string& keys) {
  return buildings_of(parse_scene("[city]\n" + keys, ""));
}

bool same(const Instance& a, const Instance& b) {
  return a.model == b.model && a.transform == b.transform;
}

TEST(City, HasAHundredThousandBuildingsOfManyShapes) {
  const auto buildings = buildings_of(read_scene(test::project_file("configs/scenes/city.toml")));
  EXPECT_EQ(buildings.size(), 100'000U);
  std::set<std::uint32_t> shapes;
  for (const Instance& building : buildings) shapes.insert(building.model);
  EXPECT_GE(shapes.size(), 30U);
}

TEST(City, FollowsItsSeedAndKeepsItsMiddleAsItGrows) {
  const auto small = buildings_of("buildings = 777\nseed = 5");
  ASSERT_EQ(small.size(), 777U);
  EXPECT_TRUE(std::equal(small.begin(), small.end(),
                         buildings_of("buildings = 5000\nseed = 5").begin(), same));
  EXPECT_FALSE(std::ranges::equal(small, buildings_of("buildings = 777\nseed = 6"), same));
}

TEST(City, NoShippedCameraPassesThroughABuilding) {
  for (const Scene& scene : {read_scene(test::project_file("configs/scenes/city.toml")),
                             read_scene(test::project_file("configs/scenes/flyover.toml"))}) {
    std::vector<Instance> buildings = buildings_of(scene);
    std::erase_if(buildings,
                  [](const Instance& b) { return glm::length(b.transform.pose.position) > 1800; });
    const Path& path = scene.paths.at(scene.camera.path.value());
    for (int step = 0; step < path.keys.back().time_s * 20; ++step) {
      const glm::dvec3 camera = pose_at(path, step / 20.0).position;
      ASSERT_TRUE(std::ranges::none_of(
          buildings,
          [&](const Instance& building) {
            const glm::dvec3 size = building.transform.scale;
            const glm::dvec3 gap = glm::abs(camera - building.transform.pose.position);
            return gap.y < size.y + 2 && std::max(gap.x, gap.z) < std::max(size.x, size.z) / 2 + 2;
          }))
          << "at " << step / 20.0 << " s";
    }
  }
}

}  // namespace
}  // namespace cupola::runtime
