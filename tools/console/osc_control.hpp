#pragma once

#include "cupola/net/datagram.hpp"
#include "cupola/net/osc.hpp"
#include "cupola/runtime/desk.hpp"

namespace cupola::tool {

/// Turns OSC messages into commands.
class OscControl {
 public:
  /// Throws `std::runtime_error` if it cannot listen there.
  OscControl(const net::Address& address, runtime::Desk& desk, std::string token)
      : port_(address, {}), desk_(desk), token_(std::move(token)) {}

  void listen(net::Clock::time_point until);

 private:
  void obey(const net::OscMessage& message);

  net::DatagramPort port_;
  runtime::Desk& desk_;
  std::string token_;
  net::Clock::time_point quiet_until_;
};

}  // namespace cupola::tool
