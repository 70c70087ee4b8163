#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "cupola/net/datagram.hpp"

namespace cupola::tool {

struct HttpRequest {
  std::string method;
  std::string path;
  std::map<std::string, std::string> headers;  ///< By names in lower case.
  std::string body;

  /// Empty if there is none.
  [[nodiscard]] std::string header(const std::string& name) const {
    return headers.contains(name) ? headers.at(name) : std::string();
  }
};

struct HttpResponse {
  int status = 200;
  std::string type;
  std::string body;
};

using HttpHandler = std::function<HttpResponse(const HttpRequest&)>;

/// Answers one request a connection, each on a thread of its own and within limits of size and
/// time.
class HttpServer {
 public:
  static constexpr std::size_t max_head_bytes = 16'384;
  static constexpr std::size_t max_body_bytes = 65'536;
  /// Beyond this the oldest is closed, so idle ones cannot lock the operator out.
  static constexpr std::size_t max_connections = 64;
  static constexpr net::Seconds patience{5};

  /// Throws `std::runtime_error` if it cannot listen there.
  HttpServer(const net::Address& address, HttpHandler handler);
  ~HttpServer();

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace cupola::tool
