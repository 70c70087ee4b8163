#include "cupola/net/member.hpp"

#include <fmt/core.h>

namespace cupola::net {

std::string describe(const Member& member) {
  if (member.host.empty()) return fmt::format("node \"{}\"", member.name);
  const bool ipv6 = member.host.find(':') != std::string::npos;
  return fmt::format("node \"{}\" ({}:{})", member.name,
                     ipv6 ? '[' + member.host + ']' : member.host, member.port);
}

}  // namespace cupola::net
