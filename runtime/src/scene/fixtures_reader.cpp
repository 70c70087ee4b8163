#include <cmath>
#include <numbers>

#include <fmt/core.h>

#include "airfield/runway.hpp"
#include "scene/reading.hpp"
#include "sim/random.hpp"

namespace cupola::runtime {
namespace {

constexpr std::size_t max_fixtures = 10'000;
constexpr Range candela{0, 1e9};
constexpr Range within_group_m{-1e5, 1e5};

Mount read_mount(const Table& table, const NameIndex& entities, const Scene& scene) {
  return {read_parent(table, entities), read_pose(table, scene)};
}

/// Hamlets and villages, on whatever land is low and near.
void scatter(const Table& table, const Scene& scene, LightPoint light, LightGroup& group) {
  table.allow({"count", "radius"});
  const int count = table.integer("count", {1, max_light_points});
  const double radius_m = table.number("radius", {1, within_group_m.most});
  const Earth& earth = *scene.earth;
  const Pose& frame = group.mount.pose;
  Terrain::Reader reader(*scene.terrain);
  Random random(scene.lights.size());
  const auto within = [&](double reach_m) {
    const double angle = random.between(0, 2 * std::numbers::pi);
    return glm::dvec3(std::cos(angle), 0, std::sin(angle)) * reach_m;
  };
  const glm::vec3 colour = light.colour;
  for (int tries = 0; std::ssize(group.points) < count && tries < 20 * count;) {
    const glm::dvec3 middle = within(radius_m * std::sqrt(random.unit()));
    const double size = std::pow(random.unit(), 4) * 250 + 2;
    const double ceiling_m = earth.origin().height_m + 900 * random.unit() * random.unit();
    for (int i = 0; i < size && std::ssize(group.points) < count; ++i, ++tries) {
      const glm::dvec3 flat =
          frame.position + frame.rotation * (middle + within(55 * std::sqrt(size) * random.unit()));
      const glm::dvec3 vertical = vertical_at(earth.geodetic_of(flat));
      const double height_m = reader.height_m(vertical, 30);
      if (height_m < scene.terrain->sea_level_m() + 1 || height_m > ceiling_m + 30 ||
          scene.terrain->is_levelled(vertical))
        continue;
      light.position =
          glm::inverse(frame.rotation) * (earth.above(vertical, height_m + 8) - frame.position);
      light.colour = random.unit() < 0.25 ? glm::mix(colour, glm::vec3(0.8, 0.9, 1), 0.8F) : colour;
      group.points.push_back(light);
    }
  }
}

Emitter read_emitter(const Table& table, const NameIndex& entities, const Scene& scene) {
  table.allow({"kind", "parent", "position", "geodetic", "rate", "life", "size", "rise", "color",
               "opacity"});
  using Kind = Emitter::Kind;
  const std::array<Emitter, 3> usual{{{{}, Kind::smoke, 4, 40, {3, 45}, 3, glm::dvec3(0.35), 0.4},
                                      {{}, Kind::fire, 40, 1.4, {3.5, 1}, 4, {1, 0.36, 0.06}, 0.5},
                                      {{}, Kind::trail, 5, 60, {5, 70}, 0, glm::dvec3(0.95), 0.6}}};
  const Emitter& like = usual[table.choice("kind", {"smoke", "fire", "trail"})];
  return {read_mount(table, entities, scene),
          like.kind,
          table.number("rate", {0.01, 10'000}, like.rate_hz),
          table.number("life", {0.01, 3600}, like.life_s),
          table.vec2("size", {0.001, 10'000}, like.size_m),
          table.number("rise", {-1000, 1000}, like.rise_m_s),
          table.vec3("color", share, like.colour),
          table.number("opacity", share, like.opacity)};
}

}  // namespace

LightGroup read_lights(const Table& table, const NameIndex& entities, const Scene& scene,
                       display::detail::Names more) {
  more.insert(more.end(), {"position", "orientation", "color", "intensity", "aim", "beam", "period",
                           "flash", "delay", "sequence", "only_by_night", "on_ground", "grid"});
  table.allow(more);
  refuse_together(table, "scatter", {"grid", "parent", "sequence"});
  require_earth(table, "scatter", scene);
  LightGroup group{.mount = read_mount(table, entities, scene),
                   .aim_deg = table.vec2("aim", {-360, 360}, glm::dvec2(0)),
                   .beam_deg = table.vec2("beam", {0.01, 360}, glm::dvec2(360)),
                   .period_s = table.number("period", {0.01, 1e6}, 0),
                   .flash_s = table.number("flash", {0.001, 1e6}, 0.1),
                   .only_by_night = table.flag("only_by_night", false),
                   .on_ground = table.flag("on_ground", false)};
  for (const char* key : {"flash", "delay", "sequence"}) {
    if (table.has(key) && !table.has("period"))
      table.fail(key, fmt::format(R"("{}" needs a "period".)", key));
  }
  const auto share_of_period = [&](std::string_view key) {
    return table.has(key) ? table.number(key, {-1e6, 1e6}) / group.period_s : 0;
  };
  const double delay = share_of_period("delay");
  const double sequence = share_of_period("sequence");
  LightPoint point{glm::vec3(0), static_cast<float>(glm::fract(delay)),
                   table.vec3("color", share, glm::dvec3(1)),
                   static_cast<float>(table.number("intensity", candela, 1000))};
  if (table.has("scatter")) {
    scatter(table.table("scatter"), scene, point, group);
    return group;
  }
  const Grid grid = read_grid(table, {1, max_light_points}, within_group_m);
  if (grid.size() > max_light_points)
    table.fail("grid",
               fmt::format("this is more than the limit of {} light points.", max_light_points));
  for (int i = 0; i < grid.size(); ++i) {
    point.position = grid.offset_of(i);
    point.delay = static_cast<float>(glm::fract(delay + i * sequence));
    group.points.push_back(point);
  }
  return group;
}

void read_runway(const Table& table, Scene& scene, std::vector<Pad>& pads) {
  table.allow(
      {"position", "geodetic", "heading", "length", "width", "number", "glide_slope", "approach"});
  const double heading_deg = table.number("heading", {0, 360});
  const Runway runway{
      table.number("length", {200, 10'000}, 3000), table.number("width", {15, 100}, 45),
      table.integer("number", {1, 36},
                    (static_cast<int>(std::lround(heading_deg / 10)) + 35) % 36 + 1),
      table.number("glide_slope", {1, 10}, 3), table.number("approach", {0, 1500}, 900)};
  const Ground ground = read_ground(table, scene, heading_deg);
  add_runway(scene, runway, ground);
  if (!scene.earth) return;
  pads.push_back(ground.pad({0, 0}, {0, -runway.length_m}, runway.width_m / 2 + 130));
  if (runway.approach_m > 0) pads.push_back(ground.pad({0, 0}, {0, runway.approach_m}, 40));
}

void read_fixtures(const Table& root, const NameIndex& entities, Scene& scene) {
  std::size_t points = 0;
  for (const Table& table : root.tables("light", max_fixtures)) {
    points +=
        scene.lights
            .emplace_back(read_lights(table, entities, scene, {"parent", "geodetic", "scatter"}))
            .points.size();
    if (points > max_light_points)
      table.fail({}, fmt::format("this brings the scene to {} light points, and the limit is {}.",
                                 points, max_light_points));
  }
  for (const Table& table : root.tables("lamp", max_fixtures)) {
    table.allow({"parent", "position", "geodetic", "orientation", "color", "intensity", "beam"});
    scene.lamps.push_back(
        {read_mount(table, entities, scene), table.vec3("color", share, glm::dvec3(1)),
         table.number("intensity", candela, 1000), table.number("beam", {0.1, 360}, 360)});
  }
  double particles = 0;
  for (const Table& table : root.tables("emitter", max_fixtures)) {
    const Emitter& emitter = scene.emitters.emplace_back(read_emitter(table, entities, scene));
    particles += emitter.rate_hz * emitter.life_s;
    if (particles > max_particles)
      table.fail({}, fmt::format("this brings the scene to {:.0f} particles, and the limit is {}. "
                                 "Lower its rate or life.",
                                 particles, max_particles));
  }
}

}  // namespace cupola::runtime
