#include "console/osc_control.hpp"

#include <algorithm>
#include <cmath>

#include <spdlog/spdlog.h>

#include "cupola/net/detail/printable.hpp"

#include "console/command_text.hpp"

namespace cupola::tool {
namespace {

std::string_view take_word(std::string_view& path) {
  const std::string_view word = path.substr(0, path.find('/'));
  path.remove_prefix(std::min(path.size(), word.size() + 1));
  return word;
}

Json json_of(const net::OscValue& value, bool is_switch) {
  if (const auto* text = std::get_if<std::string>(&value)) return *text;
  if (const auto* flag = std::get_if<bool>(&value)) return *flag;
  const auto* number = std::get_if<double>(&value);
  if (number == nullptr || !(std::abs(*number) < 1e15))
    throw display::InputError({}, "its values must be numbers, texts, true or false.");
  // Desks send their switches and their whole numbers as floats.
  if (is_switch) return *number != 0;
  return *number == std::round(*number) ? Json(std::llround(*number)) : Json(*number);
}

/// What a message asks for, given what its path has after "/cupola/" and any token. Nothing for a
/// button that is being let go. Throws `display::InputError`.
std::optional<runtime::Change> change_of(std::string_view words,
                                         const std::vector<net::OscValue>& values,
                                         const runtime::Scene& scene) {
  const std::string key(take_word(words));
  const auto is_one_of = [&](const display::detail::Names& keys) {
    return std::ranges::count(keys, key) > 0;
  };
  Json command = Json::object();
  if (!words.empty() &&
      is_one_of({"transport", "pattern", "cue", "play", "pause", "resume", "show", "hide"})) {
    if (!values.empty() && json_of(values[0], true) == false) return {};
    command[key] = words;
  } else if (key == "command" && values.size() == 1 &&
             std::holds_alternative<std::string>(values[0])) {
    command = parse_command(std::get<std::string>(values[0]));
  } else if (values.empty() || values.size() > 2) {
    throw display::InputError({}, "it takes a value, and perhaps the seconds of a fade.");
  } else {
    const Json value =
        json_of(values[0], is_one_of({"blackout", "stars", "altazimuth_grid", "equatorial_grid"}));
    command[key] = words.empty() ? value : Json{{words, value}};
    if (values.size() == 2) command["fade"] = json_of(values[1], false);
  }
  return runtime::parse_change(toml_of(command), scene);
}

}  // namespace

void OscControl::obey(const net::OscMessage& message) {
  std::string_view path = std::string_view(message.path).substr(1);
  if (take_word(path) != "cupola")
    throw display::InputError({}, R"(its path does not start with "/cupola/".)");
  if (!token_.empty() && !net::is_same_secret(take_word(path), token_))
    throw display::InputError({}, R"(its path does not have the token after "/cupola/".)");
  const auto view = desk_.view();
  if (!view) return;
  if (const auto change = change_of(path, message.values, *view->scene))
    desk_.send(*change, *view, net::Seconds(0));
}

void OscControl::listen(net::Clock::time_point until) {
  const auto heeding = [&](auto action) {
    try {
      action();
    } catch (const std::exception& error) {
      if (net::Clock::now() < quiet_until_) return;
      quiet_until_ = net::Clock::now() + std::chrono::seconds(1);
      spdlog::warn("an OSC message is skipped: {:.300}",
                   net::detail::printable(reworded(error), ""));
    }
  };
  for (const net::Datagram& datagram : port_.take(until)) {
    heeding([&] {
      for (const net::OscMessage& message : net::decode_osc(datagram.bytes))
        heeding([&] { obey(message); });
    });
  }
}

}  // namespace cupola::tool
