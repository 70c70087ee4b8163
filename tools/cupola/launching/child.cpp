#include "child.hpp"

#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <system_error>
#include <utility>

#include <fcntl.h>
#include <poll.h>
#include <sys/auxv.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

namespace cupola::tool {
namespace {

/// A longer line is cut in two, so that a process which never ends one cannot fill the memory.
constexpr std::size_t longest_line = 64 << 10;

void shut(int& descriptor) {
  if (descriptor >= 0) close(std::exchange(descriptor, -1));
}

[[noreturn]] void become(char* const* argv, const std::array<int, 3>& streams, bool apart,
                         pid_t parent) {
  if (apart) setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  for (int i = 0; i < (apart ? 3 : 2); ++i) dup2(streams[static_cast<std::size_t>(i)], i);
  close_range(STDERR_FILENO + 1, ~0U, 0);
  if (getppid() == parent) execvp(argv[0], argv);
  dprintf(STDERR_FILENO, "cannot run %s: %s.\n", argv[0], std::strerror(errno));
  _exit(127);
}

}  // namespace

Child::Child(std::vector<std::string> command, bool apart) {
  const auto require = [&](bool success) {
    if (!success)
      throw std::system_error(errno, std::generic_category(), "cannot start " + command[0]);
  };
  std::array<int, 3> theirs{-1, -1, -1};
  const std::array ours{&input_, &output_.descriptor, &errors_.descriptor};
  for (std::size_t i = 0; i < (apart ? 3U : 2U); ++i) {
    std::array<int, 2> ends{};
    require(pipe2(ends.data(), O_CLOEXEC) == 0);
    theirs[i] = ends[i == 0 ? 0 : 1];
    *ours[i] = ends[i == 0 ? 1 : 0];
    fcntl(*ours[i], F_SETFL, O_NONBLOCK);
  }
  std::vector<char*> argv;
  argv.reserve(command.size() + 1);
  for (std::string& word : command) argv.push_back(word.data());
  argv.push_back(nullptr);
  const pid_t parent = getpid();
  pid_ = fork();
  if (pid_ == 0) become(argv.data(), theirs, apart, parent);
  require(pid_ > 0);
  for (int& descriptor : theirs) shut(descriptor);
}

Child::~Child() {
  if (running()) {
    kill(pid_, SIGKILL);
    waitpid(pid_, nullptr, 0);
  }
  for (int* descriptor : {&input_, &output_.descriptor, &errors_.descriptor}) shut(*descriptor);
}

void Child::await_any(std::span<Child* const> children, std::chrono::milliseconds most) {
  std::vector<pollfd> pipes;
  for (const Child* child : children) {
    pipes.push_back({child->output_.descriptor, POLLIN, 0});
    pipes.push_back({child->errors_.descriptor, POLLIN, 0});
    if (!child->to_send_.empty()) pipes.push_back({child->input_, POLLOUT, 0});
  }
  poll(pipes.data(), pipes.size(), static_cast<int>(most.count()));
}

void Child::pump() {
  // First, so that all that it said before it ended is read below.
  if (running() && waitpid(pid_, &status_, WNOHANG) == pid_) pid_ = 0;
  output_.fill();
  errors_.fill();
  if (to_send_.empty()) return;
  const ssize_t count = write(input_, to_send_.data(), to_send_.size());
  if (count > 0) to_send_.erase(0, static_cast<std::size_t>(count));
  if (count < 0 && errno != EAGAIN) to_send_.clear();
}

void Child::signal(int number) const {
  if (running()) kill(pid_, number);
}

void Child::Stream::fill() {
  std::array<char, longest_line> block;
  const ssize_t count = descriptor >= 0 ? read(descriptor, block.data(), block.size()) : -1;
  if (count > 0) text.append(block.data(), static_cast<std::size_t>(count));
  if (count == 0) shut(descriptor);
}

std::optional<std::string> Child::Stream::line(bool at_end) {
  const std::size_t end = text.find('\n');
  if (text.empty() || (end == std::string::npos && !at_end && text.size() < longest_line))
    return {};
  std::string found = text.substr(0, end);
  text.erase(0, found.size() + 1);
  if (found.ends_with('\r')) found.pop_back();
  return found;
}

std::vector<std::string> own_command() {
  // The kernel names no interpreter when the dynamic loader was itself the program.
  if (getauxval(AT_BASE) != 0) return {own_program()};
  std::ifstream given("/proc/self/cmdline");
  std::vector<std::string> words;
  for (std::string word; std::getline(given, word, '\0') && word != program_invocation_name;)
    words.push_back(word);
  words.push_back(own_program());
  return words;
}

std::string own_program() {
  if (getauxval(AT_BASE) == 0) return std::filesystem::absolute(program_invocation_name);
  std::string path = std::filesystem::read_symlink("/proc/self/exe");
  // After an upgrade the link names the file that is gone. A restart is to run the new one.
  constexpr std::string_view gone = " (deleted)";
  if (path.ends_with(gone)) path.resize(path.size() - gone.size());
  return path;
}

}  // namespace cupola::tool
