// Frame lock against bare sockets, and the cost of the state.

#include <array>
#include <cmath>
#include <cstring>

#include <arpa/inet.h>
#include <fmt/core.h>
#include <netinet/tcp.h>
#include <spdlog/spdlog.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cupola/net/cluster.hpp"
#include "cupola/runtime/state.hpp"

#include "speed/report.hpp"
#include "support/scratch.hpp"
#include "wire/wire.hpp"

namespace cupola::speed {
namespace {

/// As of a scene in which only the camera moves.
const net::Bytes delta(runtime::encode_delta({}, {}).size() + 1);
const net::Bytes note(42);

/// Runs each node in a process of its own, and returns what the first does.
double in_processes(std::size_t count, const std::function<double(std::size_t)>& node) {
  auto* result = static_cast<double*>(
      mmap(nullptr, sizeof(double), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0));
  std::vector<pid_t> children;
  for (std::size_t i = 0; i < count; ++i) {
    const pid_t child = fork();
    if (child < 0) throw std::runtime_error("cannot fork");
    if (child == 0) {
      alarm(120);
      const double own = node(i);
      if (i == 0) *result = own;
      _exit(0);
    }
    children.push_back(child);
  }
  for (const pid_t child : children) waitpid(child, nullptr, 0);
  const double value = *result;
  munmap(result, sizeof(double));
  if (!(value > 0)) throw std::runtime_error("a node has failed");
  return value;
}

/// Microseconds a frame, after a tenth as many to warm up.
double timed(int frames, const std::function<void()>& frame) {
  for (int i = 0; i < frames / 10; ++i) frame();
  return 1000 * milliseconds_of([&] {
           for (int i = 0; i < frames; ++i) frame();
         }) /
         frames;
}

double lock_us(std::size_t count, int frames, const std::optional<net::Key>& key) {
  net::Roster roster{{}, key};
  for (std::size_t i = 0; i < count; ++i)
    roster.members.push_back({fmt::format("n{}", i), "127.0.0.1", test::free_port()});
  return in_processes(count, [&](std::size_t self) {
    spdlog::set_level(spdlog::level::off);
    std::optional<net::Cluster> cluster;
    cluster.emplace(
        net::ClusterSettings{
            .roster = roster, .self = self, .policy = {.start_wait = net::Seconds(60)}},
        [&] {
          if (const auto wanted = cluster->wanted()) (void)cluster->hold(wanted->edition.id);
        });
    cluster->propose({.id = 1, .rigs = {0}});
    const net::Leadership leadership{
        {}, [](const net::Turn& turn) {
          return net::Step{0, delta, turn.needs_snapshot ? std::optional(delta) : std::nullopt};
        }};
    std::optional<net::Release> release;
    const auto frame = [&] {
      release = cluster->next_frame(leadership) ? cluster->await_swap(0, note) : std::nullopt;
      cluster->presented(net::Clock::now());
    };
    if (self != 0) {
      do frame();
      while (release);
      return 0.0;
    }
    const double us = timed(frames, frame);
    cluster->stop();
    return release && release->nodes == count ? us : 0;
  });
}

/// Blocking sockets, and the same bytes in the same order.
double bare_us(std::size_t count, int frames) {
  net::Bytes draw = net::encode(net::Draw{0, 0, 0, 0, 0, net::Nanoseconds(0), delta});
  net::Bytes ready = net::encode(net::Ready{0, 0, note});
  net::Bytes swap = net::encode(net::Swap{});
  sockaddr_in address{AF_INET, htons(test::free_port()), {htonl(INADDR_LOOPBACK)}, {}};
  const auto* at = reinterpret_cast<const sockaddr*>(&address);
  const int listener = socket(AF_INET, SOCK_STREAM, 0);
  if (listener < 0 || bind(listener, at, sizeof(address)) != 0 || listen(listener, 64) != 0)
    throw std::runtime_error("cannot listen");
  const auto put = [](int link, const net::Bytes& bytes) {
    send(link, bytes.data(), bytes.size(), MSG_NOSIGNAL);
  };
  const auto get = [](int link, net::Bytes& bytes) {
    return recv(link, bytes.data(), bytes.size(), MSG_WAITALL) > 0;
  };
  const auto undelayed = [](int link) {
    const int on = 1;
    setsockopt(link, IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on));
    return link;
  };
  const double us = in_processes(count, [&](std::size_t self) {
    if (self != 0) {
      const int link = undelayed(socket(AF_INET, SOCK_STREAM, 0));
      if (connect(link, at, sizeof(address)) != 0) return 0.0;
      for (; get(link, draw); get(link, swap)) put(link, ready);
      return 0.0;
    }
    std::vector<int> links;
    while (links.size() + 1 < count) links.push_back(undelayed(accept(listener, nullptr, nullptr)));
    return timed(frames, [&] {
      for (const int link : links) put(link, draw);
      for (const int link : links) get(link, ready);
      for (const int link : links) put(link, swap);
    });
  });
  close(listener);
  return us;
}

}  // namespace

void frame_lock(Bench& bench) {
  for (const std::size_t count : {2U, 8U, 32U}) {
    const int frames = 24'000 / static_cast<int>(count);
    for (const auto& key : {std::optional<net::Key>(), std::optional(net::generate_key())}) {
      bench.compare(
          {fmt::format("Frame lock over bare TCP, {} processes{}", count, key ? ", TLS" : ""),
           "us",
           {},
           {},
           at_most(key ? 2 : 1.5)},
          [&] { return lock_us(count, frames, key); }, [&] { return bare_us(count, frames); });
    }
  }
}

void entities(Bench& bench) {
  using runtime::SceneState;
  SceneState simulated;
  for (int i = 0; i < 10'000; ++i)
    simulated.entities.push_back(
        {{{{37.1 * i, 500 + i % 97, -11.3 * i}, display::rotation_from_degrees({i, 5, 0})}}});
  SceneState sent = simulated;
  SceneState follower = simulated;
  const auto header = static_cast<double>(runtime::encode_delta(sent, sent).size());
  Row bytes{
      "10,000 entities: bytes for each of 1,000 that move and turn",
      "B",
      {},
      {},
      at_most(32),
      {{"bytes of a frame with none", static_cast<double>(runtime::encode_delta({}, {}).size())},
       {"with 10,000 that stand still", header}}};
  Row time{"10,000 entities: encode, apply and hash", "ms", {}, {}, at_most(1)};
  double worst_m = 0;
  for (int frame = 1; frame <= 40 * bench.repeats; ++frame) {
    for (std::size_t i = 0; i < 10'000; i += 10) {
      runtime::Pose& pose = simulated.entities[i].transform.pose;
      pose =
          runtime::within(pose, {{0, 0, -4.2}, display::rotation_from_degrees({0.05, 0.01, 0.02})});
    }
    SceneState next = simulated;
    net::Bytes encoded;
    std::uint64_t hash = 0;
    time.over.push_back(milliseconds_of([&] {
      runtime::round_motion(sent, next);
      encoded = runtime::encode_delta(sent, next);
      runtime::apply_delta(follower, encoded);
      hash = runtime::hash_of(follower);
    }));
    if (hash != runtime::hash_of(next)) throw std::runtime_error("the follower's state differs");
    bytes.over.push_back((static_cast<double>(encoded.size()) - header) / 1000);
    worst_m = std::max(worst_m, glm::distance(follower.entities[9990].transform.pose.position,
                                              simulated.entities[9990].transform.pose.position));
    sent = std::move(next);
  }
  bytes.facts["worst error, in micrometres"] = worst_m * 1e6;
  bench.add(bytes);
  bench.add(time);
}

}  // namespace cupola::speed
