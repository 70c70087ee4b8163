#include "transport/addresses.hpp"

#include <algorithm>
#include <charconv>

#include <asio/io_context.hpp>
#include <fmt/core.h>

#include "cupola/net/datagram.hpp"
#include "cupola/net/member.hpp"

namespace cupola::net {

std::optional<Address> parse_address(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  if (colon == std::string_view::npos) return {};
  std::string_view host = text.substr(0, colon);
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  if (bracketed) host = host.substr(1, host.size() - 2);
  std::uint16_t port = 0;
  const char* const end = text.data() + text.size();
  if (std::from_chars(text.data() + colon + 1, end, port).ptr != end || port == 0 || host.empty() ||
      std::ranges::any_of(host, [&](char c) { return c <= ' ' || (c == ':' && !bracketed); }))
    return {};
  return Address{std::string(host), port};
}

std::string describe(const Address& address) {
  return address.host.find(':') == std::string::npos
             ? fmt::format("{}:{}", address.host, address.port)
             : fmt::format("[{}]:{}", address.host, address.port);
}

std::string describe(const Member& member) {
  if (member.host.empty()) return fmt::format("node \"{}\"", member.name);
  return fmt::format("node \"{}\" ({})", member.name, describe(Address{member.host, member.port}));
}

asio::ip::address preferred_of(const asio::ip::tcp::resolver::results_type& found) {
  const auto v4 = std::ranges::find_if(
      found, [](const auto& entry) { return entry.endpoint().address().is_v4(); });
  return (v4 != found.end() ? v4 : found.begin())->endpoint().address();
}

asio::ip::address resolve(const std::string& host, std::error_code& error) {
  using Resolver = asio::ip::tcp::resolver;
  asio::io_context io;
  const auto found = Resolver(io).resolve(host, "0", Resolver::numeric_service, error);
  return error ? asio::ip::address() : preferred_of(found);
}

bool is_this_machine(const std::string& host) {
  if (host.empty()) return true;
  std::error_code error;
  const asio::ip::tcp::endpoint at(resolve(host, error), 0);
  // Only an address of this machine can be bound. Binding sends nothing.
  asio::io_context io;
  asio::ip::tcp::socket socket(io);
  if (!error) socket.open(at.protocol(), error);
  if (!error) socket.bind(at, error);
  return !error;
}

bool is_loopback(const std::string& host) {
  if (host.empty()) return true;
  std::error_code error;
  const asio::ip::address address = resolve(host, error);
  return !error && address.is_loopback();
}

}  // namespace cupola::net
