#include "files/source_file.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include <fmt/core.h>

#include "cupola/display/detail/files.hpp"

namespace cupola::display {
namespace {

constexpr std::string_view spaces = " \t\r\n\x1a";
/// Beyond this a line is not of any format that is read by lines.
constexpr std::size_t max_fields = 4096;

}  // namespace

std::string SourceFile::text(std::size_t max_bytes) const {
  if (bytes.size() > max_bytes) {
    fail(0,
         fmt::format("it has {} bytes, and the limit is {} MiB.", bytes.size(), max_bytes >> 20));
  }
  return detail::decode_text(bytes, path.string());
}

void SourceFile::fail(int line, std::string_view message) const {
  throw InputError({path.string(), line}, message);
}

SourceFile load_source(const std::filesystem::path& path) {
  const std::string extension = detail::extension_of(path);
  if (extension == ".toml") return {path, detail::read_file(path, max_rig_bytes)};
  const bool binary = extension == ".mpcdi" || extension == ".zip" || extension == ".pfm";
  const bool tree = extension == ".xml" || extension == ".json" || extension == ".ndisplay";
  return {path, detail::read_file(path, binary ? max_source_bytes
                                        : tree ? max_tree_bytes
                                               : max_text_bytes)};
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

std::string_view trimmed(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(spaces), text.size()));
  return text.substr(0, text.find_last_not_of(spaces) + 1);
}

std::optional<double> parse_number(std::string_view text) {
  text = trimmed(text);
  if (text.starts_with('+')) text.remove_prefix(1);
  std::string pointed;
  if (const auto comma = text.find(','); comma != std::string_view::npos) {
    pointed = text;
    pointed[comma] = '.';
    text = pointed;
  }
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !(std::abs(value) < 1e30))
    return {};
  return value;
}

Lines::Lines(const SourceFile& file) : file_(file), text_(file.text()) {}

bool Lines::next() {
  while (at_ < text_.size()) {
    const std::size_t end = std::min(text_.find_first_of("\r\n", at_), text_.size());
    line_ = trimmed(std::string_view(text_).substr(at_, end - at_));
    at_ = end + (text_.compare(end, 2, "\r\n") == 0 ? 2 : 1);
    ++number_;
    // A spreadsheet writes an empty row as bare separators.
    if (line_.find_first_not_of(";,\" \t") == std::string_view::npos || line_.starts_with('#'))
      continue;
    split();
    return true;
  }
  return false;
}

void Lines::use_separator(char separator) {
  separator_ = separator;
  split();
}

void Lines::split() {
  fields_.clear();
  for (std::string_view rest = line_;
       !rest.empty() && (fields_.empty() || !rest.starts_with('#'));) {
    if (fields_.size() == max_fields)
      fail(fmt::format("this line has more than {} fields.", max_fields));
    std::size_t end = separator_ != 0
                          ? rest.find(separator_, rest.starts_with('"') ? rest.find('"', 1) : 0)
                          : rest.find_first_of(spaces);
    end = std::min(end, rest.size());
    std::string_view field = trimmed(rest.substr(0, end));
    if (field.size() > 1 && field.starts_with('"') && field.ends_with('"'))
      field = field.substr(1, field.size() - 2);
    fields_.push_back(field);
    rest = trimmed(rest.substr(std::min(end + 1, rest.size())));
  }
}

double Lines::number(std::size_t field) const {
  if (field >= fields_.size())
    fail(fmt::format("this line ends after {} fields, where a number should follow.",
                     fields_.size()));
  const auto value = parse_number(fields_[field]);
  if (!value) fail(fmt::format("\"{}\" is not a number.", excerpt(fields_[field])));
  return *value;
}

int Lines::whole(std::size_t field, int least, int most) const {
  const double value = number(field);
  if (value < least || value > most || value != std::floor(value)) {
    fail(fmt::format("\"{}\" is not a whole number from {} to {}.", excerpt(fields_[field]), least,
                     most));
  }
  return static_cast<int>(value);
}

void Lines::expect_fields(std::size_t count, std::string_view meaning) const {
  if (fields_.size() != count)
    fail(fmt::format("this line has {} fields, and should have {}: {}.", fields_.size(), count,
                     meaning));
}

std::string excerpt(std::string_view text, std::size_t most_bytes) {
  std::size_t length = std::min(text.size(), most_bytes);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;
  std::string shown(text.substr(0, length));
  std::ranges::replace_if(
      shown, [](unsigned char c) { return c < ' ' || c == 127; }, '?');
  return shown;
}

}  // namespace cupola::display
