#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace cupola::display {

/// Where in a user's file something was said.
struct Place {
  std::string file;
  int line = 0;  ///< From 1; 0 for the file as a whole.
};

/// "dome.toml:31: message", leaving out what the place does not know.
[[nodiscard]] std::string located(const Place& place, std::string_view message);

/// Something that the user gave is wrong. Failures of the machine are plain `std::runtime_error`s.
class InputError : public std::runtime_error {
 public:
  InputError(const Place& place, std::string_view message);
};

void log_warnings(const std::vector<std::string>& warnings);

}  // namespace cupola::display
