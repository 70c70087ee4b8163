#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

#include "cupola/net/key.hpp"
#include "cupola/runtime/bundle.hpp"

#include "child.hpp"

// What passes between a launcher and a process that it has started, here or through SSH. The
// process says lines on its standard output, and gets orders on its standard input. So neither the
// key nor any file is ever on a command line.
namespace cupola::tool {

/// All that a node on another machine needs in order to start.
struct Parcel {
  std::optional<net::Key> key;
  runtime::Manifest manifest;
};

/// The launcher's end.
class Leash {
 public:
  struct Said {
    std::string word;
    std::string text;
  };

  /// `apart` is as for `Child`. A parcel's files are in `store`.
  Leash(std::vector<std::string> command, bool apart, const Parcel* parcel,
        const net::Store* store);

  /// What the process has said, other than its asking for files, which is answered here.
  [[nodiscard]] std::optional<Said> next_said();
  /// The next line of its standard error, fit to be shown.
  [[nodiscard]] std::optional<std::string> next_log_line();
  void order_stop();

  [[nodiscard]] Child& child() { return child_; }

 private:
  Child child_;
  std::vector<runtime::BundleFile> files_;
  const net::Store* store_;
};

// The process's end.

/// False if the launcher has gone.
bool say(std::string_view word, std::string_view text = {});

/// Takes the parcel, and asks for those of its files that the store lacks. Throws
/// `std::runtime_error`.
[[nodiscard]] Parcel receive_parcel(const net::Store& store);

/// Whether the launcher has ordered a stop. One that has gone orders nothing: a show must outlive
/// the machine that started it.
[[nodiscard]] bool stop_ordered();

/// Until the launcher orders a stop or goes. SSH can lose it without a sign, hence the limit.
void await_dismissal(std::chrono::milliseconds most);

}  // namespace cupola::tool
