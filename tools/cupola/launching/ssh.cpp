#include "ssh.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "child.hpp"

namespace cupola::tool {
namespace {

/// One word for the login shell. Backslashes and marks of history stand outside the quotes, where
/// sh, csh and fish read them alike.
std::string shell_word(std::string_view word) {
  std::string text = "'";
  for (const char c : word)
    text += c == '\'' || c == '\\' || c == '!' ? fmt::format("'\\{}'", c) : std::string(1, c);
  return text + '\'';
}

}  // namespace

std::vector<std::string> through_ssh(const SshChoice& ssh, const display::NodeSpec& node,
                                     const std::vector<std::string>& arguments) {
  const std::string destination = !node.ssh.empty()   ? node.ssh
                                  : node.host.empty() ? "localhost"
                                                      : node.host;
  // A ProxyCommand would hand these to a shell.
  const auto harmless = [](unsigned char c) {
    return std::isalnum(c) != 0 ||
           std::string_view("@.-_:/[]%+").find(static_cast<char>(c)) != std::string_view::npos;
  };
  if (destination.starts_with('-') || !std::ranges::all_of(destination, harmless)) {
    throw display::InputError(
        node.place,
        fmt::format(R"(node "{}": "{}" is not a destination for SSH, such as "user@host".)",
                    node.name, destination));
  }

  // By default the program lies where it does here, or else on the PATH.
  const char* script =
      ssh.program ? R"(exec "$0" "$@")" : R"(test -x "$0" && exec "$0" "$@"; exec "${0##*/}" "$@")";
  std::string remote = fmt::format("exec sh -c {} {}", shell_word(script),
                                   shell_word(ssh.program.value_or(own_program())));
  for (const std::string& argument : arguments) remote += ' ' + shell_word(argument);

  // With no terminal of its own it cannot ask for a password, and must notice a dead machine.
  std::vector<std::string> command{"ssh", "-T", "-oBatchMode=yes", "-oConnectTimeout=10",
                                   "-oServerAliveInterval=2"};
  if (ssh.config) command.insert(command.end(), {"-F", ssh.config->string()});
  command.insert(command.end(), {"--", destination, remote});
  return command;
}

}  // namespace cupola::tool
