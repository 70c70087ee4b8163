#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

namespace cupola::test {

namespace fs = std::filesystem;

/// A directory of the test's own, removed afterwards.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  [[nodiscard]] fs::path operator/(const fs::path& name) const { return path_ / name; }
  fs::path write(const fs::path& name, std::string_view bytes) const;

 private:
  fs::path path_;
};

[[nodiscard]] std::string contents(const fs::path& path);

/// A file of the project, such as "configs/rigs/dome5.toml".
[[nodiscard]] fs::path project_file(const fs::path& name);

/// `text` with the first `from` replaced. Throws if there is none.
[[nodiscard]] std::string replaced(std::string text, std::string_view from, std::string_view to);

/// The message of the exception that `action` throws, or "(no error)".
[[nodiscard]] std::string error_of(const std::function<void()>& action);

/// A TCP socket on loopback, closed afterwards.
class Socket {
 public:
  Socket();
  Socket(const Socket&) = delete;
  Socket& operator=(const Socket&) = delete;
  ~Socket();

  [[nodiscard]] bool listen_on(std::uint16_t port) const;
  [[nodiscard]] bool connect_to(std::uint16_t port, const char* host = "127.0.0.1") const;
  void send(std::string_view bytes) const;
  /// Everything until the peer closes.
  [[nodiscard]] std::string receive_all() const;

 private:
  int descriptor_;
};

/// A port on which nothing listens, and which no other test that runs meanwhile is given.
[[nodiscard]] std::uint16_t free_port();

/// The rig's text with each node moved to a free port.
[[nodiscard]] std::string with_free_ports(std::string rig);

}  // namespace cupola::test
