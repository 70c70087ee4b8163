#include "console/command_text.hpp"

namespace cupola::tool {
namespace {

constexpr int deepest = 8;

std::string inner_text(const Json& value, int depth, std::string_view separator);

std::string value_text(const Json& value, int depth) {
  if (value.is_null())
    throw display::InputError({}, "null is not a value here. Leave the key out.");
  if (value.is_object()) return '{' + inner_text(value, depth + 1, ", ") + '}';
  if (value.is_array()) return '[' + inner_text(value, depth + 1, ", ") + ']';
  return text_of(value);
}

std::string inner_text(const Json& value, int depth, std::string_view separator) {
  if (depth > deepest) throw display::InputError({}, "the command is nested too deeply.");
  std::string text;
  for (const auto& item : value.items()) {
    if (!text.empty()) text += separator;
    if (value.is_object()) text += text_of(item.key()) + " = ";
    text += value_text(item.value(), depth);
  }
  return text;
}

}  // namespace

std::string toml_of(const Json& command) {
  if (!command.is_object()) throw display::InputError({}, "a command is a JSON object.");
  return inner_text(command, 0, "\n");
}

std::string reworded(const std::exception& error) {
  std::string text = error.what();
  for (const std::string_view file : {" in the file.", "the file needs"}) {
    if (const std::size_t at = text.find(file); at != std::string::npos)
      text.replace(text.find("file", at), 4, "command");
  }
  return text;
}

}  // namespace cupola::tool
