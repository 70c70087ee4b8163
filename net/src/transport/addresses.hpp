#pragma once

#include <string>
#include <system_error>

#include <asio/ip/tcp.hpp>

namespace cupola::net {

/// Of a name's addresses, IPv4 if there is any, so that every node picks the same one.
[[nodiscard]] asio::ip::address preferred_of(const asio::ip::tcp::resolver::results_type& found);

/// That address of a name or a number. It may wait for a name server.
[[nodiscard]] asio::ip::address resolve(const std::string& host, std::error_code& error);

}  // namespace cupola::net
