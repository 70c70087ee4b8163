#include "support/scratch.hpp"

#include <array>
#include <fstream>
#include <sstream>

#include <arpa/inet.h>
#include <fmt/core.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "support/address.hpp"

namespace cupola::test {
namespace {

/// Holds an abstract socket named for the port until this process ends.
bool reserve(std::uint16_t port) {
  sockaddr_un name{.sun_family = AF_UNIX, .sun_path = {}};
  fmt::format_to(&name.sun_path[1], "cupola-test-port-{}", port);
  const int holder = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (bind(holder, reinterpret_cast<sockaddr*>(&name), sizeof(name)) == 0) return true;
  close(holder);
  return false;
}

}  // namespace

Scratch::Scratch() {
  std::string name = fs::temp_directory_path() / "cupola-test-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
  path_ = name;
}

Scratch::~Scratch() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

fs::path Scratch::write(const fs::path& name, std::string_view bytes) const {
  fs::create_directories((path_ / name).parent_path());
  std::ofstream(path_ / name, std::ios::binary) << bytes;
  return path_ / name;
}

std::string contents(const fs::path& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

fs::path project_file(const fs::path& name) { return CUPOLA_SOURCE_DIR / name; }

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  return text.replace(text.find(from), from.size(), to);
}

std::string error_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const std::exception& error) {
    return error.what();
  }
  return "(no error)";
}

Socket::Socket() : descriptor_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {}

Socket::~Socket() { close(descriptor_); }

bool Socket::listen_on(std::uint16_t port) const {
  const sockaddr_in address = address_of("127.0.0.1", port);
  return bind(descriptor_, reinterpret_cast<const sockaddr*>(&address), sizeof(address)) == 0 &&
         listen(descriptor_, 8) == 0;
}

bool Socket::connect_to(std::uint16_t port, const char* host) const {
  const sockaddr_in address = address_of(host, port);
  return connect(descriptor_, reinterpret_cast<const sockaddr*>(&address), sizeof(address)) == 0;
}

void Socket::send(std::string_view bytes) const {
  ::send(descriptor_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
}

std::string Socket::receive_all() const {
  std::string all;
  std::array<char, 4096> block{};
  for (ssize_t count = 0; (count = recv(descriptor_, block.data(), block.size(), 0)) > 0;) {
    all.append(block.data(), static_cast<std::size_t>(count));
  }
  return all;
}

std::uint16_t free_port() {
  // Below the range from which Linux lends ports to outgoing connections.
  for (std::uint16_t port = 23000; port < 32000; ++port) {
    if (reserve(port) && Socket().listen_on(port)) return port;
  }
  throw std::runtime_error("no port is free");
}

std::string with_free_ports(std::string rig) {
  constexpr std::string_view host = "127.0.0.1:";
  for (auto at = rig.find(host); at != std::string::npos; at = rig.find(host, at)) {
    at += host.size();
    rig.replace(at, rig.find_first_of("\"'", at) - at, std::to_string(free_port()));
  }
  return rig;
}

}  // namespace cupola::test
