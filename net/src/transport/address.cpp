#include "transport/address.hpp"

#include <algorithm>

#include <asio/io_context.hpp>

#include "cupola/net/cluster.hpp"

namespace cupola::net {

using asio::ip::tcp;

std::vector<tcp::endpoint> resolve(const std::string& host, std::uint16_t port,
                                   std::error_code& error) {
  asio::io_context io;
  const auto found =
      tcp::resolver(io).resolve(host, std::to_string(port), tcp::resolver::numeric_service, error);
  std::vector<tcp::endpoint> endpoints(found.begin(), found.end());
  std::stable_partition(endpoints.begin(), endpoints.end(),
                        [](const auto& at) { return at.address().is_v4(); });
  return endpoints;
}

bool is_this_machine(const std::string& host) {
  if (host.empty()) return true;
  std::error_code error;
  const auto endpoints = resolve(host, 0, error);
  if (endpoints.empty()) return false;
  // Only an address of this machine can be bound. Binding sends nothing.
  asio::io_context io;
  tcp::socket socket(io);
  socket.open(endpoints.front().protocol(), error);
  if (!error) socket.bind(endpoints.front(), error);
  return !error;
}

}  // namespace cupola::net
