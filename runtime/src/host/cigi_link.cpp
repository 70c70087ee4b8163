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
/// More than a host at 59 Hz can manage by chance.
constexpr int frames_to_trust = 120;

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

  const auto now = Clock::now();
  // When it is only guessed that the host is synchronous, a wait must not slow the frames much.
  Seconds wait = std::max(Seconds(period_s_ / 2), Seconds(now - last_exchange_.value_or(now)) / 4);
  if (timing_ == CigiTiming::synchronous) wait = std::max(wait, synchronous_wait);
  if (patient_ && (timing_ == CigiTiming::synchronous || answered_)) wait = patient_wait;
  const bool expects = synchronous_ && (watch_.is_live() || !last_exchange_ ||
                                        (patient_ && timing_ == CigiTiming::synchronous));
  const auto deadline = now + std::chrono::ceil<Clock::duration>(std::min(wait, patient_wait));
  while (expects && answered_ != start_.ig_frame && Clock::now() < deadline && others_heard_ < 2) {
    for (const net::Datagram& datagram : port_.take(deadline)) receive(datagram, settings);
  }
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
  const bool was = synchronous_;
  synchronous_ = was ? lapses_.count() <= lapses_allowed : faultless_frames_ >= frames_to_trust;
  if (was != synchronous_)
    spdlog::info("the CIGI host is taken to be {}synchronous", was ? "a" : "");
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
  const double arrived_s = seconds_of(datagram.arrived);
  if (watch_.hear(arrived_s)) {
    synchronous_ = timing_ != CigiTiming::asynchronous;
    lapses_.reset();
    // A host that counts from the start again knows nothing of what it made before.
    if (control.host_frame < start_.host_frame) reset();
  }
  const bool is_answer = start_.ig_frame - control.ig_frame < 8 && answered_ != control.ig_frame;
  ++(is_answer ? answers_heard_ : others_heard_);
  if (is_answer) answered_ = control.ig_frame;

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
  const double time_s = clock_.time_of(arrived_s, control.time_s);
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
