#pragma once

#include <chrono>
#include <functional>
#include <string>
#include <vector>

#include <nlohmann/json_fwd.hpp>
#include <sys/types.h>

#include "support/scratch.hpp"

namespace cupola::test {

using Words = std::vector<std::string>;

[[nodiscard]] Words operator+(Words first, const Words& second);

struct Outcome {
  int status = 0;  ///< The exit status; minus the signal that ended it; or `timed_out`.
  std::string out;
  std::string err;
};

constexpr int timed_out = -1000;

/// A real process in a group of its own, all of which is killed afterwards. The test then fails if
/// a sanitizer has written a report to its standard error.
class Process {
 public:
  /// `environment` holds "NAME=value" to set and "NAME" to unset. It has a cache and settings of
  /// its own, and never the user's.
  explicit Process(Words command, const Words& environment = {});
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  [[nodiscard]] pid_t pid() const { return pid_; }
  [[nodiscard]] std::string out() const { return contents(scratch_ / "out"); }
  [[nodiscard]] std::string err() const { return contents(scratch_ / "err"); }
  /// Whether `text` comes to be in its standard error.
  [[nodiscard]] bool logs(std::string_view text) const;
  [[nodiscard]] std::vector<pid_t> children() const;
  /// Its child that is this node of a rig, or zero.
  [[nodiscard]] pid_t node(const std::string& name) const;
  Outcome wait(std::chrono::seconds limit = std::chrono::seconds(400));

 private:
  Scratch scratch_;
  pid_t pid_ = 0;
};

/// The command line of the built program.
[[nodiscard]] Words cupola(const Words& arguments);

/// The built program of tools/examples/<name>.cpp.
[[nodiscard]] inline std::string example(const std::string& name) {
  return CUPOLA_PROGRAM "-example-" + name;
}

inline Outcome run_cupola(const Words& arguments, const Words& environment = {}) {
  return Process(cupola(arguments), environment).wait();
}

/// Whether `condition` comes true within a generous time.
[[nodiscard]] bool eventually(const std::function<bool()>& condition,
                              std::chrono::seconds limit = std::chrono::seconds(90));

[[nodiscard]] bool is_alive(pid_t pid);

/// Throws if there is no such process.
[[nodiscard]] double resident_mb(pid_t pid);

/// The whole lines of a statistics file.
[[nodiscard]] std::vector<nlohmann::json> statistics(const fs::path& file);

}  // namespace cupola::test
