#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <vector>

#include "cupola/display/image.hpp"
#include "cupola/net/frame.hpp"
#include "cupola/runtime/bundle.hpp"
#include "cupola/runtime/renderer.hpp"
#include "cupola/runtime/site.hpp"

namespace cupola::runtime {

/// What to show of a scene, and how.
struct ViewOptions {
  std::optional<Pose> camera;  ///< Holds the room at this pose in the world.
  double start_s = 0;          ///< The simulated time of the first frame.
  Culling culling = Culling::occlusion;
  display::Pattern pattern = display::Pattern::none;
  std::optional<Moment> time{};  ///< These replace the scene's own.
  std::optional<double> visibility_m{};
  Quality quality = Quality::medium;  ///< All nodes take that of the one that starts the show.
  std::optional<Layout> layout{};     ///< Of a bare film or picture, in place of the guess.
  Hooks application{};
};

/// What a node is started with. A follower fetches whatever the leader's show has instead.
struct NodeFiles {
  Loaded<display::Rig> rig;
  /// What has been done to `rig` since it was read, to be done to each later edition too.
  std::function<display::Rig(display::Rig)> adapt;
  std::optional<std::filesystem::path> scene;  ///< With none, the first node has the demo.
  std::optional<Bundle> sent_scene;            ///< In the store, and read in place of `scene`.
  std::optional<net::Store> store;             ///< Needed unless the node is alone in its rig.
  std::optional<std::filesystem::path> usual_scene{};  ///< In place of the demo.
};

enum class Request {
  none,
  leave,  ///< This node ends, and the others go on.
  stop,   ///< The show ends on every node.
};

enum class Milestone {
  loaded,   ///< It has read its own files, and heeds requests from now on.
  showing,  ///< It has presented a frame.
  ended,    ///< The whole show is over.
  /// It is returning with a thread still inside a driver. End the process without `exit`'s
  /// clean-up.
  stuck,
};

class Desk;
class Recording;

struct RunOptions {
  ViewOptions view;
  bool headless = false;
  bool fixed_step = false;  ///< Time advances 1/rate a frame, unpaced: the same pictures each run.
  bool quiet = false;       ///< Leaves the warnings about its files to another node.
  std::optional<std::uint64_t> frames;  ///< Ends the show on every node after this many.
  std::optional<std::filesystem::path> capture_directory;
  std::optional<std::filesystem::path> statistics_directory;
  /// The leader writes every node's timings here. One that takes over adds its name to the file's.
  std::optional<std::filesystem::path> trace;
  bool shows_timings = false;  ///< Over each of this node's outputs.
  bool holds_rate = false;     ///< As leader, it has all nodes give up detail when one is too slow.
  Inputs inputs;               ///< Each of these replaces the scene's or the rig's own.
  /// Each node that comes to lead records here, or beside it if there is a file already.
  std::optional<std::filesystem::path> record;
  /// Is shown in place of any simulation, from `view.start_s` into it. The scene must be its own.
  std::shared_ptr<Recording> replay;
  double replay_speed = 1;
  std::optional<net::Key> key;
  std::shared_ptr<Desk> desk;  ///< Through which the show is watched and commanded while it leads.
  std::function<Request()> request;  ///< Asked often.
  std::function<void(Milestone)> reached;
};

[[nodiscard]] std::vector<net::Member> members_of(const display::Rig& rig);

/// Gives `files` a store in `cache` if the node needs one, and the scene of any replay.
void open_store(NodeFiles& files, const RunOptions& options, const std::filesystem::path& cache);

/// Is that node of the rig until the show ends or it leaves. Throws `net::ClusterError` for trouble
/// between nodes, and `std::runtime_error` for this node's own, of which the others are told.
void run_node(const NodeFiles& files, std::size_t node, const RunOptions& options);

/// A node and its files, as the command line would name them.
struct NodeChoice {
  std::filesystem::path rig;
  std::string node{};                            ///< By default the first.
  std::optional<std::filesystem::path> scene{};  ///< By default the application's, or the demo.
  KeyChoice key{};
  std::optional<std::filesystem::path> cache{};
};

/// Reads the files, and is that node. It also throws `display::InputError`. Unlike the program, it
/// starts no other node and catches no signal. It forks to import a model, and sets DISPLAY if the
/// rig names one.
void run_node(const NodeChoice& choice, RunOptions options);

/// The scene that an application has when none is named, written into `cache` if it is a text. None
/// for the demo.
[[nodiscard]] std::optional<std::filesystem::path> scene_file_of(
    const Hooks& application, const std::filesystem::path& cache);

/// One frame of every output of the rig, drawn in this process without windows or network.
[[nodiscard]] std::vector<display::Picture> render_outputs(const display::Rig& rig,
                                                           const Scene& scene,
                                                           const ViewOptions& view);

}  // namespace cupola::runtime
