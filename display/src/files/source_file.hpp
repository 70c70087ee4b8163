#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cupola/display/errors.hpp"

// What every reader of another program's files starts from.
namespace cupola::display {

/// Limits far above any real calibration. docs/formats.md states them.
constexpr std::size_t max_source_bytes = std::size_t{1} << 30;
constexpr std::size_t max_text_bytes = std::size_t{256} << 20;
constexpr std::size_t max_tree_bytes = std::size_t{16} << 20;  ///< XML and JSON.
constexpr std::size_t max_rig_bytes = std::size_t{4} << 20;
constexpr std::size_t max_mesh_nodes = 4'000'000;

struct SourceFile {
  std::filesystem::path path;
  std::string bytes;

  /// As UTF-8. Throws `InputError`.
  [[nodiscard]] std::string text(std::size_t max_bytes = max_text_bytes) const;
  [[noreturn]] void fail(int line, std::string_view message) const;
};

/// Throws `InputError`.
[[nodiscard]] SourceFile load_source(const std::filesystem::path& path);

[[nodiscard]] std::string lower_case(std::string_view text);
[[nodiscard]] std::string_view trimmed(std::string_view text);

/// The start of `text`, fit to be shown in a message.
[[nodiscard]] std::string excerpt(std::string_view text, std::size_t most_bytes = 60);

/// A finite number in any locale's spelling: "0.5", "0,5", "+5e-1".
[[nodiscard]] std::optional<double> parse_number(std::string_view text);

/// Steps through the lines of a text file that are neither blank nor comments.
class Lines {
 public:
  explicit Lines(const SourceFile& file);

  [[nodiscard]] bool next();
  /// Parts fields at each of these, from this line on, and not at runs of white space.
  void use_separator(char separator);

  [[nodiscard]] std::string_view line() const { return line_; }
  [[nodiscard]] int line_number() const { return number_; }
  [[nodiscard]] const std::vector<std::string_view>& fields() const { return fields_; }
  [[nodiscard]] bool starts_with_number() const {
    return parse_number(fields_.front()).has_value();
  }

  /// These throw `InputError`, naming the line.
  [[nodiscard]] double number(std::size_t field) const;
  [[nodiscard]] int whole(std::size_t field, int least, int most) const;
  void expect_fields(std::size_t count, std::string_view meaning) const;
  [[noreturn]] void fail(std::string_view message) const { file_.fail(number_, message); }

 private:
  void split();

  const SourceFile& file_;
  std::string text_;
  std::size_t at_ = 0;
  int number_ = 0;
  char separator_ = 0;
  std::string_view line_;
  std::vector<std::string_view> fields_;
};

}  // namespace cupola::display
