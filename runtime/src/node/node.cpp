#include "cupola/runtime/node.hpp"

#include <algorithm>
#include <numeric>
#include <thread>

#include "cupola/display/detail/files.hpp"
#include "cupola/net/cluster.hpp"
#include "cupola/runtime/simulation.hpp"

#include "node/pacer.hpp"
#include "node/stage.hpp"
#include "node/statistics.hpp"

namespace cupola::runtime {
namespace {

net::ClusterSettings cluster_settings(const display::Rig& rig, std::size_t node) {
  net::ClusterSettings settings{.members = {},
                                .self = node,
                                .join_timeout = net::Seconds(rig.join_timeout_s),
                                .frame_timeout = net::Seconds(rig.frame_timeout_s)};
  for (const display::NodeSpec& spec : rig.nodes)
    settings.members.push_back({spec.name, spec.host, spec.port});
  return settings;
}

std::vector<std::size_t> outputs_of(const display::Rig& rig, std::size_t node) {
  std::vector<std::size_t> own;
  for (std::size_t i = 0; i < rig.outputs.size(); ++i) {
    if (rig.outputs[i].node == node) own.push_back(i);
  }
  return own;
}

/// The leader's extra work: it keeps time, simulates, and says what has changed.
class Director {
 public:
  Director(const display::Rig& rig, const Scene& scene, const RunOptions& options)
      : options_(options),
        rate_hz_(rig.rate_hz),
        simulation_(scene, rig, options.view.camera, options.view.pattern),
        pacer_(rig.rate_hz,
               !options.headless && std::ranges::any_of(rig.outputs, [](const auto& output) {
                 return output.window.vsync;
               })) {}

  /// Waits until the next frame is due, and returns its delta from `shown`.
  net::Bytes step(const SceneState& shown, Stage& stage) {
    double elapsed_s = static_cast<double>(frame_++) / rate_hz_;
    if (!options_.fixed_step) {
      std::this_thread::sleep_for(net::Seconds(pacer_.due_s() - now_s()));
      elapsed_s = pacer_.start_frame(now_s());
    }
    // As late as can be, so that a key pressed during the wait is in this frame.
    (void)stage.poll();
    return encode_delta(shown,
                        simulation_.step(options_.view.start_s + elapsed_s, stage.take_controls()));
  }

 private:
  static double now_s() { return net::Seconds(Clock::now().time_since_epoch()).count(); }

  const RunOptions& options_;
  double rate_hz_;
  Simulation simulation_;
  Pacer pacer_;
  std::uint64_t frame_ = 0;
};

class Node {
 public:
  /// Whatever can fail quickly comes before the slow work of preparing the outputs.
  Node(const display::Rig& rig, std::size_t index, const Scene& scene, const RunOptions& options)
      : options_(options),
        fingerprints_{rig.fingerprint, scene.fingerprint},
        cluster_(cluster_settings(rig, index), [this] { return wanted(); }) {
    if (options.capture_directory) display::detail::prepare_directory(*options.capture_directory);
    if (options.statistics_directory)
      statistics_.emplace(*options.statistics_directory, rig.nodes[index].name);
    stage_.emplace(rig, outputs_of(rig, index), scene, options.view.culling, options.headless);
    if (cluster_.leads()) director_.emplace(rig, scene, options);
  }

  void run() {
    try {
      if (cluster_.join(fingerprints_)) show_frames();
      cluster_.stop();
    } catch (const std::exception& error) {
      cluster_.stop(error.what());
      throw;
    }
    if (options_.capture_directory && drew_) capture(*options_.capture_directory);
  }

 private:
  void show_frames() {
    const auto step = [&] { return director_->step(world_, *stage_); };
    for (std::uint64_t shown = 0; shown != options_.frames && wanted(); ++shown) {
      const auto frame = cluster_.next_frame(step);
      if (!frame) return;
      const auto started = Clock::now();
      apply_delta(world_, frame->delta);
      stage_->draw(world_);
      drew_ = true;
      const std::uint64_t hash = hash_of(world_);
      const auto drawn = Clock::now();
      if (!cluster_.await_swap(hash)) return;
      stage_->present();
      if (statistics_) {
        statistics_->append(
            {frame->number, hash, world_.time_s, started, drawn, Clock::now(), stage_->work()},
            cluster_.leader_name());
      }
    }
  }

  /// Also keeps the windows responsive.
  bool wanted() {
    return stage_->poll() && !(options_.stop_requested && options_.stop_requested());
  }

  void capture(const std::filesystem::path& directory) const {
    for (const display::Output& output : stage_->outputs()) {
      for (std::size_t page = 0; page < output.page_count(); ++page) {
        display::write_png(directory / (display::page_name(output.spec(), page) + ".png"),
                           output.read_picture(page));
      }
    }
  }

  const RunOptions& options_;
  net::Fingerprints fingerprints_;
  net::Cluster cluster_;
  std::optional<Statistics> statistics_;
  std::optional<Stage> stage_;
  std::optional<Director> director_;
  SceneState world_;
  bool drew_ = false;
};

}  // namespace

void run_node(const display::Rig& rig, std::size_t node, const Scene& scene,
              const RunOptions& options) {
  try {
    Node(rig, node, scene, options).run();
  } catch (const net::ClusterError& error) {
    if (error.cause() != net::ClusterError::Cause::listening) throw;
    throw net::ClusterError(error.cause(), display::located(rig.nodes[node].place, error.what()));
  }
}

std::vector<display::Picture> render_outputs(const display::Rig& rig, const Scene& scene,
                                             const ViewOptions& view) {
  std::vector<std::size_t> all(rig.outputs.size());
  std::iota(all.begin(), all.end(), 0);
  Stage stage(rig, all, scene, view.culling, true);
  stage.draw(Simulation(scene, rig, view.camera, view.pattern).step(view.start_s));
  std::vector<display::Picture> pictures;
  for (const display::Output& output : stage.outputs()) pictures.push_back(output.read_picture());
  return pictures;
}

}  // namespace cupola::runtime
