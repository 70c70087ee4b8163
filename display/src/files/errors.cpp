#include "cupola/display/errors.hpp"

#include <spdlog/spdlog.h>

namespace cupola::display {

std::string located(const Place& place, std::string_view message) {
  if (place.file.empty()) return std::string(message);
  if (place.line == 0) return fmt::format("{}: {}", place.file, message);
  return fmt::format("{}:{}: {}", place.file, place.line, message);
}

InputError::InputError(const Place& place, std::string_view message)
    : std::runtime_error(located(place, message)) {}

void log_warnings(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) spdlog::warn(warning);
}

}  // namespace cupola::display
