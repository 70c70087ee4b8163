#include "cupola/runtime/site.hpp"

#include <algorithm>
#include <cstdlib>

#include <pwd.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include "cupola/display/detail/files.hpp"

namespace cupola::runtime {
namespace {

namespace fs = std::filesystem;

/// As the XDG Base Directory Specification has it.
fs::path user_directory(const char* variable, const char* within_home) {
  if (const char* set = std::getenv(variable); set != nullptr && *set == '/')
    return fs::path(set) / "cupola";
  const char* home = std::getenv("HOME");
  if (const passwd* user = home == nullptr ? getpwuid(getuid()) : nullptr) home = user->pw_dir;
  return fs::path(home != nullptr ? home : "/") / within_home / "cupola";
}

net::Key read_key(const fs::path& file) {
  const std::string text =
      display::detail::decode_text(display::detail::read_file(file, 1 << 20), file.string());
  try {
    const net::Key key = net::parse_key(text);
    if ((fs::status(file).permissions() & fs::perms::others_read) != fs::perms::none)
      spdlog::warn("{}: any user can read this key. Run chmod 600 on it.", file.string());
    return key;
  } catch (const std::invalid_argument& error) {
    throw display::InputError(
        {file.string()},
        fmt::format(
            "this is not a cluster key: {}.\n  Copy it again, or make one with cupola keygen.",
            error.what()));
  }
}

}  // namespace

fs::path usual_key_file() { return user_directory("XDG_CONFIG_HOME", ".config") / "cluster.key"; }

fs::path usual_cache() { return user_directory("XDG_CACHE_HOME", ".cache"); }

std::optional<net::Key> KeyChoice::for_rig(const display::Rig& rig) const {
  if (file) return read_key(*file);
  if (insecure) return {};
  if (!rig.cluster.key.empty())
    return read_key(display::detail::path_beside(rig.file, rig.cluster.key));
  const auto exposed =
      std::ranges::find_if_not(rig.nodes, net::is_loopback, &display::NodeSpec::host);
  if (exposed == rig.nodes.end()) return {};
  std::error_code ignored;
  if (fs::exists(usual_key_file(), ignored)) return read_key(usual_key_file());
  throw display::InputError(
      exposed->place,
      fmt::format(
          "node \"{}\" is at {}, beyond loopback, and there is no cluster key at {}.\n"
          "  Run cupola keygen, or add --key FILE, --insecure, or --local to rehearse here.",
          exposed->name, exposed->host, usual_key_file().string()));
}

void choose_display(const display::NodeSpec& node, bool through_ssh) {
  if (!node.display.empty()) setenv("DISPLAY", node.display.c_str(), 1);
  if (through_ssh) setenv("DISPLAY", ":0", 0);
}

}  // namespace cupola::runtime
