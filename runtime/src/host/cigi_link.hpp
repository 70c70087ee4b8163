#pragma once

#include <bitset>

#include "host/cigi_answers.hpp"

namespace cupola::runtime {

[[nodiscard]] inline double seconds_of(net::Clock::time_point time) {
  return net::Seconds(time.time_since_epoch()).count();
}

/// The conversation with a CIGI host: its socket, its modes and its timing.
class CigiLink {
 public:
  /// A `patient` one waits long for a synchronous host, as it must for the same pictures every run.
  CigiLink(const Inputs& inputs, double period_s, bool patient);

  /// Sends Start of Frame, and takes what the host has said, waiting for that if it is synchronous.
  /// True if the host has reset.
  bool exchange(std::uint64_t frame, double time_s, const HostSettings& settings);

  /// Puts the host's world into `state`, and works out what to tell the host next.
  void place(const Scene& scene, Queries& queries, double now_s, double step_s, SceneState& state);

  [[nodiscard]] const CigiWorld& world() const { return world_; }
  [[nodiscard]] Watch& watch() { return watch_; }

 private:
  void receive(const net::Datagram& datagram, const HostSettings& settings);
  /// Counts it as an answer or not. Returns the time for which its packets hold.
  double note_arrival(const cigi::IgControl& control, net::Clock::time_point arrived);
  void await_answer(const HostSettings& settings);
  void reset();
  void judge_timing(bool late);

  net::DatagramPort port_;
  Watch watch_;
  CigiTiming timing_;
  double period_s_;
  bool patient_;

  CigiWorld world_;
  CigiAnswers answers_;
  HostClock clock_;
  cigi::StartOfFrame start_;
  std::vector<cigi::Response> responses_;

  std::optional<net::Clock::time_point> last_exchange_;
  net::Clock::time_point sent_;     ///< The last Start of Frame.
  net::Seconds wait_{0};            ///< For its answer.
  net::Clock::time_point arrived_;  ///< The last datagram.
  double tick_s_ = 0;
  int pieces_ = 0;  ///< How many datagrams the host's latest frame has come in, and the one before.
  int pieces_before_ = 0;
  std::optional<std::uint32_t> echo_;
  std::optional<std::uint32_t> answered_;  ///< The newest Start of Frame that has been.
  int answers_heard_ = 0;                  ///< Promptly. These two are counted over one frame.
  int others_heard_ = 0;
  std::int64_t faultless_frames_ = 0;
  bool synchronous_;
  bool has_reset_ = false;
  std::bitset<16> lapses_;  ///< The frames in which it did not behave as a synchronous host does.

  std::int64_t frames_to_trust_ = 0;
};

}  // namespace cupola::runtime
