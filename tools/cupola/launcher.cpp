#include "launcher.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <deque>
#include <filesystem>
#include <optional>
#include <system_error>
#include <thread>

#include <fcntl.h>
#include <spdlog/spdlog.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "failure.hpp"
#include "signals.hpp"

namespace cupola::tool {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

/// How long a node has to obey SIGTERM: enough to finish a slow frame and write its captures.
constexpr auto time_to_stop = 8s;
/// After a failure there is nothing left worth waiting for.
constexpr auto time_to_abandon = 2s;

class Child {
 public:
  Child(std::vector<std::string> arguments, std::string node, bool first) : node_(std::move(node)) {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC | O_NONBLOCK) != 0) fail_to_start();
    report_ = ends[0];
    // Straight after "run", since a "--" among the user's arguments would make these positional.
    arguments.insert(arguments.begin() + 2,
                     {"--node=" + node_, fmt::format("--failure-fd={}", ends[1])});
    if (!first) arguments.insert(arguments.begin() + 2, "--quiet-files");
    std::vector<char*> argv;
    argv.reserve(arguments.size() + 1);
    for (std::string& argument : arguments) argv.push_back(argument.data());
    argv.push_back(nullptr);
    const std::filesystem::path program = std::filesystem::read_symlink("/proc/self/exe");

    const pid_t launcher = getpid();
    pid_ = fork();
    if (pid_ == 0) {
      prctl(PR_SET_PDEATHSIG, SIGKILL);
      fcntl(ends[1], F_SETFD, 0);
      if (getppid() == launcher) execv(program.c_str(), argv.data());
      _exit(127);
    }
    if (pid_ < 0) fail_to_start();
    close(ends[1]);
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;

  ~Child() {
    if (running()) {
      kill(pid_, SIGKILL);
      waitpid(pid_, nullptr, 0);
    }
    close(report_);
  }

  [[nodiscard]] bool running() const { return pid_ > 0; }
  [[nodiscard]] const std::string& node() const { return node_; }

  void ask_to_stop() const {
    if (!running()) return;
    kill(pid_, SIGTERM);
    kill(pid_, SIGCONT);
  }

  /// Notices if the node has just ended, and returns why if it failed.
  std::optional<Failure> reap(bool stopping) {
    int status = 0;
    if (!running() || waitpid(pid_, &status, WNOHANG) != pid_) return {};
    pid_ = 0;
    if (WIFSIGNALED(status)) {
      // A node that is still loading has no handler yet.
      const int signal = WTERMSIG(status);
      if (stopping && (signal == SIGTERM || signal == SIGINT || signal == SIGHUP)) return {};
      return Failure(Failure::Kind::own,
                     fmt::format("node \"{}\" died: {}.", node_, strsignal(signal)));
    }
    if (WEXITSTATUS(status) == 0) return {};
    std::string report(16384, '\0');
    report.resize(static_cast<std::size_t>(
        std::max<ssize_t>(0, read(report_, report.data(), report.size()))));
    return Failure::decode(report).value_or(
        Failure(Failure::Kind::own,
                fmt::format("node \"{}\" ended with status {}.", node_, WEXITSTATUS(status))));
  }

 private:
  [[noreturn]] void fail_to_start() const {
    throw std::system_error(errno, std::generic_category(),
                            fmt::format("cannot start node \"{}\"", node_));
  }

  std::string node_;
  pid_t pid_ = 0;
  int report_ = -1;
};

}  // namespace

void launch_nodes(const std::vector<std::string>& arguments, const std::vector<std::string>& nodes,
                  std::chrono::duration<double> patience) {
  catch_stop_signals();
  std::signal(SIGCHLD, SIG_DFL);
  std::deque<Child> children;
  for (const std::string& node : nodes) children.emplace_back(arguments, node, children.empty());

  std::optional<Failure> failure;
  bool stopping = false;
  auto deadline = Clock::time_point::max();
  const auto allow = [&](auto time) {
    deadline = std::min(deadline, Clock::now() + std::chrono::ceil<Clock::duration>(time));
  };
  while (std::ranges::any_of(children, &Child::running) && Clock::now() < deadline) {
    std::this_thread::sleep_for(10ms);
    for (Child& child : children) {
      const auto found = child.reap(stopping || stop_requested());
      if (found && (!failure || found->kind() < failure->kind())) failure = found;
      if (!child.running()) allow(patience + time_to_stop);
    }
    if (!failure && !stop_requested()) continue;
    allow(failure ? time_to_abandon : time_to_stop);
    if (!std::exchange(stopping, true)) std::ranges::for_each(children, &Child::ask_to_stop);
  }

  if (failure) throw Failure(*failure);
  for (const Child& child : children) {
    if (!child.running()) continue;
    const std::string message =
        fmt::format("node \"{}\" did not stop in time, and is killed.", child.node());
    if (!stop_requested()) throw Failure(Failure::Kind::own, message);
    spdlog::warn(message);
  }
}

}  // namespace cupola::tool
