#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include <glm/glm.hpp>

#include "cupola/display/errors.hpp"

namespace cupola::display::detail {

using Names = std::vector<std::string_view>;

/// The values that a number may take, both ends included.
struct Range {
  double least;
  double most;
};

/// A sentence that offers the nearest of `known` in place of `wrong`, or else lists them.
[[nodiscard]] std::string suggestion(std::string_view wrong, const Names& known);

/// While it lives, it notes what the readers on this thread accept, by paths such as
/// "output.window.position". The tests hold the JSON Schemas against that.
class KeyLog {
 public:
  KeyLog();
  KeyLog(const KeyLog&) = delete;
  KeyLog& operator=(const KeyLog&) = delete;
  ~KeyLog();

  std::set<std::string> allowed;
  std::map<std::string, std::set<std::string>> types;  ///< As JSON Schema names them.
  std::map<std::string, std::set<std::string>> choices;

 private:
  KeyLog* outer_;
};

/// A strict view of one TOML table. Whatever is wrong throws an `InputError` with its file and
/// line. A getter with no fallback requires its key.
class Table {
 public:
  /// The top level of a file whose `format` key, if present, is at most `newest_format`.
  /// If the text was made from `file`, `lines` gives the line there that each of its own stands
  /// for.
  [[nodiscard]] static Table parse(std::string_view text, const std::string& file,
                                   int newest_format, std::vector<int> lines = {});

  /// Refuses every other key. Call it first, so that a misspelt key is not reported as missing.
  void allow(const Names& keys) const;

  [[nodiscard]] bool has(std::string_view key) const;
  [[nodiscard]] bool has_text(std::string_view key) const;
  [[nodiscard]] bool has_number(std::string_view key) const;

  template <typename T>
  using Fallback = std::optional<T>;
  [[nodiscard]] bool flag(std::string_view key, bool fallback) const;
  [[nodiscard]] std::string text(std::string_view key, Fallback<std::string> fallback = {}) const;
  /// Text, or a TOML date or time as it was written.
  [[nodiscard]] std::string moment(std::string_view key) const;
  [[nodiscard]] double number(std::string_view key, Range range,
                              Fallback<double> fallback = {}) const;
  [[nodiscard]] int integer(std::string_view key, Range range, Fallback<int> fallback = {}) const;
  [[nodiscard]] glm::dvec2 vec2(std::string_view key, Range range,
                                Fallback<glm::dvec2> fallback = {}) const;
  [[nodiscard]] glm::dvec3 vec3(std::string_view key, Range range,
                                Fallback<glm::dvec3> fallback = {}) const;
  [[nodiscard]] glm::ivec2 ivec2(std::string_view key, Range range) const;
  [[nodiscard]] glm::ivec3 ivec3(std::string_view key, Range range) const;

  /// A list of texts; none if the key is absent.
  [[nodiscard]] std::vector<std::string> texts(std::string_view key) const;

  /// The index in `options` of the key's text.
  [[nodiscard]] std::size_t choice(std::string_view key, const Names& options,
                                   Fallback<std::size_t> fallback = {}) const;

  /// A table within this one; an empty one if the key is absent.
  [[nodiscard]] Table table(std::string_view key) const;
  /// An array of at most `most` tables; none if the key is absent.
  [[nodiscard]] std::vector<Table> tables(std::string_view key, std::size_t most) const;

  /// Where the key is, or else where the table starts.
  [[nodiscard]] Place place(std::string_view key = {}) const;
  [[noreturn]] void fail(std::string_view key, std::string_view message) const;

  /// A hash of the values, whatever their comments and layout.
  [[nodiscard]] std::uint64_t fingerprint() const;

 private:
  struct View;
  explicit Table(std::shared_ptr<const View> view) : view_(std::move(view)) {}
  [[nodiscard]] std::vector<double> numbers(std::string_view key, std::size_t count, Range range,
                                            bool whole) const;
  void require(std::string_view key) const;
  void note(std::string_view key, const char* type) const;

  std::shared_ptr<const View> view_;
};

/// The `name` of each table, in order. Refuses a name that is given twice.
class NameIndex {
 public:
  NameIndex(const std::vector<Table>& tables, std::string kind);

  /// The index of the table that `key` of `user` names.
  [[nodiscard]] std::size_t find(const Table& user, std::string_view key) const;
  /// The same for a list of names.
  [[nodiscard]] std::vector<std::size_t> find_all(const Table& user, std::string_view key) const;

 private:
  [[nodiscard]] std::size_t index_of(const std::string& name, const Place& place) const;

  std::string kind_;
  std::map<std::string, std::size_t> indices_;
};

}  // namespace cupola::display::detail
