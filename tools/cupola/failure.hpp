#pragma once

#include <exception>
#include <optional>
#include <stdexcept>
#include <string>

namespace cupola::tool {

/// Why the program ends unhappily.
class Failure : public std::runtime_error {
 public:
  /// When one node fails the others soon do. The most direct account is the one to show.
  enum class Kind : char { bad_input = 'a', own = 'b', observed = 'c', hearsay = 'd' };

  Failure(Kind kind, const std::string& message) : std::runtime_error(message), kind_(kind) {}

  [[nodiscard]] static Failure from(const std::exception& error);

  /// Between a launched node and its launcher.
  [[nodiscard]] std::string encode() const;
  [[nodiscard]] static std::optional<Failure> decode(const std::string& bytes);

  [[nodiscard]] Kind kind() const { return kind_; }
  [[nodiscard]] int exit_status() const { return kind_ == Kind::bad_input ? 2 : 1; }

 private:
  Kind kind_;
};

}  // namespace cupola::tool
