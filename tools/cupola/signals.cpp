#include "signals.hpp"

#include <atomic>
#include <csignal>

namespace cupola::tool {
namespace {

using runtime::Request;

std::atomic<Request> request = Request::none;

}  // namespace

void catch_stop_signals() {
  struct sigaction action {};
  action.sa_handler = [](int signal) {
    if (request != Request::stop) request = signal == SIGINT ? Request::stop : Request::leave;
  };
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  // Under nohup, a closed terminal is meant to be ignored.
  struct sigaction before {};
  sigaction(SIGHUP, nullptr, &before);
  if (before.sa_handler != SIG_IGN) sigaction(SIGHUP, &action, nullptr);
}

Request requested() { return request; }

}  // namespace cupola::tool
