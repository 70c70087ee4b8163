#pragma once

#include <chrono>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <sys/types.h>

namespace cupola::tool {

/// A process with pipes, none of which ever blocks. It does not outlive this one.
class Child {
 public:
  /// One that is `apart` has a process group of its own, which a terminal's Ctrl-C does not reach,
  /// and its standard error is piped too.
  Child(std::vector<std::string> command, bool apart);
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child();

  /// Sleeps until one of them has something to `pump`.
  static void await_any(std::span<Child* const> children, std::chrono::milliseconds most);

  /// Moves what it can through the pipes, and notices if the process has ended.
  void pump();
  void send(std::string_view bytes) { to_send_ += bytes; }
  [[nodiscard]] std::optional<std::string> next_output_line() { return output_.line(!running()); }
  [[nodiscard]] std::optional<std::string> next_error_line() { return errors_.line(!running()); }

  void signal(int number) const;
  [[nodiscard]] bool running() const { return pid_ > 0; }
  /// As from `waitpid`, once it has ended.
  [[nodiscard]] int status() const { return status_; }

 private:
  struct Stream {
    int descriptor = -1;
    std::string text;

    void fill();
    std::optional<std::string> line(bool at_end);
  };

  pid_t pid_ = 0;
  int status_ = 0;
  int input_ = -1;
  std::string to_send_;
  Stream output_;
  Stream errors_;
};

/// The file of this very program.
[[nodiscard]] std::string own_program();
/// What starts it again as it was started, which may be through another dynamic loader.
[[nodiscard]] std::vector<std::string> own_command();

}  // namespace cupola::tool
