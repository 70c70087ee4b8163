#include "sky/atmosphere.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace cupola::runtime {
namespace {

using display::FloatImage;
using std::numbers::pi;

constexpr double top_m = 100'000;
constexpr double ground_albedo = 0.15;
/// Below this sine of the sun's elevation there is no twilight left.
constexpr double night_sine = -0.31;
/// Things fade toward the light of the air that is before them. At dusk that is in shadow, while
/// the air far beyond still shines.
constexpr double near_air_m = 30'000;

struct Air {
  glm::dvec3 molecules;  ///< Scattering, per metre.
  double aerosol;
  glm::dvec3 extinction;
};

/// The coefficients are means over the display's primaries. Those of three single wavelengths would
/// make twilight purple.
Air air_at(double altitude_m) {
  const double h = std::max(altitude_m, 0.0);
  const glm::dvec3 molecules = glm::dvec3(6.6e-6, 12.3e-6, 29.4e-6) * std::exp(-h / 8000);
  const double aerosol = 3.996e-6 * std::exp(-h / aerosol_height_m);
  const glm::dvec3 ozone =
      glm::dvec3(2.29e-6, 1.54e-6, 0.05e-6) * std::max(0.0, 1 - std::abs(h - 25'000) / 15'000);
  return {molecules, aerosol, molecules + aerosol / 0.9 + ozone};
}

/// One step of a ray through the air.
struct Step {
  double range_m;
  double radius_m;
  glm::dvec3 from_molecules;  ///< The share of the light there that this step scatters to the eye.
  glm::dvec3 from_aerosol;
};

struct Ray {
  std::vector<Step> steps;
  glm::dvec3 clear{1};  ///< Through all of it.
  glm::dvec3 scattered{0};
  double length_m = 0;
  bool grounded = false;
};

Ray trace(double altitude_m, double sine, int steps, double most_m = HUGE_VAL) {
  const double r = earth_radius_m + altitude_m;
  const auto to_sphere = [&](double radius_m, double side) {
    return -r * sine +
           side * std::sqrt(std::max(0.0, r * r * (sine * sine - 1) + radius_m * radius_m));
  };
  Ray ray;
  ray.grounded = sine < horizon_sine(altitude_m) - 1e-9;
  ray.length_m = std::max(
      ray.grounded ? to_sphere(earth_radius_m, -1) : to_sphere(earth_radius_m + top_m, 1), 1.0);
  ray.length_m = std::min(ray.length_m, most_m);
  // Steps are short where the air is thick: at the eye, or at the ground.
  const auto range_at = [&](double i) {
    const double s = i / steps;
    return ray.length_m * (ray.grounded ? s * (2 - s) : s * s);
  };
  for (int i = 0; i < steps; ++i) {
    const double range_m = range_at(i + 0.5);
    const double radius_m = std::sqrt(r * r + range_m * (range_m + 2 * r * sine));
    const Air air = air_at(radius_m - earth_radius_m);
    const glm::dvec3 through = glm::exp(-air.extinction * (range_at(i + 1) - range_at(i)));
    const glm::dvec3 path = ray.clear * (1.0 - through) / air.extinction;
    ray.steps.push_back({range_m, radius_m, path * air.molecules, path * air.aerosol});
    ray.scattered += path * (air.molecules + air.aerosol);
    ray.clear *= through;
  }
  return ray;
}

template <typename Value>
FloatImage tabulate(glm::ivec2 size, Value value) {
  FloatImage table(size, glm::vec3(0));
  for (int y = 0; y < size.y; ++y) {
    const double v = y / (size.y - 1.0);
    for (int x = 0; x < size.x; ++x) table.at(x, y) = value(x / (size.x - 1.0), v * v * top_m);
  }
  return table;
}

glm::dvec3 look_up(const FloatImage& table, double u, double altitude_m) {
  const glm::dvec2 at(u, std::sqrt(std::max(altitude_m, 0.0) / top_m));
  return display::bilinear(table.size,
                           (at * glm::dvec2(table.size - 1) + 0.5) / glm::dvec2(table.size),
                           [&](int x, int y) { return table.at(x, y); });
}

/// The light that has been scattered more than once, taken to be the same from all sides.
glm::dvec3 diffuse_at(double altitude_m, double sun_sine) {
  // Logarithms, since twilight fades by a factor for each degree.
  static const FloatImage table = tabulate({48, 12}, [](double u, double altitude) {
    const double sun_y = night_sine + (1 - night_sine) * u * u;
    const glm::dvec2 sun(std::sqrt(std::max(0.0, 1 - sun_y * sun_y)), sun_y);
    constexpr int directions = 40;
    glm::dvec3 once(0);
    glm::dvec3 again(0);
    for (int i = 0; i < directions; ++i) {
      const double sine = 1 - 2 * (i + 0.5) / directions;
      const double toward_sun =
          sine * sun.y + std::sqrt(1 - sine * sine) * std::cos(2.39996 * i) * sun.x;
      const Ray ray = trace(altitude + 1, sine, 10);
      const auto sun_at = [&](double range_m, double radius_m) {
        return ((earth_radius_m + altitude) * sun.y + range_m * toward_sun) / radius_m;
      };
      for (const Step& step : ray.steps) {
        once += (step.from_molecules + step.from_aerosol) / (4 * pi) *
                sunlight_at(step.radius_m - earth_radius_m, sun_at(step.range_m, step.radius_m));
      }
      if (const double lit = sun_at(ray.length_m, earth_radius_m); ray.grounded && lit > 0)
        once += ray.clear * sunlight_at(0, lit) * (lit * ground_albedo / pi);
      again += ray.scattered;
    }
    return glm::log(once / (double{directions} - again) + 1e-12);
  });
  return glm::exp(look_up(table, std::sqrt(std::max(0.0, sun_sine - night_sine) / (1 - night_sine)),
                          altitude_m));
}

/// Cornette and Shanks's, with the part of the peak that the table's columns can hold.
double aerosol_phase(double cosine) {
  constexpr double g = 0.7;
  const double spread = 1 + g * g - 2 * g * cosine;
  return 3 / (8 * pi) * (1 - g * g) / (2 + g * g) * (1 + cosine * cosine) /
         (spread * std::sqrt(spread));
}

}  // namespace

glm::dvec3 extinction_per_metre(double altitude_m) { return air_at(altitude_m).extinction; }

double horizon_sine(double altitude_m) {
  const double ratio = earth_radius_m / (earth_radius_m + std::max(altitude_m, 0.0));
  return -std::sqrt(1 - ratio * ratio);
}

glm::dvec3 sunlight_at(double altitude_m, double sun_sine) {
  static const FloatImage table = tabulate({64, 32}, [](double u, double altitude) {
    return trace(altitude, glm::mix(horizon_sine(altitude), 1.0, u * u), 32).clear;
  });
  const double horizon = horizon_sine(altitude_m);
  const double above = sun_sine - horizon;
  constexpr double disc = 0.008;
  if (above < -disc) return glm::dvec3(0);
  return look_up(table, std::sqrt(std::max(above, 0.0) / (1 - horizon)), altitude_m) *
         glm::smoothstep(-disc, disc, above);
}

double row_sine(int row, double altitude_m) {
  const double from_horizon = 2.0 * row / (SkyView::size.y - 1) - 1;
  return glm::mix(horizon_sine(altitude_m), from_horizon < 0 ? -1.0 : 1.0,
                  from_horizon * from_horizon);
}

SkyView view_sky(double altitude_m, double sun_sine) {
  altitude_m = std::clamp(altitude_m, 1.0, top_m - 1000);
  constexpr glm::ivec2 size = SkyView::size;
  SkyView sky{{size, glm::vec3(0)}, {size, glm::vec3(0)}};
  const double twilight = glm::smoothstep(night_sine, night_sine + 0.14, sun_sine);
  const double sun_level = std::sqrt(1 - sun_sine * sun_sine);
  const auto azimuth_at = [&](double column) {
    return 2 * std::asin(std::clamp(column / (size.x - 1), 0.0, 1.0));
  };
  for (int row = 0; row < size.y; ++row) {
    const double sine = row_sine(row, altitude_m);
    const double level = std::sqrt(std::max(0.0, 1 - sine * sine));
    const double band = (row_sine(std::min(row + 1, size.y - 1), altitude_m) -
                         row_sine(std::max(row - 1, 0), altitude_m)) /
                        2;
    const Ray whole = trace(altitude_m, sine, 16);
    const Ray near = trace(altitude_m, sine, 4, near_air_m + 4 * altitude_m);
    for (int column = 0; column < size.x; ++column) {
      const double toward = level * std::cos(azimuth_at(column));
      const double cosine = sine * sun_sine + toward * sun_level;
      const double molecule_phase = 3 / (16 * pi) * (1 + cosine * cosine);
      const double dust_phase = aerosol_phase(cosine);
      const auto scattered_along = [&](const Ray& ray) {
        glm::dvec3 light(0);
        for (const Step& step : ray.steps) {
          const double there =
              ((earth_radius_m + altitude_m) * sun_sine + step.range_m * cosine) / step.radius_m;
          const double altitude = step.radius_m - earth_radius_m;
          light += (step.from_molecules * molecule_phase + step.from_aerosol * dust_phase) *
                       sunlight_at(altitude, there) +
                   (step.from_molecules + step.from_aerosol) * diffuse_at(altitude, there);
        }
        return light * twilight * twilight;
      };
      sky.glow.at(column, row) = scattered_along(near) * pi / glm::max(1.0 - near.clear, 1e-12);
      const glm::dvec3 light =
          whole.grounded ? glm::dvec3(sky.glow.at(column, row)) / pi : scattered_along(whole);
      sky.radiance.at(column, row) = light * pi;
      if (sine <= 0) continue;
      const double solid_angle = 2 * band * (azimuth_at(column + 0.5) - azimuth_at(column - 0.5));
      sky.on_level += light * sine * solid_angle;
      sky.toward_sun += light * toward * solid_angle / 2.0;
    }
  }
  return sky;
}

}  // namespace cupola::runtime
