#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <vector>

#include "cupola/display/image.hpp"
#include "cupola/display/rig.hpp"
#include "cupola/runtime/renderer.hpp"
#include "cupola/runtime/scene.hpp"

namespace cupola::runtime {

/// What to show of a scene, and how.
struct ViewOptions {
  std::optional<Pose> camera;  ///< Holds the room at this pose in the world.
  double start_s = 0;          ///< The simulated time of the first frame.
  Culling culling = Culling::occlusion;
  display::Pattern pattern = display::Pattern::none;
};

struct RunOptions {
  ViewOptions view;
  bool headless = false;
  bool fixed_step = false;  ///< Time advances 1/rate a frame, unpaced: the same pictures each run.
  std::optional<std::uint64_t> frames;  ///< Ends the show on every node after this many.
  std::optional<std::filesystem::path> capture_directory;
  std::optional<std::filesystem::path> statistics_directory;
  std::function<bool()> stop_requested;  ///< Asked often. True ends the show on every node.
};

/// Is `rig.nodes[node]` until the show ends. Throws `net::ClusterError` for trouble between nodes,
/// and `std::runtime_error` for this node's own, of which the others are told.
void run_node(const display::Rig& rig, std::size_t node, const Scene& scene,
              const RunOptions& options);

/// One frame of every output of the rig, drawn in this process without windows or network.
[[nodiscard]] std::vector<display::Picture> render_outputs(const display::Rig& rig,
                                                           const Scene& scene,
                                                           const ViewOptions& view);

}  // namespace cupola::runtime
