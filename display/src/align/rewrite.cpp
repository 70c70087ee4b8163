// toml++ drops comments when it writes, so it is used only to find where each value stands.

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/format.h>
#include <toml++/toml.h>

#include "cupola/display/alignment.hpp"

namespace cupola::display {
namespace {

/// A micrometre, or a two-hundredth of a pixel at 4K.
constexpr double resolution = 1e-6;

std::string written(double value) {
  std::string text = fmt::format("{:.6f}", std::abs(value) < resolution / 2 ? 0 : value);
  text.erase(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
  return text;
}

std::string written(std::span<const double> values) {
  std::vector<std::string> each;
  for (const double value : values) each.push_back(written(value));
  return values.size() == 1 ? each.front() : fmt::format("[{}]", fmt::join(each, ", "));
}

bool alike(std::span<const double> a, std::span<const double> b, double tolerance) {
  return std::ranges::equal(a, b, [&](double x, double y) { return std::abs(x - y) < tolerance; });
}

class Editor {
 public:
  explicit Editor(std::string text) : text_(std::move(text)), root_(toml::parse(text_)) {}

  /// The output's own table, or that of its viewport if it lists any.
  const toml::table& table_of(const std::string& output,
                              std::optional<std::size_t> viewport) const {
    for (const toml::node& node : *root_["output"].as_array()) {
      const toml::table& table = *node.as_table();
      if (table["name"] != output) continue;
      if (!viewport || !table.contains("viewport")) return table;
      if (const toml::table* inner = table["viewport"][*viewport].as_table()) return *inner;
    }
    throw std::logic_error("the rig has an output that its text has not");
  }

  void set(const toml::table& table, std::string_view key, std::span<const double> values) {
    const toml::node* node = table.get(key);
    if (node == nullptr) return add(table, fmt::format("{} = {}", key, written(values)));
    const toml::array* list = node->as_array();
    if (list == nullptr) return replace(*node, written(values));
    // One by one, since there may be comments between them.
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (std::abs(list->at(i).value_or(0.0) - values[i]) >= resolution / 2)
        replace(list->at(i), written(values[i]));
    }
  }

  std::string finish() {
    for (const auto& [span, text] : edits_)
      text_.replace(span.first, span.second - span.first, text);
    return std::move(text_);
  }

 private:
  /// Columns count characters, not bytes.
  std::size_t offset_of(toml::source_position position) const {
    std::size_t at = 0;
    for (toml::source_index line = 1; line < position.line; ++line) at = text_.find('\n', at) + 1;
    for (toml::source_index column = 1; column < position.column && at < text_.size(); ++column) {
      ++at;
      while ((static_cast<unsigned char>(text_[at]) & 0xC0) == 0x80) ++at;
    }
    return at;
  }

  void replace(const toml::node& number, std::string text) {
    const std::size_t start = offset_of(number.source().begin);
    edits_[{start, std::min(text_.find_first_of(",]}# \t\r\n", start), text_.size())}] =
        std::move(text);
  }

  /// It goes before a key that the table is sure to have, so that it cannot land in another.
  void add(const toml::table& table, const std::string& pair) {
    const auto neighbour = table.find(table.contains("position") ? "position"
                                      : table.contains("name")   ? "name"
                                                                 : "type");
    const std::size_t at = offset_of(neighbour->first.source().begin);
    const std::size_t line = text_.rfind('\n', at) + 1;
    const std::string ending = text_.find("\r\n") != std::string::npos ? "\r\n" : "\n";
    edits_[{at, at}] += pair + (table.is_inline() ? ", " : ending + text_.substr(line, at - line));
  }

  std::string text_;
  toml::table root_;
  /// The last in the text comes first, so that the others' offsets hold.
  std::map<std::pair<std::size_t, std::size_t>, std::string, std::greater<>> edits_;
};

}  // namespace

bool is_alike(Alignment a, Alignment b) {
  // Many sets of angles give each rotation.
  if (std::abs(glm::dot(rotation_from_degrees(a.orientation_deg),
                        rotation_from_degrees(b.orientation_deg))) < 1 - 1e-13)
    return false;
  a.orientation_deg = b.orientation_deg;
  return std::ranges::equal(fields_of(a), fields_of(b), [](const auto& x, const auto& y) {
    return alike(x.values, y.values, 2 * resolution);
  });
}

std::string rewrite_rig(std::string text, const Rig& rig, std::span<const Adjustment> adjustments) {
  if (parse_rig(text, rig.file).fingerprint != rig.fingerprint)
    throw InputError({rig.file},
                     "this file is not the rig that is on show, so it is left as it is.");
  Editor editor(std::move(text));
  const std::vector<ProjectorIndex> projectors = projectors_of(rig);
  for (std::size_t i = 0; i < projectors.size(); ++i) {
    Alignment before = alignment_of(rig, i);
    Alignment after = alignment_of(rig, i, adjustments);
    const std::vector<AlignmentField> was = fields_of(before);
    const std::vector<AlignmentField> now = fields_of(after);
    const bool first_of_output = i == 0 || projectors[i - 1].output != projectors[i].output;
    for (std::size_t j = 0; j < now.size(); ++j) {
      if (alike(was[j].values, now[j].values, resolution / 2) ||
          (now[j].of_output && !first_of_output))
        continue;
      editor.set(
          editor.table_of(rig.outputs[projectors[i].output].name,
                          now[j].of_output ? std::nullopt : std::optional(projectors[i].viewport)),
          now[j].key, now[j].values);
    }
  }
  text = editor.finish();
  const Rig read = parse_rig(text, rig.file);
  for (std::size_t i = 0; i < projectors.size(); ++i) {
    if (!is_alike(alignment_of(read, i), alignment_of(rig, i, adjustments)))
      throw InputError({rig.file}, "its layout is one that cannot be edited safely.");
  }
  return text;
}

}  // namespace cupola::display
