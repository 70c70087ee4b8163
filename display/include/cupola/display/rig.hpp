#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "cupola/display/errors.hpp"
#include "cupola/display/optics.hpp"
#include "cupola/display/pose.hpp"

namespace cupola::display {

/// One process of the cluster.
struct NodeSpec {
  std::string name;
  std::string host;  ///< Empty only for a node that is alone in its rig.
  std::uint16_t port = 0;
  Place place;  ///< Of the address, where there is one.
};

enum class Stereo { none, side_by_side, top_bottom };

struct WindowSpec {
  /// The top left corner in pixels: on `monitor` if one is given, else on the desktop.
  std::optional<glm::ivec2> position;
  std::variant<std::monostate, int, std::string> monitor;  ///< Any; an index from 0; or a name.
  bool fullscreen = false;
  bool borderless = false;
  bool vsync = true;
  Place place;
};

struct OutputSpec {
  std::string name;
  std::size_t node = 0;  ///< Index into `Rig::nodes`.
  glm::ivec2 size{0};    ///< The whole window, with both eyes if they are packed.
  Optics optics;
  Stereo stereo = Stereo::none;
  double gamma = 2.2;
  int samples = 4;  ///< Multisampling; lowered to what the driver has.
  WindowSpec window;
  Place place;
};

/// An installation: its computers, its displays and where the viewer sits.
struct Rig {
  std::string file;
  double rate_hz = 60;
  Head viewer;
  double join_timeout_s = 60;
  double frame_timeout_s = 30;
  std::vector<NodeSpec> nodes;  ///< Never empty. The first leads.
  std::vector<OutputSpec> outputs;
  std::uint64_t fingerprint = 0;  ///< Equal for files that differ only in comments and layout.
};

/// Reads and validates a rig file. Throws `InputError`.
[[nodiscard]] Rig read_rig(const std::filesystem::path& path);

/// As `read_rig`, for text in memory. `file` is the name that errors give.
[[nodiscard]] Rig parse_rig(std::string_view text, const std::string& file);

/// What is allowed but probably not meant, each with its place.
[[nodiscard]] std::vector<std::string> warnings_for(const Rig& rig);

/// The index of the node called `name`. Throws `InputError`, listing the nodes that there are.
[[nodiscard]] std::size_t find_node(const Rig& rig, std::string_view name);

/// The rig with every output's size and window position multiplied by `factor`, in (0, 1].
/// The geometry stays as it is.
[[nodiscard]] Rig scaled(Rig rig, double factor);

/// Where one eye's picture lies in its output, in pixels from the top left.
struct EyeRegion {
  Eye eye = Eye::centre;
  glm::ivec2 origin{0};
  glm::ivec2 size{0};
};

/// One region for mono; left, then right, for stereo.
[[nodiscard]] std::vector<EyeRegion> eye_regions(const OutputSpec& output);

/// Whether each half of packed stereo holds a view of the whole output's shape, for the display to
/// stretch back. That is always so, except for a fisheye whose halves are square.
[[nodiscard]] bool is_squeezed(const OutputSpec& output);

}  // namespace cupola::display
