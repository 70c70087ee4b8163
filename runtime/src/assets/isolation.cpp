#include "assets/isolation.hpp"

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <stdexcept>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

namespace cupola::runtime {
namespace {

/// A file that claims a huge size must fail to allocate, not take the whole machine's memory.
void limit_memory() {
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
  const auto half = static_cast<rlim_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE) / 2);
  const rlimit limit{half, half};
  setrlimit(RLIMIT_DATA, &limit);
#endif
}

[[noreturn]] void be_child(const std::function<std::vector<std::byte>()>& work,
                           std::chrono::seconds limit, int out) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  limit_memory();
  std::signal(SIGALRM, SIG_DFL);
  alarm(static_cast<unsigned>(limit.count()));
  // A failed assertion prints before it aborts, and the user is to get one clear message.
  if (const int null = open("/dev/null", O_WRONLY | O_CLOEXEC); null >= 0)
    dup2(null, STDERR_FILENO);
  // A socket that this process kept open would outlive the node's closing it.
  close_range(STDERR_FILENO + 1, static_cast<unsigned>(out) - 1, 0);
  close_range(static_cast<unsigned>(out) + 1, ~0U, 0);
  try {
    const std::vector<std::byte> bytes = work();
    std::FILE* pipe = fdopen(out, "wb");
    const bool sent = pipe != nullptr &&
                      std::fwrite(bytes.data(), 1, bytes.size(), pipe) == bytes.size() &&
                      std::fclose(pipe) == 0;
    _exit(sent ? 0 : 1);
  } catch (...) {
    _exit(1);
  }
}

std::vector<std::byte> read_to_end(int descriptor) {
  std::vector<std::byte> bytes;
  std::array<std::byte, 65536> block{};
  for (;;) {
    const ssize_t count = read(descriptor, block.data(), block.size());
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) return bytes;
    bytes.insert(bytes.end(), block.begin(), block.begin() + count);
  }
}

}  // namespace

std::vector<std::byte> run_isolated(const std::function<std::vector<std::byte>()>& work,
                                    std::chrono::seconds limit) {
  std::array<int, 2> ends{-1, -1};
  const pid_t child = pipe2(ends.data(), O_CLOEXEC) == 0 ? fork() : -1;
  if (child == 0) be_child(work, limit, ends[1]);
  const int start_error = errno;
  close(ends[1]);
  std::vector<std::byte> bytes = read_to_end(ends[0]);
  close(ends[0]);
  if (child < 0)
    throw std::runtime_error(fmt::format("cannot start ({})", std::strerror(start_error)));

  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  if (WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM) {
    throw std::runtime_error(fmt::format("did not finish within {} s", limit.count()));
  }
  if (WIFSIGNALED(status)) {
    throw std::runtime_error(fmt::format("crashed ({})", strsignal(WTERMSIG(status))));
  }
  if (WEXITSTATUS(status) != 0) throw std::runtime_error("failed, perhaps for lack of memory");
  return bytes;
}

}  // namespace cupola::runtime
