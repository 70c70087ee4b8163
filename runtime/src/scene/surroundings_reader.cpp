#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "cupola/display/detail/file_scope.hpp"

#include "scene/built_in.hpp"
#include "scene/reading.hpp"

namespace cupola::runtime {
namespace {

namespace fs = std::filesystem;

constexpr Range altitude_m{-500, 30'000};
constexpr std::size_t max_terrain_files = 256;
constexpr double midsummer_2026_utc_s = 1'782'043'200;
constexpr double no_sea_m = -20'000;
/// From about here a file with no overviews is slow to show from afar.
constexpr int large_side = 16'384;

glm::dvec3 toward_bearing(double degrees) {
  return display::rotation_from_degrees({degrees, 0, 0}) * glm::dvec3(0, 0, -1);
}

void read_earth(const Table& table, Scene& scene) {
  table.allow({"origin", "time", "time_rate", "stars", "altazimuth_grid", "equatorial_grid"});
  const Earth& earth = scene.earth.emplace(read_geodetic(table, "origin"));
  const Moment moment = table.has("time") ? read_moment(table) : Moment{10.5 * 3600, true};
  scene.conditions.utc_s = moment.utc_s(midsummer_2026_utc_s, earth.origin().longitude_deg);
  scene.conditions.clock_rate = table.number("time_rate", time_rates, 1);
  scene.stars = table.flag("stars", true);
  scene.altazimuth_grid = table.flag("altazimuth_grid", false);
  scene.equatorial_grid = table.flag("equatorial_grid", false);
  if (scene.stars && built_in_file("BSC").empty())
    scene.warnings.push_back(display::located(
        table.place(),
        "there are no stars, since this Cupola was built without Xplanet's catalogue."));
}

void read_sky(const Table& sun, const Table& sky, const fs::path& file, Environment& environment) {
  const glm::dvec3 usual = display::degrees_toward(environment.toward_sun);
  const glm::dvec3 aim(sun.number("azimuth", {-360, 360}, usual.x),
                       sun.number("elevation", {-90, 90}, usual.y), 0);
  environment.toward_sun = display::rotation_from_degrees(aim) * glm::dvec3(0, 0, -1);
  environment.sun = sun.vec3("color", light, environment.sun);

  sky.allow({"zenith", "horizon", "ground", "image", "brightness"});
  refuse_together(sky, "image", {"zenith", "horizon", "ground"});
  environment.zenith = sky.vec3("zenith", light, environment.zenith);
  environment.horizon = sky.vec3("horizon", light, environment.horizon);
  environment.ground = sky.vec3("ground", light, environment.ground);
  const std::vector<std::string> images = one_or_more(sky, "image");
  if (images.size() > 1 && images.size() != 6)
    sky.fail(
        "image",
        "a sky is one equirectangular image, or six: right, left, top, bottom, front and back.");
  const auto brightness = static_cast<float>(sky.number("brightness", light, 1));
  for (const std::string& image : images) {
    for (glm::vec3& pixel :
         environment.sky_images
             .emplace_back(read_image(sky, "image", image, file, display::decode_light))
             .pixels)
      pixel = glm::min(pixel * brightness, 10'000.0F);
  }
}

std::vector<std::unique_ptr<Dataset>> open_all(const Table& table, std::string_view key,
                                               const fs::path& file, Scene& scene) {
  const std::vector<std::string> names = one_or_more(table, key);
  if (names.size() > max_terrain_files)
    table.fail(key, fmt::format("there are {} files, and the limit is {}. Join them with gdalwarp.",
                                names.size(), max_terrain_files));
  const bool shared = table.flag("shared", false);
  std::vector<std::unique_ptr<Dataset>> opened;
  for (const std::string& name : names) {
    try {
      const fs::path path =
          shared ? file.parent_path() / name : display::detail::path_beside(file, name);
      const fs::path real = shared ? path : display::detail::real_file(path);
      if (!display::detail::stamp_of(real).exists)
        throw display::InputError({path.string()}, "there is no such file.");
      const Dataset& dataset =
          *opened.emplace_back(std::make_unique<Dataset>(path, real, key == "imagery"));
      if (std::max(dataset.size().x, dataset.size().y) > large_side && !dataset.has_overviews()) {
        scene.warnings.push_back(display::located(
            {path.string()},
            "it has no overviews, so it will be slow to appear. Add them with gdaladdo."));
      }
    } catch (const display::InputError& error) {
      table.fail(key, error.what());
    }
  }
  return opened;
}

}  // namespace

void read_weather(const Table& root, const Scene& scene, Conditions& now) {
  const Table fog = root.table("fog");
  fog.allow({"visibility", "ground"});
  now.visibility_m = fog.number("visibility", {0.01, 1e12}, 0);
  require_earth(fog, "ground", scene);
  fog.table("ground").allow({"top", "visibility"});
  if (const Table ground = fog.table("ground"); ground.has("top") || ground.has("visibility")) {
    now.ground_fog_top_m = ground.number("top", altitude_m);
    now.ground_fog_visibility_m = ground.number("visibility", {1, 1e6});
  }

  const Table wind = root.table("wind");
  wind.allow({"from", "speed"});
  const glm::dvec3 blows =
      toward_bearing(wind.number("from", {-360, 360}, 0)) * -wind.number("speed", {0, 150}, 0);
  now.wind_m_s = {blows.x, blows.z};

  const Table falling = root.table("precipitation");
  falling.allow({"rain", "snow"});
  now.rain = falling.number("rain", share, 0);
  now.snow = falling.number("snow", share, 0);

  require_earth(root, "cloud", scene);
  const std::vector<Table> clouds = root.tables("cloud", max_cloud_layers);
  for (std::size_t i = 0; i < clouds.size(); ++i) {
    clouds[i].allow({"base", "top", "cover"});
    const double base_m = clouds[i].number("base", altitude_m);
    now.clouds[i] = {base_m, clouds[i].number("top", {base_m + 10, base_m + 15'000}, base_m + 400),
                     clouds[i].number("cover", share, 0.5)};
  }
}

void read_surroundings(const Table& root, const fs::path& file, Scene& scene) {
  const Table sun = root.table("sun");
  if (root.has("earth")) {
    read_earth(root.table("earth"), scene);
    refuse_together(root, "earth", {"sky"});
    sun.allow({"shadows"});
  } else {
    sun.allow({"azimuth", "elevation", "color", "shadows"});
    read_sky(sun, root.table("sky"), file, scene.environment);
  }
  scene.shadows = sun.flag("shadows", root.has("earth"));
  read_weather(root, scene, scene.conditions);
}

void read_terrain(const Table& root, const fs::path& file, std::vector<Pad> pads, Scene& scene) {
  require_earth(root, "terrain", scene);
  if (!scene.earth) return;
  const Table table = root.table("terrain");
  table.allow({"elevation", "imagery", "shared", "memory", "sea", "seed", "relief", "coast"});
  refuse_together(table, "elevation", {"relief", "coast"});
  Terrain::Settings settings{.landscape = {}, .pads = std::move(pads)};
  settings.memory_bytes = static_cast<std::size_t>(table.integer("memory", {96, 1 << 20}, 512))
                          << 20;
  if (!table.flag("sea", table.has("elevation") || table.has("coast")))
    settings.sea_level_m = no_sea_m;
  Landscape& land = settings.landscape;
  land.seed = static_cast<std::uint32_t>(table.integer("seed", {0, INT32_MAX}, 1)) * 101;
  land.plain_m = scene.earth->origin().height_m;
  land.relief_m = table.number("relief", {0, 6000}, land.relief_m);
  if (const Table coast = table.table("coast"); table.has("coast")) {
    coast.allow({"bearing", "distance"});
    land.coast = {toward_bearing(coast.number("bearing", {-360, 360})),
                  coast.number("distance", {-1e8, 1e8})};
  }
  auto elevation = open_all(table, "elevation", file, scene);
  auto imagery = open_all(table, "imagery", file, scene);
  scene.terrain = std::make_shared<const Terrain>(*scene.earth, std::move(settings),
                                                  std::move(elevation), std::move(imagery));
}

}  // namespace cupola::runtime
