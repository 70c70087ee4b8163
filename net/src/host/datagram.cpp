#include "cupola/net/datagram.hpp"

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include <asio/io_context.hpp>
#include <asio/ip/multicast.hpp>
#include <asio/ip/udp.hpp>
#include <fmt/core.h>
#include <poll.h>

#include "transport/addresses.hpp"

namespace cupola::net {
namespace {

using asio::ip::udp;

constexpr int kernel_buffer_bytes = 4 << 20;
constexpr int stop_check_ms = 20;
/// The thread lets go of the queue this often, so that a flood cannot keep a frame from it.
constexpr std::size_t most_at_once = 64;

udp::endpoint endpoint_of(const Address& address) {
  std::error_code error;
  const asio::ip::address found = resolve(address.host, error);
  if (error)
    throw std::runtime_error(fmt::format("cannot find {}: {}.", address.host, error.message()));
  return {found, address.port};
}

}  // namespace

struct DatagramPort::Parts {
  /// A mutex is not fair, so whoever waits for it holds the turnstile, and has the next turn.
  std::unique_lock<std::mutex> lock() {
    const std::scoped_lock turn(turnstile);
    return std::unique_lock(mutex);
  }

  /// With the mutex held.
  void drain(std::size_t most) {
    for (; most > 0; --most) {
      udp::endpoint from;
      std::error_code error;
      const std::size_t size = socket.receive_from(asio::buffer(buffer), from, 0, error);
      if (error) return;
      if (only_from && from.address() != only_from) continue;
      waiting.push_back({Bytes(buffer.data(), buffer.data() + size), Clock::now()});
      waiting_bytes += size;
      for (; waiting.size() > most_waiting || waiting_bytes > most_waiting_bytes; ++dropped) {
        waiting_bytes -= waiting.front().bytes.size();
        waiting.pop_front();
      }
    }
  }

  void listen(const std::stop_token& stop, int descriptor) {
    while (!stop.stop_requested()) {
      pollfd readable{descriptor, POLLIN, 0};
      if (poll(&readable, 1, stop_check_ms) <= 0) continue;
      const auto guard = lock();
      drain(most_at_once);
      arrived.notify_all();
    }
  }

  asio::io_context io;
  udp::socket socket{io};
  std::optional<udp::endpoint> peer;
  std::optional<asio::ip::address> only_from;
  Bytes buffer = Bytes(65'536);

  std::mutex turnstile;
  std::mutex mutex;
  std::condition_variable arrived;
  std::deque<Datagram> waiting;
  std::size_t waiting_bytes = 0;
  std::uint64_t dropped = 0;
  std::jthread listener;
};

DatagramPort::DatagramPort(const std::optional<Address>& local, const std::optional<Address>& peer)
    : parts_(std::make_unique<Parts>()) {
  Parts& p = *parts_;
  if (peer) p.peer = endpoint_of(*peer);
  udp::endpoint own = local ? endpoint_of(*local) : p.peer.value();
  if (p.peer && p.peer->protocol() != own.protocol()) {
    throw std::runtime_error(fmt::format("{} and {} must both be IPv4 or both IPv6.",
                                         describe(*local), describe(*peer)));
  }
  try {
    if (!local) {
      // Connecting sends nothing, and finds the interface. The socket in use is not connected,
      // since X-Plane answers from another port than it listens on.
      udp::socket scout(p.io);
      scout.connect(own);
      p.only_from = own.address();
      own = {scout.local_endpoint().address(), 0};
    }
    p.socket.open(own.protocol());
    p.socket.non_blocking(true);
    p.socket.set_option(udp::socket::broadcast(true));
    p.socket.set_option(udp::socket::receive_buffer_size(kernel_buffer_bytes));
    p.socket.set_option(udp::socket::reuse_address(own.address().is_multicast()));
    p.socket.bind(own);
    if (own.address().is_multicast())
      p.socket.set_option(asio::ip::multicast::join_group(own.address()));
  } catch (const std::system_error& error) {
    throw std::runtime_error(fmt::format("cannot {} {}: {}.", local ? "listen on" : "reach",
                                         describe(local ? *local : *peer), error.code().message()));
  }
  p.listener = std::jthread([&p, descriptor = p.socket.native_handle()](
                                const std::stop_token& stop) { p.listen(stop, descriptor); });
}

DatagramPort::~DatagramPort() = default;

std::vector<Datagram> DatagramPort::take(Clock::time_point deadline) {
  Parts& p = *parts_;
  auto guard = p.lock();
  p.drain(most_waiting);
  if (deadline > Clock::now())
    p.arrived.wait_until(guard, deadline, [&] { return !p.waiting.empty(); });
  std::vector<Datagram> taken(std::make_move_iterator(p.waiting.begin()),
                              std::make_move_iterator(p.waiting.end()));
  p.waiting.clear();
  p.waiting_bytes = 0;
  return taken;
}

std::uint64_t DatagramPort::dropped() const {
  const auto guard = parts_->lock();
  return parts_->dropped;
}

void DatagramPort::send(std::span<const std::byte> bytes) {
  Parts& p = *parts_;
  const auto guard = p.lock();
  std::error_code lost;
  if (p.peer) p.socket.send_to(asio::buffer(bytes.data(), bytes.size()), *p.peer, 0, lost);
}

}  // namespace cupola::net
