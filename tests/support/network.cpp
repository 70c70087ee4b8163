#include "support/network.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace cupola::test {
namespace {

const Words linger{"sh", "-c", "echo ready && exec sleep 3600"};

Words within(const Process& holder) {
  return {"nsenter", "--target", std::to_string(holder.pid()),
          "--user",  "--net",    "--preserve-credentials"};
}

void await(const Process& holder) {
  if (!eventually([&] { return !holder.out().empty() || !is_alive(holder.pid()); }) ||
      holder.out().empty())
    throw std::runtime_error("cannot make a network namespace: " + holder.err());
}

void run_within(const Process& holder, const std::string& script) {
  const Outcome outcome =
      Process(within(holder) + Words{"sh", "-ec", "PATH=$PATH:/usr/sbin; " + script}).wait();
  if (outcome.status != 0) throw std::runtime_error(script + ": " + outcome.err);
}

}  // namespace

Network::Network(std::size_t hosts)
    : switch_(Words{"unshare", "--user", "--map-root-user", "--net"} + linger) {
  await(switch_);
  run_within(switch_, "ip link add name hub type bridge; ip link set hub up");
  for (std::size_t i = 0; i < hosts; ++i) {
    const Process& host = hosts_.emplace_back(within(switch_) + Words{"unshare", "--net"} + linger);
    await(host);
    run_within(switch_, fmt::format("ip link add port{0} type veth peer name eth0 netns {1}; "
                                    "ip link set port{0} master hub up",
                                    i, host.pid()));
    run_within(host,
               fmt::format("ip address add {}/24 dev eth0; ip link set eth0 up; ip link set lo up; "
                           "ip route add 224.0.0.0/4 dev eth0",
                           address_of(i)));
  }
}

std::string Network::address_of(std::size_t host) { return fmt::format("10.77.0.{}", host + 1); }

Words Network::on(std::size_t host) const { return within(hosts_.at(host)); }

void Network::partition(const std::vector<std::size_t>& some) const {
  std::vector<std::string> ports;
  ports.reserve(some.size());
  for (const std::size_t host : some) ports.push_back(fmt::format("port{}", host));
  // At the switch, so that the cut is made in one step and no host can tell but by the silence.
  run_within(
      switch_,
      fmt::format("nft 'table bridge cut {{ chain across {{ type filter hook forward priority 0; "
                  "iifname {{ {0} }} oifname != {{ {0} }} drop; "
                  "iifname != {{ {0} }} oifname {{ {0} }} drop; }}; }}'",
                  fmt::join(ports, ", ")));
}

void Network::heal() const { run_within(switch_, "nft flush ruleset"); }

}  // namespace cupola::test
