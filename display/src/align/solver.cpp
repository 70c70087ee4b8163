// Camera resectioning by Levenberg-Marquardt. The derivatives are numeric, so that every lens and
// mirror that `image_of` knows is solved by the same code.

#include <cmath>

#include <fmt/core.h>

#include "cupola/display/alignment.hpp"

#ifdef CUPOLA_CERES

#include <ceres/tiny_solver.h>

namespace cupola::display {
namespace {

constexpr int unknowns = 9;
using Changes = Eigen::Matrix<double, unknowns, 1>;

/// A change of a metre, a radian or an image width costs as much as one marker this far off.
constexpr double prior_px = 0.1;
constexpr double unreachable_px = 1e5;

struct Fit {
  using Scalar = double;
  enum { NUM_RESIDUALS = Eigen::Dynamic, NUM_PARAMETERS = unknowns };

  const Projector& projector;
  const Alignment& start;
  glm::dvec2 size_px;
  std::span<const Sighting> sightings;

  /// The turn is about the projector's own axes, which has no trouble with one that points up.
  Alignment after(const Changes& x) const {
    Alignment alignment = start;
    alignment.position += glm::dvec3(x[0], x[1], x[2]);
    alignment.orientation_deg =
        degrees_of(rotation_from_degrees(start.orientation_deg) *
                   glm::normalize(glm::dquat(1, glm::dvec3(x[3], x[4], x[5]) / 2.0)));
    alignment.throw_ratio *= std::exp(x[6]);
    alignment.lens_aperture_deg *= std::exp(x[6]);
    alignment.lens_shift += glm::dvec2(x[7], x[8]);
    return alignment;
  }

  void measure(const Changes& x, double* residuals) const {
    const Projector trial = aligned(projector, after(x));
    for (const Sighting& sighting : sightings) {
      const auto uv = image_of(trial, sighting.point);
      const glm::dvec2 error = uv ? (*uv - sighting.uv) * size_px : glm::dvec2(unreachable_px);
      *residuals++ = error.x;
      *residuals++ = error.y;
    }
    for (int i = 0; i < unknowns; ++i) *residuals++ = prior_px * x[i];
  }

  // NOLINTNEXTLINE(readability-identifier-naming): Ceres asks for it by this name.
  int NumResiduals() const { return 2 * static_cast<int>(sightings.size()) + unknowns; }

  bool operator()(const double* parameters, double* residuals, double* jacobian) const {
    constexpr double step = 1e-5;
    const Changes x = Eigen::Map<const Changes>(parameters);
    measure(x, residuals);
    std::vector<double> below(static_cast<std::size_t>(NumResiduals()));
    for (int i = 0; jacobian != nullptr && i < unknowns; ++i) {
      measure(x + Changes::Unit(i) * step, jacobian);
      measure(x - Changes::Unit(i) * step, below.data());
      for (const double low : below) {
        *jacobian = (*jacobian - low) / (2 * step);
        ++jacobian;
      }
    }
    return true;
  }
};

void require_spread(std::span<const Sighting> sightings) {
  if (sightings.size() < least_sightings || sightings.size() > max_sightings) {
    throw InputError({}, fmt::format("there are {} markers, and solving needs {} to {}.",
                                     sightings.size(), least_sightings, max_sightings));
  }
  const auto count = static_cast<double>(sightings.size());
  glm::dvec2 mean(0);
  for (const Sighting& sighting : sightings) mean += sighting.uv / count;
  glm::dmat2 spread(0);
  for (const Sighting& sighting : sightings)
    spread += glm::outerProduct(sighting.uv - mean, sighting.uv - mean) / count;
  if (glm::determinant(spread) < 1e-6)
    throw InputError({}, "the markers lie in a line or a bunch. Spread them over the picture.");
}

}  // namespace

Solution solve_alignment(const Projector& projector, const Alignment& start, glm::dvec2 size_px,
                         std::span<const Sighting> sightings) {
  require_spread(sightings);
  const Fit fit{projector, start, size_px, sightings};
  ceres::TinySolver<Fit> solver;
  solver.options.max_num_iterations = 500;
  solver.options.function_tolerance = 1e-12;
  Changes x = Changes::Zero();
  solver.Solve(fit, &x);

  Solution solution{fit.after(x), {}, 0};
  const Projector solved = aligned(projector, solution.alignment);
  for (const Sighting& sighting : sightings) {
    const auto uv = image_of(solved, sighting.point);
    if (!uv) {
      throw InputError({}, fmt::format("the point of marker {} is out of this projector's reach.",
                                       solution.residuals_px.size() + 1));
    }
    const double residual_px = glm::length((*uv - sighting.uv) * size_px);
    solution.residuals_px.push_back(residual_px);
    solution.rms_px += residual_px * residual_px / static_cast<double>(sightings.size());
  }
  solution.rms_px = std::sqrt(solution.rms_px);
  return solution;
}

}  // namespace cupola::display

#else

cupola::display::Solution cupola::display::solve_alignment(const Projector&, const Alignment&,
                                                           glm::dvec2, std::span<const Sighting>) {
  throw InputError({}, "solving needs Ceres, and this Cupola was built without it.");
}

#endif
