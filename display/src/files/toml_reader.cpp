#include "cupola/display/detail/toml_reader.hpp"

#include <algorithm>
#include <cctype>
#include <numeric>
#include <sstream>
#include <utility>

#include <fmt/format.h>
#include <toml++/toml.h>
#include <xxhash.h>

namespace cupola::display::detail {
namespace {

/// Edits that turn one word into the other, ignoring case. Swapping two neighbours is one edit.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  a = a.substr(0, 64);
  b = b.substr(0, 64);
  const auto same = [&](std::size_t i, std::size_t j) {
    return std::tolower(static_cast<unsigned char>(a[i - 1])) ==
           std::tolower(static_cast<unsigned char>(b[j - 1]));
  };
  std::vector cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  std::iota(cost[0].begin(), cost[0].end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    cost[i][0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      cost[i][j] = std::min(
          {cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + (same(i, j) ? 0 : 1)});
      if (i > 1 && j > 1 && same(i, j - 1) && same(i - 1, j)) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost[a.size()][b.size()];
}

bool resembles(std::string_view a, std::string_view b) {
  return edit_distance(a, b) <= std::max(a.size(), b.size()) / 3 ||
         (std::min(a.size(), b.size()) >= 3 && (a.starts_with(b) || b.starts_with(a)));
}

/// The parser recurses once for each part of a dotted key, without a limit of its own.
void refuse_deep_keys(std::string_view text, const std::string& file) {
  constexpr int most_parts = 1000;
  int line = 1;
  int parts = 0;
  for (const char c : text) {
    if (c == '\n') ++line;
    if (c == '\n' || c == ',') parts = 0;
    if (c == '.' && ++parts > most_parts) {
      throw InputError({file, line}, fmt::format("a key has more than {} parts.", most_parts));
    }
  }
}

int line_of(const toml::source_region& source) { return static_cast<int>(source.begin.line); }

std::string shown(const toml::node& node) {
  if (node.is_table()) return "a table";
  if (node.is_array()) return fmt::format("a list of {}", node.as_array()->size());
  if (node.is_string()) return fmt::format("the text \"{:.40}\"", node.as_string()->get());
  if (node.is_integer()) return fmt::to_string(node.as_integer()->get());
  if (node.is_floating_point()) return fmt::to_string(node.as_floating_point()->get());
  if (node.is_boolean()) return fmt::to_string(node.as_boolean()->get());
  return "a date or time";
}

}  // namespace

std::string suggestion(std::string_view wrong, const Names& known) {
  if (known.empty()) return "None is defined.";
  const std::string_view nearest = *std::ranges::min_element(known, {}, [&](std::string_view name) {
    return std::pair(!resembles(wrong, name), edit_distance(wrong, name));
  });
  if (resembles(wrong, nearest) || known.size() > 24) {
    return fmt::format("Did you mean \"{}\"?", nearest);
  }
  return fmt::format("The nearest is \"{}\", of: {}.", nearest, fmt::join(known, ", "));
}

namespace {

thread_local KeyLog* key_log = nullptr;

struct Document {
  toml::table root;
  std::string file;
  std::vector<int> lines;

  Place place(int line) const {
    return {file, line >= 1 && line <= std::ssize(lines) ? lines[static_cast<std::size_t>(line) - 1]
                                                         : line};
  }
};

}  // namespace

KeyLog::KeyLog() : outer_(std::exchange(key_log, this)) {}
KeyLog::~KeyLog() { key_log = outer_; }

struct Table::View {
  std::shared_ptr<const Document> document;
  const toml::table* table;
  std::string label;  ///< How messages speak of this table.
  int line;
  std::string path{};  ///< Only while there is a `KeyLog`.

  std::string path_of(std::string_view key) const {
    return key_log == nullptr ? "" : fmt::format("{}{}{}", path, path.empty() ? "" : ".", key);
  }

  Table child(const toml::table& inner, std::string_view key, bool listed) const {
    std::string name = fmt::format(fmt::runtime(listed ? "[[{}]]" : "[{}]"), key);
    if (const auto* given = inner.get_as<std::string>("name")) {
      name = fmt::format("{} \"{:.64}\"", key, given->get());
    }
    const int start = line_of(inner.source());
    return Table(std::make_shared<View>(
        View{document, &inner, name, start > 0 ? start : line, path_of(key)}));
  }
};

Table Table::parse(std::string_view text, const std::string& file, int newest_format,
                   std::vector<int> lines) {
  refuse_deep_keys(text, file);
  const auto document = std::make_shared<Document>(Document{{}, file, std::move(lines)});
  try {
    document->root = toml::parse(text);
  } catch (const toml::parse_error& error) {
    const bool encoding = error.description().find("utf-8") != std::string_view::npos;
    throw InputError(document->place(std::max(1, line_of(error.source()))),
                     fmt::format("this is not valid TOML. {}.{}", error.description(),
                                 encoding ? "\n  Save the file as UTF-8." : ""));
  }
  Table root(std::make_shared<View>(View{document, &document->root, "the file", 1}));
  if (const int format = root.integer("format", {1, 1e9}, 1); format > newest_format) {
    root.fail("format", fmt::format("this file is in format {}, and this Cupola reads up to format "
                                    "{}. Use a newer Cupola.",
                                    format, newest_format));
  }
  return root;
}

void Table::note(std::string_view key, const char* type) const {
  if (key_log != nullptr) key_log->types[view_->path_of(key)].insert(type);
}

void Table::allow(const Names& keys) const {
  for (std::size_t i = 0; key_log != nullptr && i < keys.size(); ++i)
    key_log->allowed.insert(view_->path_of(keys[i]));
  const toml::key* first = nullptr;
  for (const auto& [key, value] : *view_->table) {
    if (std::ranges::find(keys, key.str()) != keys.end()) continue;
    if (first == nullptr || line_of(key.source()) < line_of(first->source())) first = &key;
  }
  if (first == nullptr) return;
  fail(first->str(), fmt::format("unknown key \"{:.64}\" in {}. {}", first->str(), view_->label,
                                 suggestion(first->str(), keys)));
}

bool Table::has(std::string_view key) const { return view_->table->contains(key); }
bool Table::has_text(std::string_view key) const { return (*view_->table)[key].is_string(); }
bool Table::has_number(std::string_view key) const { return (*view_->table)[key].is_number(); }

void Table::require(std::string_view key) const {
  if (has(key)) return;
  // Some keys are read before `allow`, because they decide which others are allowed.
  for (const auto& [present, value] : *view_->table) {
    if (edit_distance(present.str(), key) > 1) continue;
    fail(present.str(), fmt::format(R"(unknown key "{}" in {}. Did you mean "{}"?)", present.str(),
                                    view_->label, key));
  }
  fail({}, fmt::format("{} needs the key \"{}\".", view_->label, key));
}

bool Table::flag(std::string_view key, bool fallback) const {
  note(key, "boolean");
  const toml::node* node = view_->table->get(key);
  if (node == nullptr) return fallback;
  if (!node->is_boolean()) {
    fail(key, fmt::format("\"{}\" must be true or false, not {}.", key, shown(*node)));
  }
  return node->as_boolean()->get();
}

std::string Table::text(std::string_view key, Fallback<std::string> fallback) const {
  note(key, "string");
  if (fallback && !has(key)) return *fallback;
  require(key);
  const toml::node& node = *view_->table->get(key);
  if (!node.is_string()) {
    fail(key, fmt::format("\"{}\" must be text in quotes, not {}.", key, shown(node)));
  }
  return node.as_string()->get();
}

std::string Table::moment(std::string_view key) const {
  const auto node = (*view_->table)[key];
  if (!node.is_date_time() && !node.is_time() && !node.is_date()) return text(key);
  std::ostringstream written;
  written << node;
  return written.str();
}

std::vector<std::string> Table::texts(std::string_view key) const {
  note(key, "array");
  const toml::node* node = view_->table->get(key);
  if (node == nullptr) return {};
  if (!node->is_array() || !node->is_homogeneous<std::string>()) {
    fail(key, fmt::format("\"{}\" must be a list of texts in quotes, not {}.", key, shown(*node)));
  }
  std::vector<std::string> found;
  for (const toml::node& item : *node->as_array()) found.push_back(item.as_string()->get());
  return found;
}

std::vector<double> Table::numbers(std::string_view key, std::size_t count, Range range,
                                   bool whole) const {
  require(key);
  const std::string_view noun = whole ? "whole number" : "number";
  const auto refuse = [&](const toml::node& found) {
    fail(key, fmt::format("\"{}\" must be {} from {} to {}, not {}.", key,
                          count == 1 ? fmt::format("a {}", noun)
                                     : fmt::format("a list of {} {}s", count, noun),
                          range.least, range.most, shown(found)));
  };
  const toml::node& node = *view_->table->get(key);
  if (count > 1 && (!node.is_array() || node.as_array()->size() != count)) refuse(node);
  std::vector<double> values;
  for (std::size_t i = 0; i < count; ++i) {
    const toml::node& item = count > 1 ? (*node.as_array())[i] : node;
    const double value = item.is_number() ? item.value_or(NAN * 1.0) : NAN;
    const bool in_range = value >= range.least && value <= range.most;
    if (!in_range || (whole && value != std::floor(value))) refuse(item);
    values.push_back(value);
  }
  return values;
}

double Table::number(std::string_view key, Range range, Fallback<double> fallback) const {
  note(key, "number");
  return fallback && !has(key) ? *fallback : numbers(key, 1, range, false)[0];
}

int Table::integer(std::string_view key, Range range, Fallback<int> fallback) const {
  note(key, "integer");
  return fallback && !has(key) ? *fallback : static_cast<int>(numbers(key, 1, range, true)[0]);
}

glm::dvec2 Table::vec2(std::string_view key, Range range, Fallback<glm::dvec2> fallback) const {
  note(key, "array");
  if (fallback && !has(key)) return *fallback;
  const auto values = numbers(key, 2, range, false);
  return {values[0], values[1]};
}

glm::dvec3 Table::vec3(std::string_view key, Range range, Fallback<glm::dvec3> fallback) const {
  note(key, "array");
  if (fallback && !has(key)) return *fallback;
  const auto values = numbers(key, 3, range, false);
  return {values[0], values[1], values[2]};
}

glm::ivec2 Table::ivec2(std::string_view key, Range range) const {
  note(key, "array");
  const auto values = numbers(key, 2, range, true);
  return {values[0], values[1]};
}

glm::ivec3 Table::ivec3(std::string_view key, Range range) const {
  note(key, "array");
  const auto values = numbers(key, 3, range, true);
  return {values[0], values[1], values[2]};
}

std::size_t Table::choice(std::string_view key, const Names& options,
                          Fallback<std::size_t> fallback) const {
  for (std::size_t i = 0; key_log != nullptr && i < options.size(); ++i)
    key_log->choices[view_->path_of(key)].emplace(options[i]);
  if (fallback && !has(key)) return *fallback;
  const std::string given = text(key);
  const auto found = std::ranges::find(options, given);
  if (found == options.end()) {
    fail(key, fmt::format("unknown {} \"{:.64}\". {}", key, given, suggestion(given, options)));
  }
  return static_cast<std::size_t>(found - options.begin());
}

Table Table::table(std::string_view key) const {
  note(key, "object");
  static const toml::table empty;
  const toml::node* node = view_->table->get(key);
  if (node != nullptr && !node->is_table()) {
    fail(key, fmt::format(R"("{0}" must be one table, as in [{0}] or {0} = {{ ... }}, not {1}.)",
                          key, shown(*node)));
  }
  return view_->child(node != nullptr ? *node->as_table() : empty, key, false);
}

std::vector<Table> Table::tables(std::string_view key, std::size_t most) const {
  note(key, "array");
  const toml::node* node = view_->table->get(key);
  if (node == nullptr) return {};
  const toml::array* array = node->as_array();
  if (array == nullptr || !(array->empty() || array->is_array_of_tables())) {
    fail(key, fmt::format(R"("{0}" must be a list of tables. Write each as [[{0}]].)", key));
  }
  if (array->size() > most) {
    fail(key,
         fmt::format("there are {} of \"{}\", and the limit is {}.", array->size(), key, most));
  }
  std::vector<Table> found;
  for (const toml::node& item : *array) found.push_back(view_->child(*item.as_table(), key, true));
  return found;
}

Place Table::place(std::string_view key) const {
  const auto found = view_->table->find(key);
  return view_->document->place(found == view_->table->end() ? view_->line
                                                             : line_of(found->first.source()));
}

void Table::fail(std::string_view key, std::string_view message) const {
  throw InputError(place(key), message);
}

std::uint64_t Table::fingerprint() const {
  std::ostringstream canonical;
  canonical << toml::json_formatter(*view_->table);
  const std::string bytes = canonical.str();
  return XXH3_64bits(bytes.data(), bytes.size());
}

NameIndex::NameIndex(const std::vector<Table>& tables, std::string kind) : kind_(std::move(kind)) {
  for (std::size_t i = 0; i < tables.size(); ++i) {
    if (!tables[i].has("name")) continue;
    const auto [entry, added] = indices_.emplace(tables[i].text("name"), i);
    if (added) continue;
    tables[i].fail("name", fmt::format("the {} on line {} is already called \"{}\".", kind_,
                                       tables[entry->second].place().line, entry->first));
  }
}

std::size_t NameIndex::index_of(const std::string& name, const Place& place) const {
  if (const auto found = indices_.find(name); found != indices_.end()) return found->second;
  Names known;
  for (const auto& entry : indices_) known.push_back(entry.first);
  throw InputError(
      place, fmt::format("no {} is called \"{:.64}\". {}", kind_, name, suggestion(name, known)));
}

std::size_t NameIndex::find(const Table& user, std::string_view key) const {
  return index_of(user.text(key), user.place(key));
}

std::vector<std::size_t> NameIndex::find_all(const Table& user, std::string_view key) const {
  std::vector<std::size_t> found;
  for (const std::string& name : user.texts(key)) found.push_back(index_of(name, user.place(key)));
  return found;
}

}  // namespace cupola::display::detail
