// cpp-httplib parses and answers. It has no limit on a request's head or on its time, so the
// connections are handled here.

#include "console/http_server.hpp"

#include <algorithm>
#include <future>
#include <list>
#include <utility>

#include <fmt/core.h>
#include <httplib.h>
#include <poll.h>

namespace cupola::tool {
namespace {

using namespace std::chrono_literals;

std::string in_lower_case(std::string text) {
  for (char& c : text) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return text;
}

class Connection : public httplib::Stream {
 public:
  explicit Connection(int descriptor) : descriptor_(descriptor) { renew_deadline(); }

  /// False if it is too long, or does not come.
  bool read_head() {
    while (buffer_.find("\r\n\r\n") > HttpServer::max_head_bytes) {
      if (buffer_.size() > HttpServer::max_head_bytes || !receive()) return false;
    }
    // Ranges are of no use here, and the library parses them by a recursive regular expression.
    const std::string head = in_lower_case(buffer_.substr(0, buffer_.find("\r\n\r\n")));
    for (auto at = head.find("\nrange"); at != std::string::npos; at = head.find("\nrange", at + 1))
      buffer_[at + 1] = 'x';
    return true;
  }

  /// Closing with bytes unread would destroy the answer on its way.
  void finish() {
    shutdown(descriptor_, SHUT_WR);
    deadline_ = net::Clock::now() + 1s;
    for (int pieces = 0; pieces < 1024 && receive(); ++pieces) buffer_.clear();
  }

  [[nodiscard]] bool is_overlong() const { return buffer_.size() > HttpServer::max_head_bytes; }

  bool is_readable() const override { return taken_ < buffer_.size() || wait_for(POLLIN); }
  bool is_writable() const override { return true; }

  ssize_t read(char* to, size_t size) override {
    if (taken_ == buffer_.size() &&
        (taken_ > HttpServer::max_head_bytes + HttpServer::max_body_bytes || !receive()))
      return -1;
    const std::size_t count = buffer_.copy(to, size, taken_);
    taken_ += count;
    return static_cast<ssize_t>(count);
  }

  ssize_t write(const char* from, size_t size) override {
    if (!std::exchange(answering_, true)) renew_deadline();
    return wait_for(POLLOUT) ? send(descriptor_, from, size, MSG_NOSIGNAL | MSG_DONTWAIT) : -1;
  }

  void get_remote_ip_and_port(std::string&, int&) const override {}
  void get_local_ip_and_port(std::string&, int&) const override {}
  socket_t socket() const override { return descriptor_; }

 private:
  void renew_deadline() {
    deadline_ = net::Clock::now() + std::chrono::round<net::Clock::duration>(HttpServer::patience);
  }

  bool wait_for(short event) const {
    pollfd watched{descriptor_, event, 0};
    const auto left_ms = static_cast<int>((deadline_ - net::Clock::now()) / 1ms);
    return left_ms > 0 && poll(&watched, 1, left_ms) > 0;
  }

  bool receive() {
    std::array<char, 4096> piece{};
    const ssize_t count =
        wait_for(POLLIN) ? recv(descriptor_, piece.data(), piece.size(), MSG_DONTWAIT) : 0;
    if (count > 0) buffer_.append(piece.data(), static_cast<std::size_t>(count));
    return count > 0;
  }

  int descriptor_;
  net::Clock::time_point deadline_;
  std::string buffer_;
  std::size_t taken_ = 0;
  bool answering_ = false;
};

struct NoQueue : httplib::TaskQueue {
  void enqueue(std::function<void()> task) override { task(); }
  void shutdown() override {}
};

void refuse(httplib::Response& response, int status, std::string_view why) {
  response.status = status;
  response.set_content(fmt::format(R"({{"error":"{}"}})", why), "application/json");
}

}  // namespace

class HttpServer::Parts : public httplib::Server {
 public:
  Parts(const net::Address& address, HttpHandler handler) : handler_(std::move(handler)) {
    new_task_queue = [] { return new NoQueue; };
    // The library's own choice would let two leaders share the port.
    set_socket_options([](socket_t descriptor) {
      const int on = 1;
      setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on));
    });
    set_tcp_nodelay(true);
    set_payload_max_length(max_body_bytes);
    set_default_headers({{"Cache-Control", "no-store"},
                         {"X-Content-Type-Options", "nosniff"},
                         {"Referrer-Policy", "no-referrer"},
                         {"Cross-Origin-Resource-Policy", "same-origin"},
                         {"Content-Security-Policy",
                          "default-src 'self'; img-src 'self' blob: data:; frame-ancestors 'none'; "
                          "base-uri 'none'; form-action 'none'"}});
    set_pre_routing_handler(
        [this](const auto& request, auto& response) { return route(request, response); });
    Post("/api/[a-z]{1,16}", [this](const httplib::Request& request, httplib::Response& response) {
      answer(request, response);
    });
    errno = 0;
    if (!bind_to_port(address.host, address.port) || ::listen(svr_sock_, SOMAXCONN) != 0) {
      throw std::runtime_error(
          fmt::format("the console cannot listen on {}: {}.", net::describe(address),
                      errno != 0 ? std::strerror(errno) : "there is no such host"));
    }
    listening_ = std::async(std::launch::async, [this] { return listen_after_bind(); });
  }

  ~Parts() override {
    while (!is_running() && listening_.wait_for(1ms) != std::future_status::ready) continue;
    stop();
    listening_.wait();
    for (const Served& served : connections_) ::shutdown(served.descriptor, SHUT_RD);
  }

 private:
  struct Served {
    int descriptor;
    std::future<void> done{};

    ~Served() {
      if (done.valid()) done.wait();
      close(descriptor);
    }
  };

  HandlerResponse route(const httplib::Request& request, httplib::Response& response) const {
    const std::string length = request.get_header_value("Content-Length");
    if (request.method != "POST") {
      answer(request, response);
    } else if (length.empty() || request.has_header("Transfer-Encoding") ||
               request.has_header("Content-Encoding")) {
      refuse(response, 411, "a command needs a Content-Length, and no encoding.");
    } else if (std::strtoull(length.c_str(), nullptr, 10) > max_body_bytes) {
      refuse(response, 413, "a command can have 65536 bytes at most.");
    } else if (!in_lower_case(request.get_header_value("Content-Type"))
                    .starts_with("application/json")) {
      // A page of another site can send any other type without asking leave.
      refuse(response, 415, "a command needs the Content-Type application/json.");
    } else {
      return HandlerResponse::Unhandled;
    }
    return HandlerResponse::Handled;
  }

  void answer(const httplib::Request& request, httplib::Response& response) const {
    HttpRequest plain{request.method, request.path, {}, request.body};
    for (const auto& [name, value] : request.headers) {
      std::string& joined = plain.headers[in_lower_case(name)];
      joined += (joined.empty() ? "" : ", ") + value;
    }
    const HttpResponse made = handler_(plain);
    response.status = made.status;
    response.set_content(made.body, made.type);
  }

  void serve(int descriptor) {
    Connection connection(descriptor);
    bool closed = false;
    if (connection.read_head()) {
      // Packing would cost the leader more than it saves.
      process_request(connection, true, closed,
                      [](httplib::Request& request) { request.headers.erase("Accept-Encoding"); });
    } else if (connection.is_overlong()) {
      connection.Stream::write(
          "HTTP/1.1 431 Request Header Fields Too Large\r\nContent-Length: 0\r\n\r\n");
    }
    connection.finish();
  }

  bool process_and_close_socket(socket_t descriptor) override {
    connections_.remove_if(
        [](const Served& served) { return served.done.wait_for(0s) == std::future_status::ready; });
    if (connections_.size() == max_connections) {
      ::shutdown(connections_.front().descriptor, SHUT_RDWR);
      connections_.pop_front();
    }
    fcntl(descriptor, F_SETFD, FD_CLOEXEC);
    connections_.emplace_back().descriptor = descriptor;
    connections_.back().done =
        std::async(std::launch::async | std::launch::deferred, &Parts::serve, this, descriptor);
    return true;
  }

  HttpHandler handler_;
  std::list<Served> connections_;
  std::future<bool> listening_;
};

HttpServer::HttpServer(const net::Address& address, HttpHandler handler)
    : parts_(std::make_unique<Parts>(address, std::move(handler))) {}

HttpServer::~HttpServer() = default;

}  // namespace cupola::tool
