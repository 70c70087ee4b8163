#pragma once

#include <filesystem>
#include <mutex>

#include "cupola/runtime/desk.hpp"

#include "console/json.hpp"

namespace cupola::tool {

constexpr net::Seconds command_patience{20};

/// Throws `runtime::Desk::Unavailable` unless this node leads.
[[nodiscard]] std::shared_ptr<const runtime::Desk::View> leaders_view(const runtime::Desk& desk);

[[nodiscard]] Json projectors_in(const runtime::Desk::View& view);

/// The part of the API that aligns projectors. Any thread may call it.
class Aligner {
 public:
  Aligner(runtime::Desk& desk, std::filesystem::path rig_file)
      : desk_(desk), rig_file_(std::move(rig_file)) {}

  /// Nothing if there is no such command. Throws `display::InputError`.
  [[nodiscard]] std::optional<Json> obey(const std::string& name,
                                         const display::detail::Table& command);

  /// A PNG.
  [[nodiscard]] std::string coverage(const runtime::Desk::View& view);

 private:
  using View = runtime::Desk::View;
  using Table = display::detail::Table;

  void align(const Table& command, const View& view);
  void mark(const Table& command, const View& view);
  [[nodiscard]] Json solve(const Table& command, const View& view);
  [[nodiscard]] Json save(const View& view) const;

  runtime::Desk& desk_;
  std::filesystem::path rig_file_;
  std::mutex commanding_;  ///< Each nudge starts from where the last one ended.
  std::mutex mapping_;
  std::shared_ptr<const display::Rig> mapped_rig_;
  std::vector<display::Adjustment> mapped_adjustments_;
  std::string map_;
};

}  // namespace cupola::tool
