#pragma once

#include <initializer_list>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "files/source_file.hpp"

namespace cupola::display {

/// A node of an XML or JSON document, so that one reader can serve both. An attribute is a child,
/// and each item of a JSON array is a child with the array's name. Names match in any case.
/// Whatever is wrong throws an `InputError` with the file and line.
struct Element {
  using Names = std::initializer_list<std::string_view>;

  std::string name;
  std::string text;
  std::vector<Element> children;
  std::shared_ptr<const std::string> file;
  int line = 0;
  mutable bool seen = false;  ///< Whether a reader has asked for it.

  [[nodiscard]] bool is(std::string_view wanted) const;
  /// Of several, the last, as with a JSON key that is given twice.
  [[nodiscard]] const Element* find(std::string_view wanted) const;
  [[nodiscard]] const Element* find_any(Names wanted) const;
  [[nodiscard]] std::vector<const Element*> all(Names wanted) const;
  [[nodiscard]] const Element& need(std::string_view wanted) const;
  /// The child, or an element with nothing in it.
  [[nodiscard]] const Element& or_empty(std::string_view wanted) const;

  [[nodiscard]] double as_number() const;
  [[nodiscard]] double number(std::string_view child, std::optional<double> fallback = {}) const;
  [[nodiscard]] int whole(std::string_view child, int least, int most,
                          std::optional<int> fallback = {}) const;
  [[nodiscard]] bool flag(std::string_view child, bool fallback) const;
  [[nodiscard]] std::string string(std::string_view child, std::string_view fallback = {}) const;

  /// Counts these children, and all within them, as asked for.
  void pass_over(Names harmless) const;
  /// The outermost elements within this one that nobody has asked for.
  [[nodiscard]] std::vector<const Element*> unseen() const;

  [[nodiscard]] Place place() const { return {file ? *file : "", line}; }
  [[noreturn]] void fail(std::string_view message) const { throw InputError(place(), message); }
};

[[nodiscard]] Element parse_xml(const SourceFile& file);
[[nodiscard]] Element parse_json(const SourceFile& file);

}  // namespace cupola::display
