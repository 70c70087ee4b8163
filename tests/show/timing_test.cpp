#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "node/governor.hpp"
#include "support/pictures.hpp"
#include "support/troupe.hpp"

namespace cupola::test {
namespace {

using nlohmann::json;

TEST(Overload, TheGovernorSettlesBelowThePeriodIgnoresASpikeAndGivesDetailBack) {
  runtime::Governor governor(0);
  int economy = 0;
  const auto changes_over = [&](int frames, double full_load) {
    int changes = 0;
    for (int i = 0; i < frames; ++i) {
      const int next = governor.see(full_load * std::exp2(-economy / 2.0));
      changes += std::exchange(economy, next) != next ? 1 : 0;
    }
    return changes;
  };
  EXPECT_EQ(changes_over(100, 0.8) + changes_over(2, 9) + changes_over(100, 0.8), 0);
  changes_over(12, 3);
  EXPECT_EQ(economy, 4);
  EXPECT_EQ(changes_over(5000, 3), 0);
  changes_over(400, 0.5);
  EXPECT_EQ(economy, 0);
}

TEST(Overload, AllNodesSoftenInTheSameFrameAndLeaveNoSeam) {
  const Scratch scratch;
  const fs::path rig = scratch.write("rig.toml", with_free_ports(R"(
    rate = 10000
    cluster = { node_timeout = 20, start_wait = 60 }
    node = [{ name = "a", address = "127.0.0.1:20401" }, { name = "b", address = "127.0.0.1:20402" }]
    output = [{ name = "a", type = "frustum", horizontal = 60, orientation = [0, 50, 0], size = [200, 120] },
              { name = "b", node = "b", type = "fisheye", aperture = 170, size = [300, 300] }])"));
  const Words run{
      "run",
      rig,
      "--headless",
      "--frames=20",
      "--scene",
      scratch.write("sky.toml", "sun.color = [0, 0, 0]\nsky.horizon = [0.5, 0.5, 0.5]")};
  ASSERT_EQ(run_cupola(run + Words{"--capture", scratch / "full"}).status, 0);
  ASSERT_EQ(run_cupola(run + Words{"--capture", scratch / "soft", "--hold-rate", "--stats",
                                   scratch / "stats"})
                .status,
            0);
  const auto a = statistics(scratch / "stats/a.jsonl");
  const auto b = statistics(scratch / "stats/b.jsonl");
  ASSERT_EQ(a.size(), b.size());
  for (std::size_t i = 0; i < a.size(); ++i) EXPECT_EQ(a[i].at("sharpness"), b[i].at("sharpness"));
  for (const auto* lines : {&a, &b})
    EXPECT_LT(lines->back().at("pixels_shaded"),
              0.4 * lines->front().at("pixels_shaded").get<double>());
  for (const char* file : {"a.png", "b.png"})
    EXPECT_EQ(
        pixels_differing(read_png(scratch / "full" / file), read_png(scratch / "soft" / file), 3),
        0U)
        << file;
}

TEST(Timings, PhasesAddUpToTheFrameAndTheTraceHasEveryNodeOnOneClock) {
  const Troupe troupe(2);
  const Scratch& scratch = troupe.scratch;
  scratch.write(troupe.rig(), "cluster.node_timeout = 20\n" +
                                  replaced(contents(troupe.rig()), "[32, 32]", "[400, 400]"));
  const Words run =
      Words{"run", troupe.rig(), "--scene", troupe.scene(), "--frames=30", "--fixed-step"};
  ASSERT_EQ(run_cupola(run + Words{"--headless", "--capture", scratch / "plain"}).status, 0);
  ASSERT_EQ(run_cupola(
                run + troupe.options() +
                Words{"--trace", scratch / "trace.json", "--timings", "--capture", scratch / "out"})
                .status,
            0);
  const json trace = json::parse(contents(scratch / "trace.json"));
  for (int node = 0; node < 2; ++node) {
    const json line =
        statistics(scratch / "stats" / (Troupe::name_of(static_cast<std::size_t>(node)) + ".jsonl"))
            .at(25);
    double cpu_ms = -line.at("cpu_ms").value("simulate", 0.0);
    for (const json& phase : line.at("cpu_ms")) cpu_ms += phase.get<double>();
    EXPECT_LE(cpu_ms, line.at("frame_ms").get<double>() + 0.02);
    EXPECT_GT(line.at("gpu_ms").at("opaque"), 0);
    std::map<std::string, double> ends_us;
    for (const json& event : trace) {
      if (event.at("ph") == "X" && event.at("pid") == node + 1 && event.at("tid") == 1 &&
          event.at("args").at("frame") == 25)
        ends_us[event.at("name")] = event.at("ts").get<double>() + event.at("dur").get<double>();
    }
    EXPECT_LT(ends_us.at("apply"), ends_us.at("opaque"));
    EXPECT_LT(ends_us.at("warp"), ends_us.at("wait"));
    EXPECT_LE(ends_us.at("swap"), line.at("leader_ns").get<double>() / 1000 + 1);
  }
  const Picture plain = read_png(scratch / "plain/a.png");
  const Picture captioned = read_png(scratch / "out/a.png");
  EXPECT_GT(pixels_differing(plain, captioned), 20'000U);
  EXPECT_EQ(cropped(plain, {0, 0}, {400, 80}), cropped(captioned, {0, 0}, {400, 80}));
}

}  // namespace
}  // namespace cupola::test
