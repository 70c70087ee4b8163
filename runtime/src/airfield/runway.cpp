// Laid out as a precision approach runway of ICAO Annex 14, volume I, chapter 5.

#include "airfield/runway.hpp"

#include <algorithm>
#include <cmath>

#include "assets/shapes.hpp"

namespace cupola::runtime {
namespace {

const glm::vec3 white(1, 0.86, 0.64);
const glm::vec3 strobe(0.85, 0.92, 1);
const glm::vec3 yellow(1, 0.62, 0.08);
const glm::vec3 red(1, 0.04, 0.02);
const glm::vec3 green(0.03, 1, 0.3);

/// shaders/runway.frag paints these too.
constexpr double shoulder_m = 7.5;
constexpr double overrun_m = 60;

class Builder {
 public:
  Builder(Scene& scene, const Runway& runway, const Ground& ground)
      : scene_(scene), runway_(runway), ground_(ground), half_m_(runway.width_m / 2) {}

  void pave() const {
    const double length_m = runway_.length_m + 2 * overrun_m;
    // Short slabs follow the Earth's curve.
    const int slabs = static_cast<int>(std::ceil(length_m / 60));
    const auto corner = [&](int side, int slab) {
      const glm::dvec2 at(side * (half_m_ + shoulder_m), length_m * slab / slabs - overrun_m);
      return Vertex{.position = place(at.x, at.y, 0),
                    .uv0 = at,
                    .uv1 = {runway_.length_m, runway_.width_m},
                    .colour = {runway_.number, (runway_.number + 17) % 36 + 1, 0, 1}};
    };
    Mesh mesh;
    for (int i = 0; i < slabs; ++i)
      add_polygon(mesh,
                  std::array{corner(-1, i), corner(1, i), corner(1, i + 1), corner(-1, i + 1)});
    const auto model = static_cast<std::uint32_t>(scene_.models.size());
    scene_.models.push_back(model_of(std::move(mesh), {.shading = Shading::runway}));
    scene_.entities.push_back(
        {"runway", {{ground_.frame()}}, {}, {{.model = model, .transform = {}}}});
  }

  /// Colours tell what is left of the runway, so each direction has its own.
  void light_pavement(bool reversed) {
    const double length_m = runway_.length_m;
    const auto add = [&](double across_m, double along_m, double height_m, glm::vec3 colour,
                         float candela) {
      add_light(across_m, reversed ? length_m - along_m : along_m, height_m, colour, candela);
    };
    begin_group(reversed, {180, 90});
    const int edges = static_cast<int>(std::ceil(length_m / 60));
    for (int i = 0; i <= edges; ++i) {
      const double along_m = length_m * i / edges;
      const bool caution = length_m - along_m < std::min(600.0, length_m / 3);
      for (const int side : {-1, 1})
        add(side * (half_m_ + 1.5), along_m, 0.35, caution ? yellow : white, 2500);
    }
    begin_group(reversed, {110, 50});
    for (int i = 1; 15 * i < length_m; ++i) {
      const double left_m = length_m - 15 * i;
      add(0, 15 * i, 0.03, left_m < 300 || (left_m < 900 && i % 2 == 0) ? red : white, 500);
    }
    const int across = static_cast<int>(half_m_ / 3);
    for (int i = -across; i <= across; ++i) {
      add(half_m_ * i / across, -1, 0.2, green, 3000);
      add(half_m_ * i / across, length_m + 1, 0.2, red, 1500);
    }
    for (int row = 1;
         !reversed && runway_.width_m >= 30 && 60 * row <= std::min(900.0, length_m / 2); ++row) {
      for (const double across_m : {-12.0, -10.5, -9.0, 9.0, 10.5, 12.0})
        add(across_m, 60 * row, 0.03, white, 400);
    }
  }

  void light_approach() {
    const int rows = static_cast<int>(runway_.approach_m / 30);
    begin_group(false, {70, 36});
    for (int row = 1; row <= rows; ++row) {
      const int half = row == 10 ? 14 : row == 5 ? 7 : 2;
      for (int i = -half; i <= half; ++i) add_light(i * 1.05, -30 * row, 0.6, white, 1300);
      for (int i = 0; row < 10 && i < 6; ++i)
        add_light((i % 2 == 0 ? 1 : -1) * (9 + 0.75 * (i - i % 2)), -30 * row, 0.6, red, 900);
    }
    // One flash runs toward the threshold twice a second.
    LightGroup& flashers = begin_group(false, {60, 36});
    flashers.period_s = 0.5;
    flashers.flash_s = 0.035;
    for (int row = rows; row >= 10; --row) {
      add_light(0, -30 * row, 0.9, strobe, 40'000);
      flashers.points.back().delay = static_cast<float>(rows - row) / static_cast<float>(rows);
    }
  }

  /// On the slope the two nearest the runway show red, and the other two white.
  void add_papi() {
    const double along_m = std::min(300.0, runway_.length_m / 4);
    for (int unit = 0; unit < 4; ++unit) {
      // Each has a frame of its own, since its angle is against its own horizon.
      const Pose local = ground_.draped({{-(half_m_ + 15 + 9 * unit), 0.9, -along_m}});
      const Pose& frame = ground_.frame();
      LightGroup& group = begin_group(false, {40, 24});
      group.mount.pose = {frame.position + frame.rotation * local.position,
                          frame.rotation * local.rotation};
      group.red_below_deg = runway_.glide_slope_deg + (30 - 20 * unit) / 60.0;
      group.points.push_back({glm::vec3(0), 0, white, 40'000});
    }
  }

 private:
  [[nodiscard]] glm::vec3 place(double across_m, double along_m, double height_m) const {
    return ground_.draped({{across_m, height_m, -along_m}}).position;
  }

  LightGroup& begin_group(bool reversed, glm::dvec2 beam_deg) {
    return scene_.lights.emplace_back(LightGroup{.mount = {no_parent, ground_.frame()},
                                                 .aim_deg = {reversed ? 0 : 180, 4},
                                                 .beam_deg = beam_deg,
                                                 .on_ground = true});
  }

  void add_light(double across_m, double along_m, double height_m, glm::vec3 colour,
                 float candela) {
    scene_.lights.back().points.push_back({place(across_m, along_m, height_m), 0, colour, candela});
  }

  Scene& scene_;
  const Runway& runway_;
  const Ground& ground_;
  double half_m_;
};

}  // namespace

void add_runway(Scene& scene, const Runway& runway, const Ground& ground) {
  Builder builder(scene, runway, ground);
  builder.pave();
  builder.light_pavement(false);
  builder.light_pavement(true);
  builder.light_approach();
  builder.add_papi();
}

}  // namespace cupola::runtime
