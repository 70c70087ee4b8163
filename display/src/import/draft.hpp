#pragma once

#include <filesystem>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include <glm/glm.hpp>
#include <glm/gtc/quaternion.hpp>

#include "cupola/display/screen.hpp"

#include "files/element.hpp"

// An importer writes the rig file that says the same as its source, and the one rig reader reads
// that. So a site's file and what `cupola import` makes of it cannot differ.
namespace cupola::display {

/// Keys with their values as TOML.
class Keys {
 public:
  Keys& set(std::string key, std::string_view text);
  Keys& set(std::string key, const char* text) {
    return set(std::move(key), std::string_view(text));
  }
  Keys& set(std::string key, bool flag);
  Keys& set(std::string key, double number);
  Keys& set(std::string key, glm::dvec2 pair);
  Keys& set(std::string key, glm::dvec3 triple);
  Keys& set(std::string key, const Keys& table);
  /// Sets "orientation", unless there is no turn.
  Keys& orient(glm::dquat rotation);

  std::vector<std::pair<std::string, std::string>> entries;

 private:
  Keys& put(std::string key, std::string value);
};

/// The children x, y and z, each 0 if it is absent.
[[nodiscard]] glm::dvec3 xyz_of(const Element& element);

[[nodiscard]] Keys wall_keys(const Plane& corners);
/// Edges in signed degrees.
[[nodiscard]] Keys frustum_keys(glm::dvec2 horizontal, glm::dvec2 vertical, glm::dquat rotation);
/// A plain view ahead, for a window whose own cannot be had.
[[nodiscard]] Keys operator_view();

struct DraftViewport {
  Keys keys;
  int line = 0;                      ///< Of the source.
  std::optional<glm::dvec4> area{};  ///< x, y, width and height in pixels; by default the window.
};

struct DraftOutput {
  std::string name;
  int line = 0;
  glm::ivec2 size{0};
  std::vector<DraftViewport> viewports{};
  std::string node{};
  Keys keys{};
  Keys window{};
};

struct DraftNode {
  std::string name;
  std::string host;
  int port = 0;
  int line = 0;
};

struct RigText {
  std::string text;
  std::vector<int> lines;  ///< For each line of the text, the source's line that it stands for.
};

class Draft {
 public:
  /// The rig's paths will be relative to `directory`.
  explicit Draft(std::filesystem::path directory) : directory_(std::move(directory)) {}

  /// `wanted` as a name that a rig allows, and that nothing else of this `kind` has been given.
  [[nodiscard]] std::string unique_name(std::string_view kind, std::string_view wanted);

  [[nodiscard]] std::string path_to(const std::filesystem::path& file) const;

  /// Finds a file that `source` names, though the site's folders may since have moved. If it
  /// cannot, `finish` will say so, with all else that is missing.
  [[nodiscard]] std::optional<std::filesystem::path> locate(const Place& source,
                                                            const std::string& written);

  void note(const Place& place, std::string_view message) {
    notes.push_back(located(place, message));
  }
  void note_ignored(const Place& place, std::string_view name);
  /// Notes, by name, whatever no reader has asked for.
  void note_unseen(const Element& root);

  /// Throws `InputError` if files are missing.
  [[nodiscard]] RigText finish(const std::string& heading) const;

  Keys top;
  Keys viewer;
  Keys scene;
  std::vector<DraftNode> nodes;
  std::vector<DraftOutput> outputs;
  std::vector<std::string> notes;

 private:
  std::filesystem::path directory_;
  std::set<std::string> names_;
  std::vector<std::pair<Place, std::string>> missing_;
};

}  // namespace cupola::display
