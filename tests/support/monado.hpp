#pragma once

#include <glm/gtc/quaternion.hpp>

#include "support/network.hpp"
#include "support/pictures.hpp"
#include "support/x_server.hpp"

namespace cupola::test {

/// What Monado's remote driver is to report. Positions are from the middle of the floor.
struct Puppet {
  glm::dvec3 head{0, 1.6, 0};
  double yaw_deg = 0;
  double aim_pitch_deg = 0;  ///< Of the right hand, which is held 0.4 m below the head.
  glm::dvec2 left_stick{0};
  glm::dvec2 right_stick{0};
  bool trigger = false;
  bool a = false;
  bool b = false;
};

/// A real OpenXR runtime, whose compositor has an X server to itself.
class Monado {
 public:
  /// Its simulated headset sways by itself. A `remote` one has Index controllers too, and does as
  /// `set` says. That listens on every address, so it runs in a network namespace.
  explicit Monado(bool remote = false);

  /// Also after the service has been killed.
  void start();
  void signal(int number) const;
  void set(const Puppet& puppet) const;

  /// The built program, with these options for the dynamic loader.
  [[nodiscard]] static Words client(const Words& arguments, const Words& loader_options = {},
                                    const std::string& program = CUPOLA_PROGRAM);
  [[nodiscard]] Words environment(const XServer* display = nullptr) const;
  [[nodiscard]] Picture photograph() const { return screen_.screenshot(); }

 private:
  Scratch scratch_;
  XServer screen_{{1280, 720}};
  std::optional<Network> network_;
  std::optional<Process> service_;
  std::optional<Process> feeder_;
};

}  // namespace cupola::test
