#include "city/city.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "assets/shapes.hpp"
#include "city/buildings.hpp"
#include "sim/random.hpp"

namespace cupola::runtime {
namespace {

/// A block is four by four lots, within pavements. shaders/street.frag draws the same layout.
constexpr double lot_m = 24;

const std::array<glm::vec3, 8> masonry{{{0.62, 0.55, 0.44},
                                        {0.42, 0.2, 0.13},
                                        {0.7, 0.67, 0.6},
                                        {0.5, 0.36, 0.24},
                                        {0.45, 0.45, 0.45},
                                        {0.66, 0.5, 0.32},
                                        {0.3, 0.17, 0.13},
                                        {0.76, 0.72, 0.62}}};
const std::array<glm::vec3, 5> cladding{{{0.16, 0.26, 0.36},
                                         {0.12, 0.28, 0.28},
                                         {0.6, 0.63, 0.66},
                                         {0.07, 0.08, 0.1},
                                         {0.3, 0.22, 0.14}}};

/// 1 in the middle of a business district, falling toward 0 in the suburbs.
double centrality(glm::dvec2 at_m) {
  double most = 0;
  for (const glm::dvec4 district : {glm::dvec4(0, 0, 800, 1),
                                    {1900, -2300, 450, 0.7},
                                    {-2600, -900, 400, 0.6},
                                    {700, 2700, 400, 0.6}}) {
    const glm::dvec2 offset = (at_m - glm::dvec2(district)) / district.z;
    most = std::max(most, district.w / (1 + glm::dot(offset, offset)));
  }
  return most;
}

/// Blocks from the middle outward, more than enough of them.
std::vector<glm::ivec2> blocks_for(int buildings) {
  const int reach = 4 + static_cast<int>(std::sqrt(buildings / 10.0 / std::numbers::pi));
  std::vector<glm::ivec2> blocks;
  for (int z = -reach; z < reach; ++z) {
    for (int x = -reach; x < reach; ++x) blocks.emplace_back(x, z);
  }
  std::ranges::stable_sort(blocks, {}, [](glm::ivec2 block) {
    const glm::ivec2 doubled = 2 * block + 1;
    return doubled.x * doubled.x + doubled.y * doubled.y;
  });
  return blocks;
}

class Town {
 public:
  Town(Scene& scene, const CityPlan& plan)
      : to_build_(plan.buildings),
        spread_(plan.downtown_m / CityPlan().downtown_m),
        houses_(add_models(scene, house_meshes(), Shading::facade)),
        mid_rises_(add_models(scene, mid_rise_meshes(), Shading::facade)),
        towers_(add_models(scene, tower_meshes(), Shading::facade)),
        street_(add_models(scene, {plane_mesh()}, Shading::street).front()),
        tree_(add_models(scene, {tree_mesh()}, Shading::lit).front()) {}

  void add_block(glm::ivec2 block, Random random) {
    const glm::dvec2 middle = (glm::dvec2(block) + 0.5) * street_spacing_m;
    const double central = centrality(middle / spread_);
    const bool park = random.unit() < 0.04 && glm::length(middle) > 2 * street_spacing_m;
    const double greenness = park ? 1 : std::clamp(1.1 - central * 14, 0.0, 0.8);
    instances_.push_back({street_,
                          {{{middle.x, 0, middle.y}}, {street_spacing_m, 1, street_spacing_m}},
                          {1, 1, 1, greenness}});
    light_streets(middle, central);
    if (central > 0.4) plant_avenues(block, middle, random);
    for (int tree = 0; park && tree < 24; ++tree) {
      const double x = random.between(-44, 44);
      add_tree(middle + glm::dvec2(x, random.between(-44, 44)), 14, random);
    }
    if (park) return;
    for (const glm::dvec2 quarter : quarters) {
      const glm::dvec2 at = middle + quarter * lot_m;
      if (random.unit() < (central - 0.25) * 0.55) {
        add_tower(at, central, random);
        continue;
      }
      for (const glm::dvec2 lot : quarters) add_on_lot(at + lot * (lot_m / 2), central, random);
    }
  }

  [[nodiscard]] bool finished() const { return to_build_ == 0; }
  [[nodiscard]] std::vector<Instance> take_instances() { return std::move(instances_); }
  [[nodiscard]] std::vector<LightPoint> take_lights() { return std::move(lights_); }

 private:
  static constexpr std::array<glm::dvec2, 4> quarters{{{-1, -1}, {1, -1}, {-1, 1}, {1, 1}}};

  static std::vector<std::uint32_t> add_models(Scene& scene, std::vector<Mesh> meshes,
                                               Shading shading) {
    std::vector<std::uint32_t> indices;
    for (Mesh& mesh : meshes) {
      indices.push_back(static_cast<std::uint32_t>(scene.models.size()));
      scene.models.push_back(model_of(std::move(mesh), {.shading = shading, .roughness = 1}));
    }
    return indices;
  }

  /// shaders/street.frag draws their pools of light.
  void light_streets(glm::dvec2 middle, double central) {
    const glm::vec3 colour = central > 0.3 ? glm::vec3(1, 0.8, 0.55) : glm::vec3(1, 0.55, 0.16);
    for (const double along : {-40.0, 0.0, 40.0}) {
      for (const glm::dvec2 at : {glm::dvec2(along, 52), {52, along}, {along, -52}, {-52, along}})
        lights_.push_back({{middle.x + at.x, 8, middle.y + at.y}, 0, colour, 250});
    }
  }

  /// Downtown, the two streets through the origin are lined with trees.
  void plant_avenues(glm::ivec2 block, glm::dvec2 middle, Random& random) {
    for (const int axis : {0, 1}) {
      if (block[axis] != 0 && block[axis] != -1) continue;
      for (int i = -2; i <= 2; ++i) {
        glm::dvec2 at = middle + 18.0 * i;
        at[axis] = block[axis] == 0 ? 9.3 : -9.3;
        add_tree(at, 7.5, random);
      }
    }
  }

  void add_tree(glm::dvec2 at, double height_m, Random& random) {
    const double size_m = height_m * random.between(0.75, 1.15);
    const glm::dquat turn = display::rotation_from_degrees({random.between(0, 360), 0, 0});
    instances_.push_back({tree_,
                          {{{at.x, 0, at.y}, turn}, glm::dvec3(0.75, 1, 0.75) * size_m},
                          {random.between(0.7, 1.4), random.between(0.8, 1.1), 1, 1}});
  }

  void add_tower(glm::dvec2 at, double central, Random& random) {
    const double chance = random.unit();
    const double height_m = 70 + central * (50 + 250 * chance * chance);
    const glm::dvec3 size{random.between(38, 46), height_m, random.between(38, 46)};
    const bool glazed = random.unit() < 0.65;
    add_building(random.pick(towers_), at, size, glazed, random);
  }

  void add_on_lot(glm::dvec2 at, double central, Random& random) {
    const double chance = random.unit();
    if (random.unit() > central * 9) {
      const glm::dvec3 size{random.between(13, 20), 8 + 6 * chance, random.between(11, 17)};
      return add_building(random.pick(houses_), at, size, false, random);
    }
    const double height_m = 14 + 10 * random.unit() + central * (15 + 60 * chance * chance);
    const glm::dvec3 size{random.between(20.5, 23.6), height_m, random.between(20.5, 23.6)};
    const bool glazed = random.unit() < central * 0.3;
    add_building(random.pick(mid_rises_), at, size, glazed, random);
  }

  void add_building(std::uint32_t model, glm::dvec2 at, glm::dvec3 size_m, bool glazed,
                    Random& random) {
    if (finished()) return;
    --to_build_;
    const double yaw_deg = 90 * std::floor(random.between(0, 4));
    const glm::dvec3 colour = glazed ? random.pick(cladding) : random.pick(masonry);
    const double shade = random.between(0.8, 1.1);
    const double glazing = glazed ? random.between(0.7, 1) : random.between(0, 0.45);
    instances_.push_back(
        {model,
         {{{at.x, 0, at.y}, display::rotation_from_degrees({yaw_deg, 0, 0})}, size_m},
         {colour * shade, glazing}});
  }

  int to_build_;
  double spread_;
  std::vector<std::uint32_t> houses_;
  std::vector<std::uint32_t> mid_rises_;
  std::vector<std::uint32_t> towers_;
  std::uint32_t street_;
  std::uint32_t tree_;
  std::vector<Instance> instances_;
  std::vector<LightPoint> lights_;
};

}  // namespace

double add_city(Scene& scene, const CityPlan& plan, const Ground& ground) {
  Town town(scene, plan);
  double radius_m = 0;
  for (const glm::ivec2 block : blocks_for(plan.buildings)) {
    if (town.finished()) break;
    town.add_block(block, Random(plan.seed, block));
    radius_m = glm::length((glm::dvec2(block) + 0.5) * street_spacing_m) + 0.71 * street_spacing_m;
  }
  Entity city{"city", {{ground.frame()}}, {}, town.take_instances()};
  if (scene.earth) {
    for (Instance& instance : city.instances)
      instance.transform.pose = ground.draped(instance.transform.pose);
    LightGroup lamps{
        .mount = {no_parent, ground.frame()}, .points = town.take_lights(), .only_by_night = true};
    for (LightPoint& lamp : lamps.points) lamp.position = ground.draped({lamp.position}).position;
    scene.lights.push_back(std::move(lamps));
  }
  scene.entities.push_back(std::move(city));
  return radius_m;
}

}  // namespace cupola::runtime
