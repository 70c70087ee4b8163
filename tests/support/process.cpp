#include "support/process.hpp"

#include <csignal>
#include <sstream>
#include <thread>

#include <fcntl.h>
#include <fmt/core.h>
#include <nlohmann/json.hpp>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/sanitizers.hpp"

namespace cupola::test {

Words operator+(Words first, const Words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Process::Process(Words command, const Words& environment) {
  // Mesa's own cache of compiled shaders is shared, which saves seconds in each process.
  Words settings{
      "MESA_SHADER_CACHE_DIR=" + fs::path(CUPOLA_PROGRAM).replace_filename("shader-cache").string(),
      "XDG_CACHE_HOME=" + (scratch_ / "cache").string(),
      "XDG_CONFIG_HOME=" + (scratch_ / "config").string()};
  for (const std::string& entry : sanitizer_environment() + environment) {
    const bool unset = entry.find('=') == std::string::npos;
    settings = unset ? Words{"-u", entry} + settings : settings + Words{entry};
  }
  command = Words{"env"} + settings + command;
  std::vector<char*> argv;
  for (std::string& word : command) argv.push_back(word.data());
  argv.push_back(nullptr);
  const fs::path out = scratch_ / "out";
  const fs::path err = scratch_ / "err";
  pid_ = fork();
  if (pid_ < 0) throw std::runtime_error("cannot fork");
  if (pid_ == 0) {
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    std::signal(SIGINT, SIG_DFL);
    dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    dup2(open(out.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600), STDOUT_FILENO);
    dup2(open(err.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600), STDERR_FILENO);
    execvp(argv[0], argv.data());
    _exit(127);
  }
  setpgid(pid_, pid_);
}

// The process is reaped only here, so until now its id cannot have gone to another.
Process::~Process() {
  kill(-pid_, SIGKILL);
  waitpid(pid_, nullptr, 0);
  expect_no_sanitizer_report(err());
}

std::vector<pid_t> Process::children() const {
  std::vector<pid_t> found;
  for (const auto& entry : fs::directory_iterator("/proc")) {
    if (contents(entry.path() / "status").find(fmt::format("\nPPid:\t{}\n", pid_)) ==
        std::string::npos)
      continue;
    found.push_back(std::stoi(entry.path().filename()));
  }
  return found;
}

bool Process::logs(std::string_view text) const {
  return eventually([&] { return err().find(text) != std::string::npos; });
}

pid_t Process::node(const std::string& name) const {
  for (const pid_t child : children()) {
    const std::string command = contents(fmt::format("/proc/{}/cmdline", child));
    if (command.find("--node=" + name + '\0') != std::string::npos) return child;
  }
  return 0;
}

Outcome Process::wait(std::chrono::seconds limit) {
  siginfo_t info{};
  const bool ended = eventually(
      [&] {
        waitid(P_PID, static_cast<id_t>(pid_), &info, WEXITED | WNOHANG | WNOWAIT);
        return info.si_pid != 0;
      },
      limit);
  const int status = info.si_code == CLD_EXITED ? info.si_status : -info.si_status;
  return {ended ? status : timed_out, out(), err()};
}

Words cupola(const Words& arguments) { return Words{CUPOLA_PROGRAM} + arguments; }

bool eventually(const std::function<bool()>& condition, std::chrono::seconds limit) {
  const auto deadline = std::chrono::steady_clock::now() + limit * slowdown;
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return true;
}

bool is_alive(pid_t pid) {
  const std::string status = contents(fmt::format("/proc/{}/status", pid));
  return !status.empty() && status.find("State:\tZ") == std::string::npos;
}

double resident_mb(pid_t pid) {
  std::istringstream sizes(contents(fmt::format("/proc/{}/statm", pid)));
  double mapped_pages = 0;
  double resident_pages = 0;
  if (!(sizes >> mapped_pages >> resident_pages))
    throw std::runtime_error(fmt::format("there is no process {}", pid));
  return resident_pages * getpagesize() / 1e6;
}

std::vector<nlohmann::json> statistics(const fs::path& file) {
  std::istringstream text(contents(file));
  std::vector<nlohmann::json> lines;
  for (std::string line; std::getline(text, line) && !text.eof();)
    lines.push_back(nlohmann::json::parse(line));
  return lines;
}

}  // namespace cupola::test
