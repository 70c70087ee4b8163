// Cupola against OpenSceneGraph.

#include <fmt/core.h>

#include "speed/peer.hpp"
#include "support/pictures.hpp"

namespace cupola::speed {

#ifdef CUPOLA_PEER
namespace {

constexpr int settling_frames = 8;

/// In codes of 255, over the pixels that Cupola lights.
void compare_pictures(const display::Picture& ours, const display::Picture& theirs, Row& row) {
  double sum = 0;
  double lit = 0;
  double far_apart = 0;
  for (std::size_t i = 0; i < ours.pixels.size(); ++i) {
    if (ours.pixels[i].a == 0) continue;
    const glm::dvec3 gap = glm::abs(glm::dvec3(ours.pixels[i]) - glm::dvec3(theirs.pixels[i]));
    sum += (gap.r + gap.g + gap.b) / 3;
    far_apart += std::max({gap.r, gap.g, gap.b}) > 32 ? 1 : 0;
    ++lit;
  }
  row.facts["pictures: mean difference"] = sum / lit;
  row.facts["pictures: % of pixels over 32 apart"] = 100 * far_apart / lit;
}

void contest(Bench& bench, const std::string& name, const display::Rig& rig,
             const runtime::Scene& city, const Route& route, double target) {
  Flight ours(rig, city, route);
  const std::map<std::string, double> profile = ours.profile();
  Peer peer(rig, city, route);
  // Queries first and threads second, since trying every pair would take minutes.
  std::map<std::pair<std::size_t, unsigned>, double> trials;
  const auto best = [&] {
    return std::ranges::min_element(trials, {}, [](const auto& it) { return it.second; })->first;
  };
  const auto attempt = [&](std::size_t threading, unsigned interval) {
    peer.configure(threading, interval);
    peer.frame_ms(0, interval > 0 ? settling_frames : 1);
    trials[{threading, interval}] = peer.frame_ms(settling_frames, interval > 0 ? 10 : 4);
  };
  for (const unsigned interval : {0U, 1U, 5U}) attempt(0, interval);
  for (std::size_t threading = 1; threading < Peer::threading_names.size(); ++threading)
    attempt(threading, best().second);
  peer.configure(best().first, best().second);
  int next = frames_of_a_repeat;
  peer.frame_ms(next - settling_frames, settling_frames);

  Row row{"OpenSceneGraph over Cupola: " + name, "ms", {}, {}, at_least(target), profile};
  for (const auto& [setting, ms] : trials)
    row.facts[fmt::format("peer ms, {}, queries every {}:", Peer::threading_names.at(setting.first),
                          setting.second)] = ms;
  for (int i = 0; i < bench.repeats; ++i, next += frames_of_a_repeat) {
    row.over.push_back(peer.frame_ms(next, frames_of_a_repeat));
    row.under.push_back(ours.frame_ms());
  }
  const display::Picture theirs = peer.picture();
  const display::Picture own = ours.output().read_picture();
  compare_pictures(own, theirs, row);
  if (!bench.pictures.empty()) {
    display::write_png(bench.pictures / (name + ", Cupola.png"), own);
    display::write_png(bench.pictures / (name + ", OpenSceneGraph.png"), theirs);
  }
  bench.add(std::move(row));
}

}  // namespace

void against_the_peer(Bench& bench) {
  const runtime::Scene city = city_of(100'000);
  contest(bench, "street, dome master", shipped_rig("dome-master", 0.5), city,
          along_the_street(city), 5);
  contest(bench, "street, flat", shipped_rig("desktop"), city, along_the_street(city), 4);
  contest(bench, "air, flat", shipped_rig("desktop"), city, from_the_air(), 1.5);
}
#else
void against_the_peer(Bench&) {
  fmt::print(
      "The rows against OpenSceneGraph are left out: libopenscenegraph-dev is not installed.\n");
}
#endif

}  // namespace cupola::speed
