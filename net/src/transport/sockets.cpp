#include "transport/sockets.hpp"

#include <algorithm>
#include <array>
#include <map>

#include <asio/executor_work_guard.hpp>
#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>
#include <asio/post.hpp>
#include <fmt/core.h>
#include <unistd.h>

#include "transport/addresses.hpp"

namespace cupola::net {
namespace {

using asio::ip::tcp;

/// So that one link that never pauses cannot keep the thread from the others.
constexpr int most_writes_at_once = 16;
constexpr int most_handlers_at_once = 256;

struct Link {
  LinkId id;
  tcp::socket socket;
  Channel channel;
  bool connected = false;
  bool writing = false;
  bool finishing = false;
  std::optional<LinkEnd> end{};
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

struct Sockets::Loose {
  Loose(Link& link, std::error_code& error)
      : protocol(link.socket.local_endpoint(error).protocol()),
        descriptor(link.socket.release(error)),
        channel(std::move(link.channel)) {}
  Loose(const Loose&) = delete;
  Loose& operator=(const Loose&) = delete;
  ~Loose() {
    if (descriptor >= 0) ::close(descriptor);
  }

  tcp protocol;
  int descriptor;
  Channel channel;
};

struct Sockets::Parts {
  std::optional<TlsContext> tls;
  asio::io_context io{1};
  asio::executor_work_guard<asio::io_context::executor_type> stay = asio::make_work_guard(io);
  tcp::acceptor acceptor{io};
  tcp::resolver resolver{io};
  bool accepting = false;
  /// Names once resolved, so that a show does not depend on its name server.
  std::map<std::string, asio::ip::address> addresses{};
  std::map<std::string, std::vector<std::pair<std::weak_ptr<Link>, std::uint16_t>>> resolving{};
  std::map<LinkId, LinkPtr> links{};
  LinkId next_id = 1;
  std::vector<LinkId> stirred{};
  std::array<std::byte, 65536> incoming{};

  LinkPtr add(tcp::socket socket, Channel channel) {
    const LinkId id = next_id++;
    return links[id] = std::make_shared<Link>(Link{id, std::move(socket), std::move(channel)});
  }

  void end(Link& link, LinkEnd why) {
    if (!link.end) link.end = std::move(why);
    stirred.push_back(link.id);
  }

  /// Runs something of the channel's that throws if the other side talks nonsense.
  template <typename Action>
  void guarded(Link& link, Action action) {
    try {
      action();
    } catch (const Mismatch& mismatch) {
      link.end = {mismatch.what(), true, mismatch.name()};
      link.finishing = true;
    } catch (const detail::Malformed& malformed) {
      link.end = {fmt::format("it sent a bad message: {}", malformed.what())};
      link.finishing = true;
    }
  }

  void accept() {
    accepting = true;
    acceptor.async_accept([this](std::error_code error, tcp::socket socket) {
      accepting = false;
      // With no descriptors left, trying again at once would spin. The next poll tries.
      if (error) return;
      open(add(std::move(socket), Channel(tls, {})));
      accept();
    });
  }

  void look_up(const std::string& host) {
    resolver.async_resolve(
        host, "0", tcp::resolver::numeric_service,
        [this, host](std::error_code error, const tcp::resolver::results_type& found) {
          if (!error) addresses[host] = preferred_of(found);
          const auto callers = resolving.extract(host);
          for (const auto& [caller, port] : callers.mapped()) {
            const LinkPtr link = caller.lock();
            if (link && error) end(*link, {error.message()});
            if (link && !error) connect(link, {addresses[host], port});
          }
        });
  }

  void connect(const LinkPtr& link, const tcp::endpoint& to) {
    std::error_code error;
    link->socket.open(to.protocol(), error);
    if (error) return end(*link, {error.message()});
    // The port that the system lends this socket may be one that a node has yet to listen on.
    link->socket.set_option(tcp::socket::reuse_address(true), error);
    link->socket.async_connect(to, [this, link, to](std::error_code result) {
      // TCP lets a socket connect to itself when it is lent the very port that it calls.
      if (!result && link->socket.local_endpoint(result) == to)
        result = asio::error::connection_refused;
      if (result) return end(*link, {result.message()});
      open(link);
    });
  }

  void open(const LinkPtr& link) {
    std::error_code ignored;
    link->socket.set_option(tcp::no_delay(true), ignored);
    link->socket.non_blocking(true, ignored);
    link->connected = true;
    stirred.push_back(link->id);
    read(link);
    write(link);
  }

  // Only readiness is waited for, so no byte is ever in Asio's hands when a link is released.
  void read(const LinkPtr& link) {
    link->socket.async_wait(tcp::socket::wait_read, [this, link](std::error_code error) {
      const std::size_t count = error ? 0 : link->socket.read_some(asio::buffer(incoming), error);
      if (error == asio::error::would_block) return read(link);
      if (error)
        return end(*link, {error == asio::error::eof ? "the connection closed" : error.message()});
      if (!link->finishing)
        guarded(*link, [&] { link->channel.receive(std::span(incoming).first(count)); });
      stirred.push_back(link->id);
      read(link);
      if (!link->finishing) write(link);
    });
  }

  /// A failure is left for the reader to report, after whatever the peer said before it went.
  void write(const LinkPtr& link) {
    if (!link->connected || link->writing) return;
    std::error_code error;
    for (int writes = 0; !error && writes < most_writes_at_once; ++writes) {
      const auto bytes = link->channel.outgoing();
      if (bytes.empty()) {
        if (link->finishing) link->socket.shutdown(tcp::socket::shutdown_send, error);
        return;
      }
      link->channel.sent(link->socket.write_some(asio::buffer(bytes.data(), bytes.size()), error));
    }
    if (error && error != asio::error::would_block) return;
    link->writing = true;
    link->socket.async_wait(tcp::socket::wait_write, [this, link](std::error_code result) {
      link->writing = false;
      if (!result) write(link);
    });
  }
};

Sockets::Sockets(std::optional<TlsContext> tls) : parts_(new Parts{std::move(tls)}) {}

Sockets::~Sockets() = default;

void Sockets::listen(const Member& self) {
  std::error_code error;
  const tcp::endpoint at(resolve(self.host, error), self.port);
  tcp::acceptor& acceptor = parts_->acceptor;
  if (!error) acceptor.open(at.protocol(), error);
  if (!error) acceptor.set_option(tcp::acceptor::reuse_address(true), error);
  if (!error) acceptor.bind(at, error);
  if (!error) acceptor.listen(tcp::acceptor::max_listen_connections, error);
  if (error) {
    throw ClusterError(ClusterError::Cause::listening,
                       fmt::format("{} cannot listen: {}.\n  {}", describe(self), error.message(),
                                   listening_cure(error)));
  }
}

LinkId Sockets::dial(const Member& peer, const Hello& hello) {
  Parts& p = *parts_;
  const LinkPtr link = p.add(tcp::socket(p.io), Channel(p.tls, hello));
  std::error_code not_numeric;
  const auto address = asio::ip::make_address(peer.host, not_numeric);
  if (!not_numeric || p.addresses.contains(peer.host)) {
    p.connect(link, {not_numeric ? p.addresses[peer.host] : address, peer.port});
  } else {
    if (!p.resolving.contains(peer.host)) p.look_up(peer.host);
    p.resolving[peer.host].emplace_back(link, peer.port);
  }
  return link->id;
}

std::vector<LinkId> Sockets::poll(Clock::time_point deadline) {
  Parts& p = *parts_;
  if (p.acceptor.is_open() && !p.accepting) p.accept();
  if (p.stirred.empty() && deadline > Clock::now()) p.io.run_one_until(deadline);
  for (int handlers = 0; handlers < most_handlers_at_once && p.io.poll_one() != 0;) ++handlers;
  std::vector<LinkId> found = std::exchange(p.stirred, {});
  std::ranges::sort(found);
  found.erase(std::ranges::unique(found).begin(), found.end());
  std::erase_if(found, [&](LinkId id) { return !p.links.contains(id); });
  return found;
}

void Sockets::wake() {
  asio::post(parts_->io, [] {});
}

std::optional<Message> Sockets::receive(LinkId link) {
  Link& found = *parts_->links.at(link);
  std::optional<Message> message;
  if (!found.finishing) parts_->guarded(found, [&] { message = found.channel.next(); });
  return message;
}

const std::optional<LinkEnd>& Sockets::end_of(LinkId link) const {
  return parts_->links.at(link)->end;
}

bool Sockets::is_connected(LinkId link) const { return parts_->links.at(link)->connected; }

std::string Sockets::address_of(LinkId link) const {
  std::error_code error;
  const tcp::endpoint at = parts_->links.at(link)->socket.remote_endpoint(error);
  return error ? "an unknown address" : at.address().to_string();
}

Channel& Sockets::channel(LinkId link) { return parts_->links.at(link)->channel; }

void Sockets::send(std::span<const LinkId> links, const Message& message) {
  const auto bytes = std::make_shared<const Bytes>(encode(message));
  for (const LinkId id : links) {
    const LinkPtr& link = parts_->links.at(id);
    link->channel.send(bytes);
    parts_->write(link);
  }
}

void Sockets::finish(LinkId link) {
  const LinkPtr& found = parts_->links.at(link);
  found->finishing = true;
  parts_->write(found);
}

void Sockets::close(LinkId link) {
  std::error_code ignored;
  parts_->links.at(link)->socket.close(ignored);
  parts_->links.erase(link);
}

Sockets::LooseLink Sockets::release(LinkId link) {
  std::error_code ignored;
  auto loose = std::make_shared<Loose>(*parts_->links.at(link), ignored);
  close(link);
  return loose;
}

LinkId Sockets::adopt(const LooseLink& loose) {
  std::error_code error;
  tcp::socket socket(parts_->io);
  socket.assign(loose->protocol, std::exchange(loose->descriptor, -1), error);
  const LinkPtr link = parts_->add(std::move(socket), std::move(loose->channel));
  parts_->open(link);
  return link->id;
}

}  // namespace cupola::net
