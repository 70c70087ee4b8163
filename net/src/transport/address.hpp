#pragma once

#include <string>
#include <vector>

#include <asio/ip/tcp.hpp>

namespace cupola::net {

/// The host's addresses, IPv4 first so that every node picks the same one. None, with `error` set,
/// if it cannot be resolved.
[[nodiscard]] std::vector<asio::ip::tcp::endpoint> resolve(const std::string& host,
                                                           std::uint16_t port,
                                                           std::error_code& error);

}  // namespace cupola::net
