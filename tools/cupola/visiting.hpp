#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "cupola/net/visit.hpp"

#include "commands.hpp"

namespace cupola::tool {

struct Answer {
  std::optional<net::Report> report;
  double round_trip_ms = 0;  ///< The median of several.
  std::string error;         ///< Why there is no report.
  bool refused = false;

  [[nodiscard]] bool answered() const { return report.has_value(); }
};

/// Throws `display::InputError` for a rig whose node has no address.
[[nodiscard]] net::Roster roster_of(const RigChoice& rig, const runtime::KeyChoice& key);

/// Visits the node, and does `more` there once it has answered.
[[nodiscard]] Answer ask(const net::Roster& roster, std::size_t node,
                         const std::function<void(net::Visit&)>& more = {});

/// The same for all nodes at once. Throws `net::ClusterError` if some refuse and none answers.
[[nodiscard]] std::vector<Answer> ask_all(const net::Roster& roster,
                                          const std::function<void(net::Visit&)>& more = {});

}  // namespace cupola::tool
