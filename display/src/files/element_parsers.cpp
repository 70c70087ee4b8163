#include <algorithm>
#include <sstream>

#include <fmt/core.h>
#include <nlohmann/json.hpp>
#include <pugixml.hpp>

#include "cupola/display/detail/files.hpp"

#include "files/element.hpp"

namespace cupola::display {
namespace {

constexpr std::size_t max_depth = 64;
constexpr std::size_t max_elements = 500'000;

/// What both parsers need: the line of an offset, and the limits.
class Document {
 public:
  Document(const SourceFile& file, std::string_view text)
      : source_(file), name_(std::make_shared<std::string>(file.path.string())) {
    for (std::size_t at = 0; at < text.size(); ++at) {
      const bool lone_return = text[at] == '\r' && text.substr(at, 2) != "\r\n";
      if (text[at] == '\n' || lone_return) line_ends_.push_back(static_cast<std::int32_t>(at));
    }
  }

  [[nodiscard]] int line_at(std::ptrdiff_t offset) const {
    return 1 + static_cast<int>(std::ranges::lower_bound(line_ends_, offset) - line_ends_.begin());
  }

  Element make(std::string_view name, std::string_view text, std::ptrdiff_t offset,
               std::size_t depth) {
    const int line = line_at(offset);
    if (depth > max_depth)
      source_.fail(line, fmt::format("this is nested more than {} deep.", max_depth));
    if (++count_ > max_elements)
      source_.fail(line, fmt::format("it has more than {} elements.", max_elements));
    if (!detail::is_utf8(text) || !detail::is_utf8(name)) {
      source_.fail(
          line,
          "this text is not UTF-8, and the file does not say what it is. Save the file as UTF-8.");
    }
    return {std::string(name.substr(0, 256)), std::string(trimmed(text)), {}, name_, line};
  }

 private:
  const SourceFile& source_;
  std::shared_ptr<const std::string> name_;
  std::vector<std::int32_t> line_ends_;
  std::size_t count_ = 0;
};

std::string_view without_prefix(std::string_view name) { return name.substr(name.find(':') + 1); }

Element convert(const pugi::xml_node& node, Document& document, std::size_t depth) {
  std::string text;
  for (const pugi::xml_node& child : node.children()) text += child.value();
  Element element = document.make(without_prefix(node.name()), text, node.offset_debug(), depth);
  for (const pugi::xml_attribute& attribute : node.attributes()) {
    const std::string_view name = attribute.name();
    if (name.starts_with("xml") || name.starts_with("xsi:")) continue;
    element.children.push_back(document.make(name, attribute.value(), node.offset_debug(), depth));
  }
  for (const pugi::xml_node& child : node.children()) {
    if (child.type() == pugi::node_element)
      element.children.push_back(convert(child, document, depth + 1));
  }
  return element;
}

/// Text in the encoding that its XML declaration names. Editors that save as UTF-8 or UTF-16 often
/// leave the declaration as it was, so it counts only for what is not UTF-8 already.
std::string in_declared_encoding(std::string text, const SourceFile& file) {
  const std::string_view declaration =
      std::string_view(text).substr(0, text.starts_with("<?xml") ? text.find("?>") : 0);
  const auto open = declaration.find_first_of("\"'", declaration.find("encoding"));
  if (open == std::string_view::npos || detail::is_utf8(text)) return text;
  const std::string encoding(
      declaration.substr(open + 1, declaration.find_first_of("\"'", open + 1) - open - 1));
  if (lower_case(encoding).starts_with("utf")) return text;
  return detail::to_utf8(std::move(text), excerpt(encoding), file.path.string());
}

/// Builds elements as nlohmann's parser reports them, which is the only way to learn their lines.
class JsonBuilder : public nlohmann::json_sax<nlohmann::json> {
 public:
  JsonBuilder(const SourceFile& file, const std::string& text)
      : file_(file), document_(file, text), stream_(text) {}

  Element build() {
    open_.push_back(document_.make("", "", 0, 0));
    nlohmann::json::sax_parse(stream_, this, nlohmann::json::input_format_t::json, true, true);
    if (open_.front().children.size() != 1) file_.fail(1, "it must hold one JSON object.");
    return std::move(open_.front().children.front());
  }

  bool null() override { return true; }
  bool boolean(bool value) override { return leaf(value ? "true" : "false"); }
  bool number_integer(number_integer_t value) override { return leaf(std::to_string(value)); }
  bool number_unsigned(number_unsigned_t value) override { return leaf(std::to_string(value)); }
  bool number_float(number_float_t /*value*/, const string_t& text) override { return leaf(text); }
  bool string(string_t& value) override { return leaf(value); }
  bool binary(binary_t& /*value*/) override { return true; }
  bool key(string_t& name) override {
    names_.back() = name;
    return true;
  }
  bool start_object(std::size_t /*size*/) override {
    open_.push_back(make(""));
    names_.emplace_back();
    return true;
  }
  bool end_object() override {
    open_[open_.size() - 2].children.push_back(std::move(open_.back()));
    open_.pop_back();
    return end_array();
  }
  bool start_array(std::size_t /*size*/) override {
    names_.push_back(make("").name);
    return true;
  }
  bool end_array() override {
    names_.pop_back();
    return true;
  }
  bool parse_error(std::size_t offset, const std::string& /*token*/,
                   const nlohmann::json::exception& error) override {
    const std::string_view what = error.what();
    const auto dash = what.find(" - ");
    const std::string_view cause =
        what.substr(dash != std::string_view::npos ? dash + 3 : what.find(']') + 2);
    file_.fail(
        document_.line_at(static_cast<std::ptrdiff_t>(offset) - 1),
        fmt::format(
            "this is not valid JSON: {}.{}", excerpt(cause.substr(0, cause.find("; last read"))),
            what.find("UTF-8") != std::string_view::npos ? " Save the file as UTF-8." : ""));
  }

 private:
  Element make(std::string_view text) {
    return document_.make(
        names_.back(), text,
        stream_.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in) - std::streamoff{1},
        names_.size());
  }

  bool leaf(std::string_view text) {
    open_.back().children.push_back(make(text));
    return true;
  }

  const SourceFile& file_;
  Document document_;
  std::istringstream stream_;
  std::vector<Element> open_;
  std::vector<std::string> names_{"the file"};
};

}  // namespace

Element parse_xml(const SourceFile& file) {
  const std::string text = in_declared_encoding(file.text(max_tree_bytes), file);
  Document document(file, text);
  pugi::xml_document xml;
  const auto result =
      xml.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
  if (!result)
    file.fail(document.line_at(result.offset),
              fmt::format("this is not valid XML: {}.", lower_case(result.description())));
  return convert(xml.document_element(), document, 0);
}

Element parse_json(const SourceFile& file) {
  return JsonBuilder(file, file.text(max_tree_bytes)).build();
}

}  // namespace cupola::display
