#include "console/command_text.hpp"

namespace cupola::tool {
namespace {

constexpr int deepest = 8;

std::string inner_text(const Json& value, std::string_view separator);

std::string value_text(const Json& value) {
  if (value.is_null())
    throw display::InputError({}, "null is not a value here. Leave the key out.");
  if (value.is_object()) return '{' + inner_text(value, ", ") + '}';
  if (value.is_array()) return '[' + inner_text(value, ", ") + ']';
  return text_of(value);
}

std::string inner_text(const Json& value, std::string_view separator) {
  std::string text;
  for (const auto& item : value.items()) {
    if (!text.empty()) text += separator;
    if (value.is_object()) text += text_of(item.key()) + " = ";
    text += value_text(item.value());
  }
  return text;
}

}  // namespace

Json parse_command(const std::string& text) {
  // Afterwards would be too late: an ordered object copies its values, recursively, as it grows.
  const auto limit_depth = [](int depth, Json::parse_event_t event, const Json&) {
    const bool opens =
        event == Json::parse_event_t::object_start || event == Json::parse_event_t::array_start;
    if (opens && depth > deepest)
      throw display::InputError({}, "the command is nested too deeply.");
    return true;
  };
  try {
    return Json::parse(text, limit_depth);
  } catch (const Json::exception& error) {
    throw display::InputError({}, fmt::format("this is not JSON: {:.300}", error.what()));
  }
}

std::string toml_of(const Json& command) {
  if (!command.is_object()) throw display::InputError({}, "a command is a JSON object.");
  return inner_text(command, "\n");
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
