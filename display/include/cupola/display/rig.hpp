#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "cupola/display/errors.hpp"
#include "cupola/display/pose.hpp"
#include "cupola/display/viewport.hpp"

namespace cupola::display {

/// One process of the cluster.
struct NodeSpec {
  std::string name;
  std::string host;  ///< Empty only for a node that is alone in its rig.
  std::uint16_t port = 0;
  Place place;            ///< Of the address, where there is one.
  std::string ssh{};      ///< The destination by which it is started, if that is not its host.
  std::string display{};  ///< The X display that it is started on, if it is not the usual one.
};

/// The `[cluster]` table. docs/cluster.md says what each does.
struct ClusterSpec {
  double start_wait_s = 3;
  double join_timeout_s = 60;
  double node_timeout_s = 0.2;
  double frame_timeout_s = 30;
  bool survives_follower = true;
  bool survives_leader = true;
  bool swap_barrier = false;  ///< Swaps also wait at the barrier of GLX_NV_swap_group.
  std::string key;            ///< A key file, relative to the rig.

  bool operator==(const ClusterSpec&) const = default;
};

struct ScreenSpec {
  std::string name;
  Surface surface;
  Place place;
};

/// How a window carries two eyes. The left comes first: in the left or top half, the top row, the
/// left column or the top left pixel, and behind the red filter.
enum class Stereo {
  none,
  side_by_side,
  top_bottom,
  quad_buffer,
  anaglyph,
  anaglyph_dubois,
  rows,
  columns,
  checkerboard
};

struct WindowSpec {
  /// The top left corner in pixels: on `monitor` if one is given, else on the desktop.
  std::optional<glm::ivec2> position;
  std::variant<std::monostate, int, std::string> monitor;  ///< Any; an index from 0; or a name.
  bool fullscreen = false;
  bool borderless = false;
  bool vsync = true;
  Place place;
};

/// A 3D table from encoded colour to encoded colour.
struct ColourTable {
  int side = 0;
  glm::vec3 low{0};  ///< The input at the table's first and last entries.
  glm::vec3 high{1};
  std::vector<glm::vec3> entries;  ///< Red changes fastest, then green.
};

struct OutputSpec {
  std::string name;
  std::string type;                 ///< As the file gives it, for reports.
  std::size_t node = 0;             ///< Index into `Rig::nodes`.
  glm::ivec2 size{0};               ///< The whole window, with both eyes if they are packed.
  std::vector<Viewport> viewports;  ///< Never empty. A later one is drawn over an earlier.
  Stereo stereo = Stereo::none;
  bool swap_eyes = false;
  bool omnidirectional = false;  ///< The eyes turn to face whatever they look at.
  double gamma = 2.2;
  glm::dvec3 gain{1};  ///< In linear light.
  std::shared_ptr<const ColourTable> colour_table;
  bool dither = false;
  int samples = 4;  ///< Multisampling; lowered to what the driver has.
  WindowSpec window;
  Place place;
};

/// An output of type "xr". The runtime gives its geometry, so it has no viewports and no ray map.
struct HeadsetSpec {
  std::string name;
  std::size_t node = 0;
  bool standing = false;   ///< Its tracking space has its origin on the floor, and not at the eyes.
  Pose origin;             ///< Of the tracking space, in the room.
  double world_scale = 1;  ///< Metres of the room for each real one.
  double resolution = 1;   ///< As a share of the size that the runtime recommends.
  int samples = 4;
  std::optional<double> speed_m_s;   ///< Of flying. By default the scene's.
  std::optional<OutputSpec> mirror;  ///< Only its name, size and window.
  Place place;
};

/// How a scene lies in the room: `room = rotation * (offset + scale * scene)`.
struct ScenePlacement {
  glm::dvec3 offset{0};
  glm::dquat rotation{1, 0, 0, 0};
  double scale = 1;
};

/// A head tracker. docs/hosts.md says what each does.
struct TrackerSpec {
  enum class Protocol : std::uint8_t { opentrack, osc } protocol = Protocol::opentrack;
  std::string host;  ///< Empty unless it is to be listened to.
  std::uint16_t port = 0;
  std::string osc_path = "/head";
  std::optional<glm::dvec3> position;  ///< Of its origin in the room. By default the viewer's seat.
  glm::dquat rotation{1, 0, 0, 0};
  glm::dvec3 scale{1};  ///< Of x, y and z. A negative one turns its axis round.
  glm::dvec3 angle_scale{1};
  double min_cutoff_hz = 1;
  double beta = 40;
  double predict_s = 0.016;
};

/// The `[sound]` table.
struct SoundSpec {
  std::size_t node = 0;            ///< The one that has the loudspeakers.
  std::string device = "default";  ///< As ALSA names it.
  int channels = 2;
  double delay_s = 0;  ///< By which the displays show a frame later than its swap.
  bool given = false;  ///< Otherwise a headless show is silent.

  bool operator==(const SoundSpec&) const = default;
};

/// An installation: its computers, its displays and where the viewer sits.
struct Rig {
  std::string file;
  double rate_hz = 60;
  Head viewer;
  double viewer_reach_m = 0;  ///< How far the head can move with no loss of sharpness.
  ScenePlacement scene;
  ClusterSpec cluster;
  TrackerSpec tracker;
  SoundSpec sound;
  std::vector<NodeSpec> nodes;  ///< Never empty. They lead in this order.
  std::vector<ScreenSpec> screens;
  std::vector<OutputSpec> outputs;
  std::vector<HeadsetSpec> headsets;  ///< At most one to a node.
  std::vector<std::string> notes;     ///< What reading it left out or had to choose, with places.
  /// Of the file's values and the files that it names, whatever its comments and layout.
  std::uint64_t fingerprint = 0;
};

/// Reads and validates a rig file, or any format that `import_rig` knows. Throws `InputError`.
[[nodiscard]] Rig read_rig(const std::filesystem::path& path);

/// Reads a rig file's text. Errors name `file`, and other files are found beside it.
[[nodiscard]] Rig parse_rig(std::string_view text, const std::string& file);

/// The index of the node called `name`. Throws `InputError`, listing the nodes that there are.
[[nodiscard]] std::size_t find_node(const Rig& rig, std::string_view name);

/// Null if that node has none.
[[nodiscard]] const HeadsetSpec* headset_of(const Rig& rig, std::size_t node);

/// The rig with every output's size and window position multiplied by `factor`, in (0, 1].
/// The geometry stays as it is.
[[nodiscard]] Rig scaled(Rig rig, double factor);

/// The rig with every node on this machine, each on a port of its own, and its windows laid out
/// side by side on whatever monitor there is.
[[nodiscard]] Rig localised(Rig rig);

/// Unit directions from the head to what the output lights, on a grid of 129 by 129 over each
/// viewport, edges included.
[[nodiscard]] std::vector<glm::dvec3> lit_directions(const OutputSpec& output, const Head& head);

/// The picture of a viewport that is one tile, and is not resampled.
[[nodiscard]] std::optional<Plane> flat_picture(const OutputSpec& output, const Viewport& viewport);

/// Whether the rig is one unwarped flat picture, which can as well show any other field of view.
[[nodiscard]] bool is_one_flat_view(const Rig& rig);

/// One eye's picture of one viewport, in pixels from the top left of the window.
struct Pane {
  std::size_t viewport = 0;
  int side = 0;           ///< 0 for what reaches the audience's left eye, or both; 1 for the right.
  Eye eye = Eye::centre;  ///< Whose view it shows.
  glm::ivec2 origin{0};
  glm::ivec2 size{0};
  glm::ivec2 cut_before{0};  ///< The pixels left out at its left and top, if it is only a part.
  glm::ivec2 cut_after{0};

  [[nodiscard]] glm::ivec2 whole() const { return cut_before + size + cut_after; }
  /// Of a place in pixels from its own top left.
  [[nodiscard]] glm::dvec2 uv_at(glm::dvec2 place) const {
    return (glm::dvec2(cut_before) + place) / glm::dvec2(whole());
  }
};

/// Viewport by viewport, and within each the left side first.
[[nodiscard]] std::vector<Pane> panes_of(const OutputSpec& output);

/// What lies of them within `region`, with origins from its top left.
[[nodiscard]] std::vector<Pane> panes_of(const OutputSpec& output, const PixelRect& region);

}  // namespace cupola::display
