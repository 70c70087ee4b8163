#include "transport/transport.hpp"

#include <algorithm>
#include <array>
#include <deque>
#include <map>

#include <asio/executor_work_guard.hpp>
#include <asio/io_context.hpp>
#include <asio/write.hpp>
#include <fmt/core.h>

#include "cupola/net/detail/bytes.hpp"

#include "transport/address.hpp"

namespace cupola::net {
namespace {

using asio::ip::tcp;
using namespace std::chrono_literals;

constexpr std::size_t most_strangers = 256;
/// For a stranger to say hello, or a connection to be made.
constexpr auto patience = 5s;

struct Link {
  Link(LinkId link_id, tcp::socket link_socket, bool to_leader)
      : id(link_id), socket(std::move(link_socket)), decoder(to_leader) {}

  LinkId id;
  tcp::socket socket;
  Decoder decoder;
  std::array<std::byte, 16384> incoming{};
  std::deque<std::shared_ptr<const Bytes>> queue;
  std::optional<Clock::time_point> expires = Clock::now() + patience;  ///< Never, once trusted.
  bool closing = false;
};

using LinkPtr = std::shared_ptr<Link>;

std::string listening_cure(std::error_code error) {
  if (error == asio::error::address_in_use) {
    return "Stop the program that has this port, perhaps another Cupola, or change the port.";
  }
  if (error.value() == EADDRNOTAVAIL) {
    return "That is not an address of this machine. Start the node on its own machine.";
  }
  return "Check the node's address.";
}

}  // namespace

struct Transport::Parts {
  asio::io_context io{1};
  tcp::acceptor acceptor{io};
  bool accepting = false;
  std::map<LinkId, LinkPtr> links;
  LinkId next_id = 1;
  std::vector<Event> events;

  LinkPtr add(tcp::socket socket, bool to_leader) {
    const LinkId id = next_id++;
    return links[id] = std::make_shared<Link>(id, std::move(socket), to_leader);
  }

  void drop(const LinkPtr& link, std::string why) {
    std::error_code ignored;
    link->socket.close(ignored);
    const LinkId id = link->id;
    if (links.erase(id) != 0) events.push_back({id, Closed{std::move(why)}});
  }

  void accept() {
    accepting = true;
    acceptor.async_accept([this](std::error_code error, tcp::socket socket) {
      accepting = false;
      // With no descriptors left, trying again at once would spin. The next poll tries.
      if (error) return;
      const auto stranger = [](const auto& entry) { return entry.second->expires.has_value(); };
      if (static_cast<std::size_t>(std::ranges::count_if(links, stranger)) >= most_strangers) {
        drop(LinkPtr(std::ranges::find_if(links, stranger)->second), "too many strangers");
      }
      open(add(std::move(socket), false));
      accept();
    });
  }

  void open(const LinkPtr& link) {
    std::error_code ignored;
    link->socket.set_option(tcp::no_delay(true), ignored);
    read(link);
  }

  void read(const LinkPtr& link) {
    link->socket.async_read_some(asio::buffer(link->incoming), [this, link](std::error_code error,
                                                                            std::size_t count) {
      if (error) {
        return drop(link, error == asio::error::eof ? "the connection closed" : error.message());
      }
      try {
        if (!link->closing) decode(*link, count);
        read(link);
      } catch (const detail::Malformed& malformed) {
        drop(link, fmt::format("it sent a bad message: {}", malformed.what()));
      }
    });
  }

  void decode(Link& link, std::size_t count) {
    link.decoder.feed(std::span(link.incoming).first(count));
    while (auto message = link.decoder.next()) events.push_back({link.id, std::move(*message)});
  }

  void write(const LinkPtr& link) {
    if (link->queue.empty()) {
      // Closing outright while the peer still sends would reset the link and lose our last words.
      std::error_code ignored;
      if (link->closing) link->socket.shutdown(tcp::socket::shutdown_send, ignored);
      return;
    }
    // Most messages fit in the socket's buffer. A failure is left for the reader to report, after
    // whatever the peer said before it went.
    asio::async_write(link->socket, asio::buffer(*link->queue.front()),
                      [this, link](std::error_code error, std::size_t) {
                        if (error) return;
                        link->queue.pop_front();
                        write(link);
                      });
  }

  void expire() {
    std::vector<LinkPtr> late;
    for (const auto& [id, link] : links) {
      if (link->expires && *link->expires < Clock::now()) late.push_back(link);
    }
    for (const LinkPtr& link : late) drop(link, "it did not answer");
  }
};

Transport::Transport(const Member& self) : parts_(std::make_unique<Parts>()) {
  if (self.host.empty()) return;
  std::error_code error;
  const auto endpoints = resolve(self.host, self.port, error);
  tcp::acceptor& acceptor = parts_->acceptor;
  if (!error) acceptor.open(endpoints.front().protocol(), error);
  if (!error) acceptor.set_option(tcp::acceptor::reuse_address(true), error);
  if (!error) acceptor.bind(endpoints.front(), error);
  if (!error) acceptor.listen(tcp::acceptor::max_listen_connections, error);
  if (error) {
    throw ClusterError(ClusterError::Cause::listening,
                       fmt::format("{} cannot listen: {}.\n  {}", describe(self), error.message(),
                                   listening_cure(error)));
  }
}

Transport::~Transport() = default;

LinkId Transport::connect(const Member& peer) {
  const LinkPtr link = parts_->add(tcp::socket(parts_->io), true);
  std::error_code error;
  const auto endpoints = resolve(peer.host, peer.port, error);
  if (!error) link->socket.open(endpoints.front().protocol(), error);
  if (error) {
    parts_->drop(link, error.message());
    return link->id;
  }
  // The port that the system lends this socket may be one that a node has yet to listen on.
  link->socket.set_option(tcp::socket::reuse_address(true), error);
  link->socket.async_connect(endpoints.front(), [parts = parts_.get(),
                                                 link](std::error_code result) {
    // TCP lets a socket connect to itself when it is lent the very port that it calls.
    if (!result && link->socket.local_endpoint(result) == link->socket.remote_endpoint(result)) {
      result = asio::error::connection_refused;
    }
    if (result) return parts->drop(link, result.message());
    link->expires.reset();
    parts->events.push_back({link->id, Connected{}});
    parts->open(link);
  });
  return link->id;
}

void Transport::trust(LinkId link) {
  if (const auto found = parts_->links.find(link); found != parts_->links.end()) {
    found->second->expires.reset();
  }
}

void Transport::send(const Outgoing& outgoing) {
  const auto bytes = std::make_shared<const Bytes>(encode(outgoing.message));
  for (const LinkId id : outgoing.to) {
    const auto found = parts_->links.find(id);
    if (found == parts_->links.end() || found->second->closing) continue;
    const LinkPtr& link = found->second;
    link->closing = outgoing.last;
    link->queue.push_back(bytes);
    if (link->queue.size() == 1) parts_->write(link);
  }
}

std::vector<Event> Transport::poll(Clock::time_point deadline) {
  if (parts_->acceptor.is_open() && !parts_->accepting) parts_->accept();
  asio::io_context& io = parts_->io;
  const auto stay = asio::make_work_guard(io);
  io.restart();
  if (parts_->events.empty()) io.run_one_until(deadline);
  // Bounded, so that a peer that never stops sending cannot keep this node here.
  for (int handlers = 0; handlers < 1024 && io.poll_one() != 0;) ++handlers;
  if (parts_->events.empty()) parts_->expire();
  return std::exchange(parts_->events, {});
}

bool Transport::closing() const {
  return std::ranges::any_of(parts_->links,
                             [](const auto& entry) { return entry.second->closing; });
}

bool Transport::sending() const {
  return std::ranges::any_of(parts_->links, [](const auto& entry) {
    return !entry.second->expires && !entry.second->queue.empty();
  });
}

}  // namespace cupola::net
