#pragma once

#include <algorithm>

#include "cupola/runtime/state.hpp"

#include "state/archive.hpp"

// How a delta gives a small move in 28 bytes.
namespace cupola::runtime {

constexpr std::uint32_t end_of_list = UINT32_MAX;
/// In the top bit of an index.
constexpr std::uint32_t step_mark = 0x8000'0000;
/// Beyond this, rounding a step could be seen.
constexpr double longest_step = 1000;

/// What is added to each number of a pose.
using PoseStep = std::array<float, 7>;
using PoseNumbers = std::array<double, 7>;

inline PoseStep step_between(const Pose& from, const Pose& to) {
  PoseStep step{};
  std::ranges::transform(std::bit_cast<PoseNumbers>(from), std::bit_cast<PoseNumbers>(to),
                         step.begin(), [](double a, double b) {
                           // GCC 12's vectoriser drops a conversion to float and back.
                           const volatile auto rounded =
                               static_cast<float>(std::abs(b - a) < longest_step ? b - a : 0);
                           return rounded;
                         });
  return step;
}

inline Pose stepped(const Pose& from, const PoseStep& step) {
  auto numbers = std::bit_cast<PoseNumbers>(from);
  for (std::size_t i = 0; i < numbers.size(); ++i) numbers[i] += step[i];
  return std::bit_cast<Pose>(numbers);
}

inline void take_step(net::detail::ByteReader& in, Pose& pose) {
  const auto step = in.get<PoseStep>();
  if (!std::ranges::all_of(step, [](float by) { return std::abs(by) <= longest_step; }))
    throw net::detail::Malformed("an entity's step is too long");
  pose = stepped(pose, step);
}

inline void round_step(const Pose& was, Pose& now) {
  if (glm::distance(was.position, now.position) < longest_step)
    now = stepped(was, step_between(was, now));
}

}  // namespace cupola::runtime
