#include "console/console.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include <arpa/inet.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <spdlog/spdlog.h>

#include "cupola/display/detail/files.hpp"
#include "cupola/runtime/site.hpp"

#include "console/api.hpp"
#include "console/osc_control.hpp"

namespace cupola::tool {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t shortest_token = 16;
constexpr std::size_t longest_token = 128;

bool is_exposed(const std::optional<net::Address>& address) {
  return address && !net::is_loopback(address->host);
}

/// What to type into another machine's browser, which a wildcard address is not.
std::vector<net::Address> ways_to(const net::Address& listening) {
  std::vector<net::Address> ways;
  ifaddrs* all = nullptr;
  if (listening.host == "0.0.0.0" && getifaddrs(&all) == 0) {
    for (const ifaddrs* each = all; each != nullptr; each = each->ifa_next) {
      if (each->ifa_addr == nullptr || each->ifa_addr->sa_family != AF_INET ||
          (each->ifa_flags & (IFF_UP | IFF_LOOPBACK)) != IFF_UP)
        continue;
      std::array<char, INET_ADDRSTRLEN> text{};
      inet_ntop(AF_INET, &reinterpret_cast<const sockaddr_in*>(each->ifa_addr)->sin_addr,
                text.data(), text.size());
      ways.push_back({text.data(), listening.port});
    }
    freeifaddrs(all);
  }
  return ways.empty() ? std::vector{listening} : ways;
}

std::string read_token(const std::filesystem::path& file) {
  std::string token = display::detail::decode_text(display::detail::read_file(file, 1 << 20), file);
  token.erase(token.find_last_not_of(" \t\r\n") + 1);
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '-' || c == '_';
  };
  if (token.size() < shortest_token || token.size() > longest_token ||
      !std::ranges::all_of(token, is_plain)) {
    throw display::InputError(
        {file.string()},
        fmt::format(
            R"(a token is {} to {} letters, digits, "-" and "_". Make one with: openssl rand -hex 16)",
            shortest_token, longest_token));
  }
  return token;
}

/// Something that listens on a port, which a leader that has gone may still hold for a while.
template <typename Listener>
struct Retried {
  std::optional<Listener> listener;
  std::string failure;

  /// True if it has just opened.
  bool open(auto&&... arguments) {
    if (listener) return false;
    try {
      listener.emplace(arguments...);
      failure.clear();
    } catch (const std::runtime_error& error) {
      if (std::exchange(failure, error.what()) != error.what())
        spdlog::error("{}\n  The show goes on, and this will be tried again.", failure);
    }
    return listener.has_value();
  }
};

}  // namespace

std::string ConsoleChoice::token(const std::optional<net::Key>& key) const {
  if (token_file) return read_token(*token_file);
  if (!is_exposed(page) && !is_exposed(osc)) return {};
  // A rig on one machine uses no key for its links, and is still run from a tablet.
  std::optional<net::Key> source = key;
  std::error_code ignored;
  if (!source && std::filesystem::exists(runtime::usual_key_file(), ignored))
    source = runtime::KeyChoice{.file = runtime::usual_key_file()}.for_rig({});
  if (source) return net::derive_token(*source, "cupola console");
  throw display::InputError({}, fmt::format("{} can be reached from other machines, so it needs a "
                                            "token.\n  Give --console-token FILE, or run cupola "
                                            "keygen for a key from which one is made.",
                                            net::describe(is_exposed(page) ? *page : *osc)));
}

Console::Console(const ConsoleChoice& choice, const std::optional<net::Key>& key,
                 std::filesystem::path rig_file)
    : choice_(choice),
      token_(choice.token(key)),
      rig_file_(std::move(rig_file)),
      thread_([this](const std::stop_token& stop) { work(stop); }) {}

void Console::work(const std::stop_token& stop) const {
  Api api(*desk_, rig_file_, choice_.page.value_or(net::Address{}).host, token_);
  const HttpHandler handler = [&](const HttpRequest& request) { return api.answer(request); };
  // One that the user has in a file stays out of the log.
  const std::string shown_token = choice_.token_file ? "TOKEN" : token_;
  const bool guards_osc = is_exposed(choice_.osc);
  Retried<HttpServer> page;
  Retried<OscControl> osc;
  while (!stop.stop_requested()) {
    if (!desk_->view()) {
      page.listener.reset();
      osc.listener.reset();
    } else {
      if (choice_.page && page.open(*choice_.page, handler)) {
        for (const net::Address& way : ways_to(*choice_.page))
          spdlog::info("the console is at http://{}/{}", net::describe(way),
                       token_.empty() ? "" : "#token=" + shown_token);
      }
      if (choice_.osc && osc.open(*choice_.osc, *desk_, guards_osc ? token_ : ""))
        spdlog::info("OSC is heard at {}, under /cupola{}", net::describe(*choice_.osc),
                     guards_osc ? "/" + shown_token : "");
    }
    const auto until = net::Clock::now() + 50ms;
    osc.listener ? osc.listener->listen(until) : std::this_thread::sleep_until(until);
  }
}

}  // namespace cupola::tool
