#include "import/draft.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include <fmt/core.h>

#include "cupola/display/detail/file_scope.hpp"
#include "cupola/display/detail/files.hpp"
#include "cupola/display/pose.hpp"

namespace cupola::display {
namespace {

namespace fs = std::filesystem;

/// To nine places, which hides the noise of conversions and is far finer than any calibration.
std::string number_text(double number) {
  const double rounded = std::abs(number) < 1e6 ? std::round(number * 1e9) / 1e9 : number;
  return fmt::format("{:.12g}", rounded + 0.0);
}

std::string without_controls(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char c) { return c < ' ' || c == 127; }, ' ');
  if (!detail::is_utf8(text))
    std::ranges::replace_if(
        text, [](unsigned char c) { return c > 127; }, '_');
  return text;
}

class Writer {
 public:
  void line(const std::string& text) {
    result.text += text + '\n';
    result.lines.push_back(source_line_);
  }

  void section(std::string_view header, int source_line) {
    source_line_ = source_line;
    line("");
    line(std::string(header));
  }

  void keys(const Keys& all) {
    for (const auto& [key, value] : all.entries) line(fmt::format("{} = {}", key, value));
  }

  RigText result;

 private:
  int source_line_ = 0;
};

void write_output(Writer& out, const DraftOutput& output) {
  Keys head;
  head.set("name", output.name);
  if (!output.node.empty()) head.set("node", output.node);
  head.set("size", glm::dvec2(output.size));
  const auto fills = [&](const DraftViewport& viewport) {
    return !viewport.area || glm::length(*viewport.area - glm::dvec4(0, 0, output.size)) < 0.01;
  };
  const bool simple = output.viewports.size() == 1 && fills(output.viewports.front());
  out.section("[[output]]", output.line);
  out.keys(head);
  if (simple) out.keys(output.viewports.front().keys);
  out.keys(output.keys);
  if (!output.window.entries.empty()) out.keys(Keys().set("window", output.window));
  if (simple) return;
  for (const DraftViewport& viewport : output.viewports) {
    out.section("[[output.viewport]]", viewport.line);
    if (!fills(viewport)) {
      out.keys(Keys()
                   .set("origin", glm::dvec2(*viewport.area))
                   .set("size", glm::dvec2(viewport.area->z, viewport.area->w)));
    }
    out.keys(viewport.keys);
  }
}

}  // namespace

Keys& Keys::put(std::string key, std::string value) {
  std::erase_if(entries, [&](const auto& entry) { return entry.first == key; });
  entries.emplace_back(std::move(key), std::move(value));
  return *this;
}

Keys& Keys::set(std::string key, std::string_view text) {
  std::string value = "\"";
  for (const char c : without_controls(std::string(text))) {
    if (c == '"' || c == '\\') value += '\\';
    value += c;
  }
  return put(std::move(key), value + '"');
}

Keys& Keys::set(std::string key, bool flag) { return put(std::move(key), flag ? "true" : "false"); }

Keys& Keys::set(std::string key, double number) { return put(std::move(key), number_text(number)); }

Keys& Keys::set(std::string key, glm::dvec2 pair) {
  return put(std::move(key), fmt::format("[{}, {}]", number_text(pair.x), number_text(pair.y)));
}

Keys& Keys::set(std::string key, glm::dvec3 triple) {
  return put(std::move(key), fmt::format("[{}, {}, {}]", number_text(triple.x),
                                         number_text(triple.y), number_text(triple.z)));
}

Keys& Keys::set(std::string key, const Keys& table) {
  std::string value;
  for (const auto& entry : table.entries)
    value += fmt::format("{}{} = {}", value.empty() ? "" : ", ", entry.first, entry.second);
  return put(std::move(key), "{ " + value + " }");
}

Keys& Keys::orient(glm::dquat rotation) {
  const glm::dvec3 angles = degrees_of(rotation);
  return glm::length(angles) < 1e-9 ? *this : set("orientation", angles);
}

glm::dvec3 xyz_of(const Element& element) {
  return {element.number("x", 0), element.number("y", 0), element.number("z", 0)};
}

Keys wall_keys(const Plane& corners) {
  return Keys()
      .set("type", "wall")
      .set("lower_left", corners.lower_left)
      .set("lower_right", corners.lower_right)
      .set("upper_left", corners.upper_left);
}

Keys frustum_keys(glm::dvec2 horizontal, glm::dvec2 vertical, glm::dquat rotation) {
  return Keys()
      .set("type", "frustum")
      .set("horizontal", horizontal)
      .set("vertical", vertical)
      .orient(rotation);
}

Keys operator_view() { return Keys().set("type", "frustum").set("horizontal", 80.0); }

std::string Draft::unique_name(std::string_view kind, std::string_view wanted) {
  std::string base = without_controls(excerpt(trimmed(wanted), 56));
  std::ranges::replace_if(
      base, [](char c) { return c == '/' || c == '\\'; }, '-');
  if (base.empty() || base.front() == '.') base.insert(0, kind);
  for (int count = 1;; ++count) {
    std::string name = count == 1 ? base : fmt::format("{}-{}", base, count);
    if (names_.insert(fmt::format("{} {}", kind, name)).second) return name;
  }
}

std::string Draft::path_to(const fs::path& file) const {
  std::error_code error;
  const fs::path from = fs::absolute(directory_.empty() ? "." : directory_);
  // Another machine's paths have nothing to do with this one's symbolic links.
  const detail::FileScope* scope = detail::FileScope::current();
  const fs::path relative =
      scope != nullptr && scope->stands_in()
          ? fs::absolute(file).lexically_normal().lexically_relative(from.lexically_normal())
          : fs::relative(fs::absolute(file), from, error);
  // A path that must climb out to the root is better given whole.
  const auto climbs = std::ranges::count(relative, "..");
  return error || relative.empty() || climbs > 3 ? fs::absolute(file).lexically_normal().string()
                                                 : relative.string();
}

std::optional<fs::path> Draft::locate(const Place& source, const std::string& written) {
  std::string rest = written;
  std::ranges::replace(rest, '\\', '/');
  // Programs look from where they are started, which is often the folder above their files.
  std::vector<std::string> candidates{rest, "../" + rest};
  for (auto slash = rest.find('/'); slash != std::string::npos && candidates.size() < 32;
       slash = rest.find('/', slash + 1)) {
    candidates.push_back(rest.substr(slash + 1));
  }
  for (const std::string& candidate : candidates) {
    fs::path path = detail::path_beside(source.file, candidate);
    if (!detail::is_file(path)) continue;
    if (candidate != rest)
      note(source, fmt::format("\"{}\" is not there, so {} is used.", excerpt(written, 200),
                               path.string()));
    return path;
  }
  missing_.emplace_back(source, written);
  return {};
}

void Draft::note_ignored(const Place& place, std::string_view name) {
  note(place, fmt::format("\"{}\" has no meaning in Cupola, and is ignored.", excerpt(name)));
}

void Draft::note_unseen(const Element& root) {
  std::set<std::string> told;
  for (const Element* element : root.unseen()) {
    const auto is_false = [](const Element* flag) {
      return flag != nullptr && lower_case(flag->text) == "false";
    };
    const bool off = is_false(element) ||
                     is_false(element->find_any({"enabled", "bEnabled", "bEnable"})) ||
                     (element->text.empty() && element->children.empty());
    if (off || told.size() == 50 || !told.insert(lower_case(element->name)).second) continue;
    note_ignored(element->place(), element->name);
  }
}

RigText Draft::finish(const std::string& heading) const {
  if (!missing_.empty()) {
    std::string list;
    for (std::size_t i = 0; i < std::min<std::size_t>(missing_.size(), 30); ++i) {
      list +=
          fmt::format("\n  {} (line {})", excerpt(missing_[i].second, 200), missing_[i].first.line);
    }
    throw InputError(
        missing_.front().first,
        fmt::format("it lacks {}. Put {} beside it:{}",
                    missing_.size() == 1 ? "a file" : fmt::format("{} files", missing_.size()),
                    missing_.size() == 1 ? "this" : "these", list));
  }
  Writer out;
  out.line("# " + without_controls(heading));
  for (const std::string& text : notes) out.line("# " + without_controls(text));
  out.line("format = 1");
  out.keys(top);
  for (const auto& [header, keys] : {std::pair("[viewer]", &viewer), {"[scene]", &scene}}) {
    if (keys->entries.empty()) continue;
    out.section(header, 0);
    out.keys(*keys);
  }
  for (const DraftNode& node : nodes) {
    const bool ipv6 = node.host.find(':') != std::string::npos;
    out.section("[[node]]", node.line);
    out.keys(Keys()
                 .set("name", node.name)
                 .set("address",
                      fmt::format("{}:{}", ipv6 ? '[' + node.host + ']' : node.host, node.port)));
  }
  for (const DraftOutput& output : outputs) write_output(out, output);
  return std::move(out.result);
}

}  // namespace cupola::display
