#include "node/statistics.hpp"

#include <cmath>

#include <nlohmann/json.hpp>
#include <spdlog/spdlog.h>

#include "cupola/display/detail/files.hpp"

namespace cupola::runtime {
namespace {

double milliseconds(Clock::duration duration) {
  return static_cast<double>(duration / std::chrono::microseconds(1)) / 1000;
}

std::int64_t nanoseconds(Clock::time_point time) {
  return time.time_since_epoch() / std::chrono::nanoseconds(1);
}

}  // namespace

Statistics::Statistics(const std::filesystem::path& directory, const std::string& node) {
  display::detail::prepare_directory(directory);
  file_.emplace(directory / (node + ".jsonl"), "a");
}

void Statistics::append(const FrameRecord& record) {
  if (!file_) return;
  using Json = nlohmann::ordered_json;
  const net::Release& release = record.release;
  const HeadsetReport headset = record.headset.value_or(HeadsetReport{});
  Json fields{{"frame", record.frame},
              {"state", fmt::format("{:016x}", record.state_hash)},
              {"time", record.time_s},
              {"show_time", record.show_time_s},
              // On Linux the steady clock is CLOCK_MONOTONIC.
              {"presented_ns", nanoseconds(record.presented)},
              {"frame_ms", milliseconds(record.presented - record.started)},
              {"draw_ms", milliseconds(record.drawn - record.started)},
              {"objects_drawn", record.work.objects_drawn + headset.objects_drawn},
              {"pixels_shaded", record.work.pixels_shaded + headset.pixels},
              {"pixels_lit", record.work.pixels_lit + headset.pixels},
              {"leader", record.leader},
              {"epoch", release.epoch},
              {"nodes", release.nodes},
              {"edition", fmt::format("{:016x}", record.edition)},
              {"slow", record.slow ? Json(*record.slow) : Json()},
              {"leader_ns", release.to_leader_clock
                                ? Json(nanoseconds(record.presented + *release.to_leader_clock))
                                : Json()},
              {"skew_ms",
               release.skew ? Json(milliseconds(std::chrono::round<Clock::duration>(*release.skew)))
                            : Json()}};
  fields["sharpness"] = std::round(record.sharpness * 1000) / 1000;
  for (const auto& [key, totals] :
       {std::pair("cpu_ms", &record.phases.cpu_ms), {"gpu_ms", &record.phases.gpu_ms}}) {
    Json& phases = fields[key] = Json::object();
    for (std::size_t i = 0; i < phase_names.size(); ++i) {
      if ((*totals)[i] > 0)
        phases[std::string(phase_names[i])] = std::round((*totals)[i] * 1000) / 1000;
    }
  }
  if (record.headset)
    fields["headset"] = {{"state", headset.state},
                         {"frames", headset.frames},
                         {"showed", headset.showed ? Json(*headset.showed) : Json()}};
  try {
    file_->write(fields.dump() + '\n');
  } catch (const std::runtime_error& error) {
    spdlog::warn("{} The show goes on without statistics.", error.what());
    file_.reset();
  }
}

}  // namespace cupola::runtime
