#include "support/monado.hpp"

#include <csignal>
#include <fstream>

#include "support/packets.hpp"

namespace cupola::test {
namespace {

std::string script() { return project_file("tools/monado"); }

}  // namespace

Monado::Monado(bool remote) {
  if (remote) network_.emplace(1);
  start();
  if (!remote) return;
  feeder_.emplace(network_->on(0) + Words{"bash", "-c",
                                          R"(exec tail -c +1 -f "$0" >/dev/tcp/127.0.0.1/4242)",
                                          scratch_.write("puppet", "")});
  set({});
}

void Monado::start() {
  const Words settings{"DISPLAY=" + screen_.name(), "XDG_RUNTIME_DIR=" + (scratch_ / "").string(),
                       "XRT_LOG=info"};
  service_.reset();
  fs::remove(scratch_ / "monado_comp_ipc");
  service_.emplace(
      (network_ ? network_->on(0) : Words{}) + Words{script(), "service"},
      settings +
          (network_ ? Words{"P_OVERRIDE_ACTIVE_CONFIG=remote", "SIMULATED_ENABLE=0"} : Words{}));
  if (!service_->logs("service has started"))
    throw std::runtime_error("Monado did not start: " + service_->err());
}

void Monado::signal(int number) const { kill(service_->pid(), number); }

// The layout is that of struct r_remote_data in Monado 25.
void Monado::set(const Puppet& puppet) const {
  constexpr std::size_t head = 104;
  constexpr std::size_t left = 136;
  constexpr std::size_t right = 256;
  Packet packet(376);
  packet.u8(0, {'m', 'n', 'd', 'r', 'm', 't', '3'});
  for (const std::size_t at : {head, left, right}) {
    const glm::dquat q =
        glm::angleAxis(glm::radians(-puppet.yaw_deg), glm::dvec3(0, 1, 0)) *
        glm::angleAxis(glm::radians(at == right ? puppet.aim_pitch_deg : 0), glm::dvec3(1, 0, 0));
    packet.f32(at, {q.x, q.y, q.z, q.w, puppet.head.x, puppet.head.y - (at == head ? 0 : 0.4),
                    puppet.head.z});
  }
  packet.f32(left + 84, {puppet.left_stick.x, puppet.left_stick.y})
      .f32(right + 84, {puppet.right_stick.x, puppet.right_stick.y});
  packet.u8(left + 105, {1, 0, 0, puppet.a ? 1.0 : 0})
      .u8(right + 105, {1, 0, 0, 0, 0, puppet.b ? 1.0 : 0, 0, puppet.trigger ? 1.0 : 0});
  std::ofstream(scratch_ / "puppet", std::ios::binary | std::ios::app) << packet.str();
}

Words Monado::client(const Words& arguments, const Words& loader_options,
                     const std::string& program) {
  return Words{script(), "client"} + loader_options + Words{program} + arguments;
}

Words Monado::environment(const XServer* display) const {
  return {"XDG_RUNTIME_DIR=" + (scratch_ / "").string(),
          display != nullptr ? "DISPLAY=" + display->name() : "DISPLAY"};
}

}  // namespace cupola::test
