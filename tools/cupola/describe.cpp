// The manual page and the shell completion are made from the parser's own options.

#include <algorithm>

#include <fmt/format.h>

#include "cupola/runtime/installation.hpp"

#include "commands.hpp"

namespace cupola::tool {
namespace {

std::string roff(std::string_view text) {
  std::string escaped = "\\&";
  for (const char c : text) escaped += c == '-' ? "\\-" : c == '\\' ? "\\e" : std::string(1, c);
  return escaped;
}

void print_manual(const std::vector<CommandUsage>& commands) {
  fmt::print(R"(.TH CUPOLA 1 "" "Cupola {}" "User Commands"
.SH NAME
cupola \- show one simulated world, in step, on any arrangement of screens
.SH SYNOPSIS
.B cupola
.I COMMAND
.RI [ ARGUMENTS ]
.SH DESCRIPTION
Cupola draws a scene on domes, stereo walls, multi\-projector displays and OpenXR headsets, from one
machine or a cluster. RIG is a file that describes the displays, or one of those that come with it:
{}.
.SH COMMANDS
)",
             runtime::version(),
             roff(fmt::to_string(fmt::join(runtime::shipped_names(runtime::Shipped::rigs), ", "))));
  for (const CommandUsage& command : commands) {
    fmt::print(".SS cupola {}\n{}.\n", command.name, roff(command.help));
    for (const OptionUsage& option : command.options)
      fmt::print(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}.\n", roff(option.name), roff(option.value),
                 roff(option.help));
  }
  fmt::print(R"(.SH EXIT STATUS
0 for success, 1 for a failure at run time, and 2 for bad input or usage.
.SH FILES
.TP
.I ~/.config/cupola/cluster.key
The usual cluster key.
.TP
.I ~/.cache/cupola
The files of shows. It can be emptied while none runs.
.SH EXAMPLES
.nf
cupola run desktop \-\-quality low
cupola init dome.toml \-\-radius 4 \-\-projectors 6
cupola preview dome.toml \-\-scene planetarium \-\-out dome.png
.fi
.SH SEE ALSO
The manual, which is installed in share/doc/cupola.
)");
}

void print_completion(const std::vector<CommandUsage>& commands) {
  std::string names;
  std::string options;
  std::string values;
  for (const CommandUsage& command : commands) {
    names += command.name + ' ';
    std::string own = "--help";
    for (const OptionUsage& option : command.options) {
      if (!option.name.starts_with('-')) continue;
      own += ' ' + option.name;
      if (option.value.empty()) continue;
      std::string words = option.value;
      const bool is_choice = words.find('|') != std::string::npos && words.front() != 'H';
      std::ranges::replace(words, '|', ' ');
      if (option.name == "--scene")
        words = fmt::to_string(fmt::join(runtime::shipped_names(runtime::Shipped::scenes), " "));
      values += fmt::format("    {}{}) words='{}' ;;\n", command.name, option.name,
                            is_choice || option.name == "--scene" ? words : "");
    }
    options += fmt::format("    {}) options='{}' ;;\n", command.name, own);
  }
  fmt::print(R"(# shellcheck shell=bash
_cupola() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} command=${{COMP_WORDS[1]}} words options
  case $command in
{}  esac
  case $command${{COMP_WORDS[COMP_CWORD - 1]}} in
{}    *) words='{}' ;;
  esac
  [[ $word == -* ]] && words=$options
  ((COMP_CWORD == 1)) && words='{}--help --version'
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
  if ((COMP_CWORD > 1)) && [[ $word != -* ]]; then
    compopt -o filenames 2>/dev/null
    mapfile -t -O "${{#COMPREPLY[@]}}" COMPREPLY < <(compgen -f -- "$word")
  fi
}}
complete -F _cupola cupola
)",
             options, values, fmt::join(runtime::shipped_names(runtime::Shipped::rigs), " "),
             names);
}

}  // namespace

void execute(const Describe& describe) {
  describe.as == Describe::As::manual ? print_manual(describe.commands)
                                      : print_completion(describe.commands);
}

}  // namespace cupola::tool
