#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <thread>

#include "cupola/net/datagram.hpp"
#include "cupola/runtime/desk.hpp"

namespace cupola::tool {

struct ConsoleChoice {
  std::optional<net::Address> page;
  std::optional<net::Address> osc;
  std::optional<std::filesystem::path> token_file;

  /// That of the file; or beyond loopback, one made from the key or the user's usual one; or else
  /// none. Throws `display::InputError` if it needs one and has none.
  [[nodiscard]] std::string token(const std::optional<net::Key>& key) const;
};

/// Serves the operator's page and listens for OSC whenever this node leads, on threads of its own.
class Console {
 public:
  /// `rig_file` is what Save rewrites.
  Console(const ConsoleChoice& choice, const std::optional<net::Key>& key,
          std::filesystem::path rig_file);

  [[nodiscard]] const std::shared_ptr<runtime::Desk>& desk() const { return desk_; }

 private:
  void work(const std::stop_token& stop) const;

  ConsoleChoice choice_;
  std::string token_;
  std::filesystem::path rig_file_;
  std::shared_ptr<runtime::Desk> desk_ = std::make_shared<runtime::Desk>();
  std::jthread thread_;
};

}  // namespace cupola::tool
