#include "host/cigi_link.hpp"

#include <spdlog/spdlog.h>

namespace cupola::runtime {
namespace {

using net::Clock;
using net::Seconds;

constexpr Seconds synchronous_wait{0.1};
constexpr Seconds patient_wait{1};
constexpr Seconds time_for_answers{0.004};
constexpr std::size_t lapses_allowed = 2;
constexpr std::int64_t first_frames_to_trust = 120;
/// The datagrams of one of the host's frames come within this of each other.
constexpr std::chrono::milliseconds piece_gap{3};
/// A frame number that goes back by more than reordering explains is a new start.
constexpr int most_reordering = 16;

}  // namespace

CigiLink::CigiLink(const Inputs& inputs, double period_s, bool patient)
    : port_(inputs.cigi, inputs.cigi_reply),
      watch_("CIGI on " + net::describe(inputs.cigi.value()),
             "the ship and its traffic are frozen"),
      timing_(inputs.cigi_reply ? inputs.cigi_timing.value_or(CigiTiming::automatic)
                                : CigiTiming::asynchronous),
      period_s_(period_s),
      patient_(patient),
      synchronous_(timing_ != CigiTiming::asynchronous) {}

bool CigiLink::exchange(std::uint64_t frame, double time_s, const HostSettings& settings) {
  answers_heard_ = others_heard_ = 0;
  for (const net::Datagram& datagram : port_.take()) receive(datagram, settings);
  start_.ig_frame = static_cast<std::uint32_t>(frame);
  start_.time_s = time_s;
  port_.send(cigi::encode(start_, std::exchange(responses_, {})));

  sent_ = Clock::now();
  // When it is only guessed that the host is synchronous, a wait must not slow the frames much.
  const bool told = timing_ == CigiTiming::synchronous;
  wait_ = std::max({Seconds(period_s_ / 2), Seconds(sent_ - last_exchange_.value_or(sent_)) / 4,
                    told ? synchronous_wait : Seconds(0)});
  wait_ = patient_ && (told || answered_) ? patient_wait : std::min(wait_, patient_wait);
  const bool expects = synchronous_ && (watch_.is_live() || !last_exchange_ || (patient_ && told));
  if (expects) await_answer(settings);
  if (watch_.is_live()) judge_timing(expects && answered_ != start_.ig_frame);
  last_exchange_ = Clock::now();
  watch_.look(seconds_of(*last_exchange_));
  watch_.count_dropped(port_.dropped());
  return std::exchange(has_reset_, false);
}

void CigiLink::judge_timing(bool late) {
  if (timing_ != CigiTiming::automatic) return;
  lapses_ <<= 1;
  lapses_[0] = late || others_heard_ > 0;
  faultless_frames_ =
      answers_heard_ == 1 && others_heard_ == 0 && !late ? faultless_frames_ + 1 : 0;
  if (synchronous_ && lapses_.count() > lapses_allowed) {
    // An asynchronous host at nearly the same rate looks synchronous now and then.
    synchronous_ = false;
    frames_to_trust_ = std::max(8 * frames_to_trust_, first_frames_to_trust);
    spdlog::info("the CIGI host is taken to be asynchronous");
  } else if (!synchronous_ && faultless_frames_ >= frames_to_trust_) {
    synchronous_ = true;
    spdlog::info("the CIGI host is taken to be synchronous");
  }
}

void CigiLink::await_answer(const HostSettings& settings) {
  const auto deadline = sent_ + std::chrono::ceil<Clock::duration>(wait_);
  while (others_heard_ < 2 || timing_ == CigiTiming::synchronous) {
    const bool answered = answered_ == start_.ig_frame;
    const auto until = answered ? std::min(deadline, arrived_ + piece_gap) : deadline;
    if ((answered && pieces_ >= pieces_before_) || Clock::now() >= until) return;
    for (const net::Datagram& datagram : port_.take(until)) receive(datagram, settings);
  }
}

double CigiLink::note_arrival(const cigi::IgControl& control, Clock::time_point arrived) {
  const auto advance = static_cast<std::int32_t>(control.host_frame - start_.host_frame);
  const bool echoes_anew = std::exchange(echo_, control.ig_frame) != control.ig_frame;
  const bool follows_closely = arrived < std::exchange(arrived_, arrived) + piece_gap &&
                               (arrived < sent_ || answered_ == start_.ig_frame || !synchronous_);
  if (advance == 0 && !echoes_anew && follows_closely) {
    ++pieces_;
    return tick_s_;
  }
  pieces_before_ = std::exchange(pieces_, 1);
  const bool is_answer = echoes_anew && start_.ig_frame - control.ig_frame < 8;
  if (is_answer) answered_ = control.ig_frame;
  // Not every host says which frame it answers.
  if (!is_answer && timing_ == CigiTiming::synchronous && arrived > sent_)
    answered_ = start_.ig_frame;
  others_heard_ += is_answer ? 0 : 1;
  answers_heard_ +=
      is_answer && control.ig_frame == start_.ig_frame && arrived < sent_ + wait_ / 2 ? 1 : 0;
  // Before 3.2 the frame number may be the image generator's, and so tells nothing of losses.
  const bool counts = control.dialect.minor >= 2 && advance > 0 && advance <= most_reordering;
  return tick_s_ = clock_.time_of(seconds_of(arrived), control.time_s, counts ? advance : 1);
}

void CigiLink::reset() {
  world_ = {};
  answers_ = {};
  responses_.clear();
  has_reset_ = true;
}

void CigiLink::receive(const net::Datagram& datagram, const HostSettings& settings) {
  cigi::HostMessage message;
  try {
    message = cigi::decode(datagram.bytes);
  } catch (const net::BadPacket& bad) {
    return watch_.refuse(bad.what());
  }
  const cigi::IgControl& control = message.control;
  const bool was_silent = watch_.hear(seconds_of(datagram.arrived));
  // A host that counts from the start again knows nothing of what it made before.
  const bool restarted = static_cast<std::int32_t>(control.host_frame - start_.host_frame) <
                         (was_silent ? 0 : -most_reordering);
  if (restarted && echo_) reset();
  if (was_silent || restarted) {
    synchronous_ = timing_ != CigiTiming::asynchronous;
    lapses_.reset();
    frames_to_trust_ = 0;
  }
  const double time_s = note_arrival(control, datagram.arrived);

  start_.dialect = control.dialect;
  start_.host_frame = control.host_frame;
  const bool was_reset = std::exchange(start_.mode, control.mode) == cigi::IgControl::reset;
  if (control.mode == cigi::IgControl::reset) {
    if (!message.packets.empty())
      watch_.note("its packets are ignored while its IG Control asks for Reset/Standby");
    // A new leader starts in this mode, with what the last one showed.
    return was_reset ? void(has_reset_ = true) : reset();
  }
  // There is one database, the scene, so any that is asked for is loaded at once.
  start_.database = static_cast<std::int8_t>(control.database > 0 ? -control.database
                                                                  : std::abs(start_.database));

  for (const std::string& fault : message.faults)
    watch_.warn("part of a datagram is ignored, since " + fault);
  std::ranges::sort(message.skipped);
  for (auto at = message.skipped.begin(); at != message.skipped.end();) {
    const auto end = std::upper_bound(at, message.skipped.end(), *at);
    watch_.warn(fmt::format("a packet of opcode {} is skipped", *at),
                static_cast<std::uint64_t>(end - at));
    at = end;
  }
  for (const cigi::Packet& packet : message.packets) {
    if (const auto* request = std::get_if<cigi::Request>(&packet)) answers_.ask(*request, watch_);
    world_.apply(packet, time_s, settings, watch_);
  }
}

void CigiLink::place(const Scene& scene, Queries& queries, double now_s, double step_s,
                     SceneState& state) {
  const CigiWorld::Frame frame{now_s, watch_.is_live() ? step_s : 0,
                               scene.host.smoothing && !synchronous_};
  const std::vector<std::uint16_t> ended = world_.place(scene, queries, frame, watch_, state);
  const auto deadline = Clock::now() + (patient_ ? patient_wait : time_for_answers);
  responses_ =
      answers_.answer(scene, state, world_, queries, [&] { return Clock::now() < deadline; });
  for (const std::uint16_t entity : ended) responses_.emplace_back(cigi::AnimationStop{entity});
}

}  // namespace cupola::runtime
