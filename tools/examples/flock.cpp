// A simulation of its own, drawn by Cupola: cupola-example-flock run desktop --quality low
// 3,000 aircraft flock over a city, by Reynolds's three rules. Each flies along its nose at one
// speed, so the poses are all of the state, and a node that takes over needs nothing more.

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <random>

#include "cupola/program.hpp"

namespace {

using namespace cupola::runtime;
using cupola::display::degrees_of;
using cupola::display::degrees_toward;
using cupola::display::rotation_from_degrees;

constexpr std::uint32_t aircraft = 3000;
constexpr double speed_m_s = 60;
constexpr double sight_m = 120;
constexpr double elbow_room_m = 70;
constexpr double circuit_m = 800;
constexpr double height_m = 700;

const char* const scene = R"(
format = 1
fog.visibility = 60000
camera = { position = [0, 520, 500], orientation = [0, 5, 0], speed = 100 }
city = { buildings = 20000, position = [0, 0, -2200] }
model = [{ name = "airliner", shape = "airliner" },
         { name = "field", shape = "plane", color = [0.12, 0.2, 0.07] }]
entity = [{ model = "field", position = [0, -1, 0], scale = 100000 }]
kind = [{ name = "aircraft", model = "airliner" }]
)";

glm::dvec3 nose_of(const Pose& pose) { return pose.rotation * glm::dvec3(0, 0, -1); }

void take_off(Step& step) {
  std::mt19937 random(1);
  std::normal_distribution<double> spread;
  for (std::uint32_t number = 0; number < aircraft; ++number) {
    const double bearing_deg = 360.0 * number / aircraft;
    const glm::dvec3 place =
        rotation_from_degrees({bearing_deg, 0, 0}) *
        glm::dvec3(0, height_m + 90 * spread(random), -circuit_m + 120 * spread(random));
    step.create(number, "aircraft").transform.pose = {
        place, rotation_from_degrees({bearing_deg + 90 + 15 * spread(random), 0, 0})};
  }
}

/// The aircraft by the cube of the sky that they are in.
class Sky {
 public:
  explicit Sky(std::span<const Actor> all) {
    for (const Actor& one : all)
      cubes_[key_of(cube_of(one.transform.pose))].push_back(one.transform.pose);
  }

  /// Where its neighbours would have it head: away from the nearest, along with and toward the
  /// rest.
  [[nodiscard]] glm::dvec3 advice_for(const Pose& own) const {
    glm::dvec3 apart(0);
    glm::dvec3 together(0);
    double seen = 0;
    for (int i = 0; i < 27; ++i) {
      const auto cube = cubes_.find(key_of(cube_of(own) + glm::ivec3(i % 3, i / 3 % 3, i / 9) - 1));
      if (cube == cubes_.end()) continue;
      for (const Pose& other : cube->second) {
        const glm::dvec3 to = other.position - own.position;
        const double range_m = glm::length(to);
        if (range_m == 0 || range_m > sight_m) continue;
        apart -= to / range_m * std::max(0.0, 1 - range_m / elbow_room_m);
        together += nose_of(other) + 0.6 * to / sight_m;
        ++seen;
      }
    }
    return 2.0 * apart + together / std::max(seen, 1.0);
  }

 private:
  static glm::ivec3 cube_of(const Pose& pose) { return glm::floor(pose.position / sight_m); }
  static std::array<int, 3> key_of(glm::ivec3 cube) { return {cube.x, cube.y, cube.z}; }

  std::map<std::array<int, 3>, std::vector<Pose>> cubes_;
};

/// Toward a circuit about the viewer, and clockwise along it.
glm::dvec3 homing_of(const Pose& own) {
  const glm::dvec3 out = glm::normalize(glm::dvec3(own.position.x, 0, own.position.z));
  const glm::dvec3 astray = out * circuit_m + glm::dvec3(0, height_m, 0) - own.position;
  return astray * glm::length(astray) / 150'000.0 + 0.4 * glm::dvec3(-out.z, 0, out.x);
}

void fly(Step& step) {
  const double step_s = std::min(step.step_s(), 0.2);
  const Sky sky(step.created());
  for (Actor& one : step.created()) {
    Pose& pose = one.transform.pose;
    const glm::dvec3 wish = sky.advice_for(pose) + homing_of(pose);
    const glm::dvec3 nose = glm::normalize(nose_of(pose) + 0.4 * step_s * wish);
    const double bank_deg = std::clamp(120 * glm::cross(wish, nose).y, -50.0, 50.0);
    glm::dvec3 angles = degrees_toward(nose);
    angles.z = glm::mix(degrees_of(pose.rotation).z, bank_deg, step_s);
    pose = {pose.position + nose * speed_m_s * step_s, rotation_from_degrees(angles)};
  }
}

}  // namespace

int main(int argc, char** argv) {
  Application application;
  application.scene = scene;
  application.update = [](Step& step, std::monostate&) {
    if (step.created().empty()) take_off(step);
    if (step.step_s() > 0) fly(step);
  };
  return cupola::run_program(argc, argv, application);
}
