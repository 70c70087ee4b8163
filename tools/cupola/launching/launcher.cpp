#include "launcher.hpp"

#include <algorithm>
#include <csignal>
#include <cstring>
#include <deque>
#include <future>

#include <spdlog/spdlog.h>
#include <sys/wait.h>

#include "cupola/runtime/installation.hpp"

#include "../failure.hpp"
#include "../signals.hpp"
#include "../visiting.hpp"

namespace cupola::tool {
namespace {

using namespace std::chrono_literals;
using net::Clock;
using runtime::Request;

constexpr auto never = Clock::time_point::max();
/// How long a node has to obey: enough to finish a slow frame and write its captures.
constexpr auto time_to_stop = 8s;
/// After a failure there is nothing left worth waiting for.
constexpr auto time_to_abandon = 2s;
/// When the show has ended on one node, the others are presenting its last frame.
constexpr auto time_to_follow = 2s;
constexpr Clock::duration first_back_off = 250ms;
constexpr Clock::duration longest_back_off = 30s;
/// A node that has run for this long starts its back-off afresh.
constexpr auto proven_time = 30s;
constexpr int most_false_starts = 3;
constexpr int ssh_failed = 255;

/// One node, through all of its runs.
struct Post {
  Post(const NodeCommand& command, const LaunchPlan& plan)
      : spec(command), name(plan.roster.members[command.node].name) {}

  const NodeCommand& spec;
  const std::string& name;
  std::optional<Leash> leash{};
  /// While a node of this machine is down, so that `cupola stop` is not missed.
  std::optional<net::StandIn> stand_in{};
  /// Whether a node that SSH has lost is running after all.
  std::future<bool> inquiry{};
  bool runs_unleashed = false;
  Clock::time_point next_start = Clock::now();
  Clock::time_point started{};
  Clock::duration back_off = first_back_off;
  int failures = 0;
  // Of the present run.
  bool showing = false;
  bool saw_end = false;
  std::optional<Failure> report{};
};

class Launcher {
 public:
  explicit Launcher(const LaunchPlan& plan) : plan_(plan) {
    for (const NodeCommand& node : plan.nodes) posts_.emplace_back(node, plan);
  }

  void run() {
    const auto busy = [](const Post& post) { return post.leash || post.next_start != never; };
    while (std::ranges::any_of(posts_, busy) && Clock::now() < deadline_) {
      std::vector<Child*> children;
      for (Post& post : posts_) {
        if (post.stand_in && post.stand_in->take_stop()) wind_up(0s, time_to_stop);
        if (post.next_start <= Clock::now() && is_down(post)) start(post);
        if (post.leash) children.push_back(&post.leash->child());
      }
      Child::await_any(children, 10ms);
      for (Post& post : posts_) {
        if (post.leash) tend(post);
      }
      if (requested() != Request::none) wind_up(0s, time_to_stop);
      if (Clock::now() >= ask_at_ && !std::exchange(asked_, true)) ask_all_to_stop();
    }
    if (plan_.remote && requested() != Request::none) stop_the_unleashed();
    if (failure_) throw Failure(*failure_);
    for (const Post& post : posts_) {
      if (post.leash) spdlog::warn("node \"{}\" did not stop in time.", post.name);
    }
  }

 private:
  [[nodiscard]] bool winding_up() const { return ask_at_ != never || requested() != Request::none; }

  /// A node outlives its SSH connection. It is then watched through its own port.
  bool is_down(Post& post) {
    if (!plan_.remote || !show_started_ || plan_.roster.members[post.spec.node].host.empty())
      return true;
    if (!post.inquiry.valid()) {
      post.inquiry = std::async(std::launch::async, [this, node = post.spec.node] {
        return ask(plan_.roster, node).answered();
      });
    }
    if (post.inquiry.wait_for(0s) != std::future_status::ready) return false;
    if (post.inquiry.get()) {
      if (!std::exchange(post.runs_unleashed, true))
        spdlog::info("node \"{}\" is still running, though its log is lost.", post.name);
      post.next_start = Clock::now() + 1s;
      return false;
    }
    // With none on a leash there is nobody to say that the show has ended, but for their silence.
    if (post.runs_unleashed && std::ranges::none_of(posts_, &Post::showing) &&
        std::ranges::none_of(ask_all(plan_.roster), &Answer::answered)) {
      wind_up(0s, time_to_stop);
      return false;
    }
    return true;
  }

  void stop_the_unleashed() const {
    if (std::ranges::any_of(posts_, [](const Post& post) { return post.failures > 0; }) &&
        !plan_.roster.members.front().host.empty())
      (void)ask_all(plan_.roster, [](net::Visit& visit) { visit.stop_show(); });
  }

  void start(Post& post) {
    post.stand_in.reset();
    const bool again = post.failures > 0;
    post.leash.emplace(again ? post.spec.again : post.spec.first, plan_.remote,
                       again || plan_.remote ? &plan_.parcel : nullptr, &plan_.store);
    post.runs_unleashed = false;
    post.next_start = never;
    post.started = Clock::now();
    post.showing = post.saw_end = false;
    post.report.reset();
  }

  void tend(Post& post) {
    Child& child = post.leash->child();
    child.pump();
    while (const auto line = post.leash->next_log_line()) {
      // A node's own lines carry a time and its name already. Those of SSH and the shell do not.
      const bool named = line->find(' ' + post.name + ' ') == 8 || line->starts_with("  ");
      std::fprintf(stderr, "%s%s\n", named ? "" : (post.name + ": ").c_str(), line->c_str());
    }
    while (const auto said = post.leash->next_said()) hear(post, *said);
    if (child.running()) return;
    const std::optional<Failure> failure = failure_of(post, child.status());
    const bool crashed = WIFSIGNALED(child.status());
    post.leash.reset();
    if (failure) mourn(post, *failure, crashed);
    post.showing = false;
  }

  void hear(Post& post, const Leash::Said& said) {
    if (said.word == "failed") post.report = Failure::decode(said.text);
    if (said.word == "showing") post.showing = show_started_ = true;
    if (said.word == "version" && said.text != runtime::version()) {
      spdlog::warn("node \"{}\" has Cupola {}, and this is {}.", post.name, said.text,
                   runtime::version());
    }
    if (said.word == "ended") {
      post.saw_end = true;
      wind_up(time_to_follow, time_to_follow + time_to_stop);
    }
  }

  [[nodiscard]] std::optional<Failure> failure_of(const Post& post, int status) const {
    const auto own = [&](std::string_view what) {
      return Failure(Failure::Kind::own, fmt::format("node \"{}\" {}.", post.name, what));
    };
    if (WIFSIGNALED(status)) {
      // A node that is still loading has no handler yet.
      const int signal = WTERMSIG(status);
      if (signal == SIGTERM || signal == SIGINT || signal == SIGHUP) return {};
      return own(fmt::format("died: {}", strsignal(signal)));
    }
    // A machine that is rebooted tells its node to leave.
    if (WEXITSTATUS(status) == 0 && plan_.remote && !winding_up()) return own("has left");
    if (WEXITSTATUS(status) == 0) return {};
    if (post.report) return post.report;
    if (plan_.remote && WEXITSTATUS(status) == ssh_failed)
      return own(post.showing ? "died, or SSH lost it" : "cannot be started through SSH");
    return own(fmt::format("ended with status {}", WEXITSTATUS(status)));
  }

  void mourn(Post& post, const Failure& failure, bool crashed) {
    ++post.failures;
    // A mistake that keeps the show from starting is for the user to mend. But one machine that is
    // off or broken must not keep the others dark.
    const bool mistake = !crashed && (!plan_.remote || failure.kind() == Failure::Kind::bad_input);
    const bool hopeless = std::ranges::all_of(
        posts_, [](const Post& each) { return each.failures >= most_false_starts; });
    const bool explains_end = failure_ || (post.report && (post.saw_end || post.showing)) ||
                              (!plan_.restarts && requested() == Request::none);
    const bool fatal =
        winding_up() ? explains_end : !plan_.restarts || (!show_started_ && (mistake || hopeless));
    if (fatal) {
      if (!failure_ || failure.kind() < failure_->kind()) failure_ = failure;
      return wind_up(0s, time_to_abandon);
    }
    if (winding_up()) return;
    if (Clock::now() - post.started > proven_time) post.back_off = first_back_off;
    spdlog::error("{}{}\n  Starting it again in {:g} s.",
                  post.report ? fmt::format("node \"{}\" failed: ", post.name) : "", failure.what(),
                  net::Seconds(post.back_off).count());
    post.next_start = Clock::now() + post.back_off;
    post.back_off = std::min(2 * post.back_off, longest_back_off);
    try {
      if (!plan_.remote) post.stand_in.emplace(plan_.roster, post.spec.node);
    } catch (const net::ClusterError& error) {
      spdlog::debug(error.what());  // The node will say so itself.
    }
  }

  void wind_up(Clock::duration ask_in, Clock::duration give_up_in) {
    ask_at_ = std::min(ask_at_, Clock::now() + ask_in);
    deadline_ = std::min(deadline_, Clock::now() + give_up_in);
    for (Post& post : posts_) {
      post.next_start = never;
      post.stand_in.reset();
    }
  }

  void ask_all_to_stop() {
    for (Post& post : posts_) {
      if (!post.leash) continue;
      if (plan_.remote) {
        post.leash->order_stop();
      } else {
        post.leash->child().signal(
            posts_.size() == plan_.roster.members.size() || requested() == Request::stop ? SIGINT
                                                                                         : SIGTERM);
        post.leash->child().signal(SIGCONT);
      }
    }
  }

  const LaunchPlan& plan_;
  std::deque<Post> posts_;
  bool show_started_ = false;
  std::optional<Failure> failure_;
  Clock::time_point ask_at_ = never;
  Clock::time_point deadline_ = never;
  bool asked_ = false;
};

}  // namespace

void launch_nodes(const LaunchPlan& plan) {
  catch_stop_signals();
  std::signal(SIGCHLD, SIG_DFL);
  Launcher(plan).run();
}

}  // namespace cupola::tool
