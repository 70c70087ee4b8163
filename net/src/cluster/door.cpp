#include "cluster/door.hpp"

#include <algorithm>
#include <ranges>

#include <spdlog/spdlog.h>

#include "cupola/net/detail/printable.hpp"

namespace cupola::net {
namespace {

using namespace std::chrono_literals;

constexpr auto never = Clock::time_point::max();
constexpr auto call_interval = 100ms;
constexpr auto call_interval_after_refusal = 500ms;
/// Calls are given up sooner than TCP would repeat itself, so that a mended network is found fast.
constexpr auto time_to_connect = 400ms;
constexpr auto time_to_answer = 1s;
constexpr auto time_to_greet = 5s;
constexpr auto time_to_visit = 60s;
constexpr std::size_t most_strangers = 256;
/// So that a flood from one machine crowds out only itself.
constexpr std::size_t most_strangers_from_one_address = 96;
constexpr std::size_t most_visitors = 256;
constexpr std::size_t most_unread_answers = 4;
/// A visitor asks for one piece at a time, so this much at most is ever queued on the network in
/// front of a frame: 2 ms at 1 Gbit/s.
constexpr std::size_t piece_bytes = 256 << 10;
constexpr auto complaint_interval = 30s;
constexpr std::size_t most_complaints = 16;

}  // namespace

Hello hello_from(const Roster& roster, std::string name, std::size_t callee) {
  Bytes bytes;
  detail::ByteWriter out(bytes);
  for (const Member& member : roster.members) {
    out.put_list(member.name);
    out.put_list(member.host);
    out.put(member.port);
  }
  const Digest digest = digest_of(bytes);
  return {std::move(name),
          detail::ByteReader(std::as_bytes(std::span(digest))).get<std::uint64_t>(),
          static_cast<std::uint32_t>(callee)};
}

std::optional<TlsContext> tls_for(const Roster& roster) {
  if (!roster.key) return {};
  return TlsContext(*roster.key);
}

Door::Door(Roster roster, std::size_t self, std::optional<Store> store, std::function<void()> knock)
    : roster_(std::move(roster)),
      self_(self),
      hello_(hello_from(roster_, roster_.members.at(self).name, self)),
      store_(std::move(store)),
      knock_(std::move(knock)),
      sockets_(tls_for(roster_)),
      next_call_(knock_ ? self : 0) {
  set_report({});
  if (roster_.members[self].host.empty()) return;
  sockets_.listen(roster_.members[self]);
  thread_ = std::thread([this] { run(); });
}

Door::~Door() {
  closing_ = true;
  sockets_.wake();
  if (thread_.joinable()) thread_.join();
}

Door::News Door::take_news() {
  const std::scoped_lock guard(mutex_);
  return std::exchange(news_, {});
}

void Door::lost(std::size_t member) {
  const std::scoped_lock guard(mutex_);
  if (member < self_) lost_.push_back(member);
}

void Door::set_report(Report report) {
  report.version = CUPOLA_VERSION;
  const std::scoped_lock guard(mutex_);
  report_ = std::move(report);
}

void Door::share(std::vector<Digest> digests) {
  std::ranges::sort(digests);
  const std::scoped_lock guard(mutex_);
  shared_ = std::move(digests);
}

void Door::run() {
  while (!closing_) {
    place_calls();
    for (const LinkId link : sockets_.poll(Clock::now() + 25ms)) {
      if (!guests_.contains(link))
        guests_.emplace(link,
                        Guest{.kind = Guest::Kind::stranger, .address = sockets_.address_of(link)});
      const Guest& guest = guests_.at(link);
      guest.kind == Guest::Kind::call ? hear_answer(link, guest.member) : hear_guest(link);
    }
    expire();
  }
}

void Door::place_calls() {
  {
    const std::scoped_lock guard(mutex_);
    for (const std::size_t member : std::exchange(lost_, {})) next_call_[member] = Clock::now();
  }
  for (std::size_t member = 0; member < next_call_.size(); ++member) {
    if (next_call_[member] > Clock::now()) continue;
    next_call_[member] = never;
    const Hello hello{hello_.name, hello_.roster, static_cast<std::uint32_t>(member)};
    guests_.emplace(sockets_.dial(roster_.members[member], hello),
                    Guest{.kind = Guest::Kind::call, .member = member});
  }
}

void Door::hear_answer(LinkId link, std::size_t member) {
  const std::optional<Message> answer = sockets_.receive(link);
  if (answer && std::holds_alternative<Welcome>(*answer)) return hand_over(link, member);
  const std::optional<LinkEnd> end = sockets_.end_of(link);
  if (!answer && !end) return;
  dismiss(link);
  const auto* refusal = answer ? std::get_if<Refusal>(&*answer) : nullptr;
  if (refusal == nullptr && !(end && end->mismatch)) return;
  next_call_[member] = Clock::now() + call_interval_after_refusal;
  const std::scoped_lock guard(mutex_);
  news_.refusals.emplace_back(member, refusal != nullptr ? refusal->reason : end->why);
}

void Door::hear_guest(LinkId link) {
  const bool was_leaving = guests_.at(link).kind == Guest::Kind::leaving;
  while (const std::optional<Message> message = sockets_.receive(link)) {
    const bool known = guests_.at(link).kind == Guest::Kind::visitor;
    if (!(known ? serve(link, *message) : greet(link, *message))) return;
  }
  const std::optional<LinkEnd> end = sockets_.end_of(link);
  if (!end) return;
  if (end->mismatch && !was_leaving) return refuse(link, end->name, end->why);
  spdlog::debug("a link from {} ended: {}", guests_.at(link).address, end->why);
  dismiss(link);
}

bool Door::greet(LinkId link, const Message& message) {
  const auto* hello = std::get_if<Hello>(&message);
  if (hello == nullptr) {
    dismiss(link);
    return false;
  }
  const auto member = static_cast<std::size_t>(
      std::ranges::find(roster_.members, hello->name, &Member::name) - roster_.members.begin());
  const bool visits = hello->name.empty();
  if (hello->roster != hello_.roster) {
    refuse(link, hello->name, "their rigs list other nodes. Give every node the same rig");
  } else if (hello->callee != self_) {
    refuse(link, hello->name, "the call was for another node. Check the rig's addresses");
  } else if (!visits && (member == roster_.members.size() || member <= self_)) {
    refuse(link, hello->name, "no node of that name calls this one");
  } else if (!visits && !knock_) {
    dismiss(link);
  } else {
    sockets_.send(link, Welcome{});
    if (visits) {
      guests_.at(link).kind = Guest::Kind::visitor;
      return true;
    }
    hand_over(link, member);
  }
  return false;
}

bool Door::serve(LinkId link, const Message& message) {
  guests_.at(link).since = Clock::now();
  std::optional<Message> answer;
  const auto* fetch = std::get_if<Fetch>(&message);
  std::unique_lock guard(mutex_);
  if (std::holds_alternative<Ask>(message)) {
    answer = report_;
  } else if (std::holds_alternative<Stop>(message)) {
    news_.stop = true;
    answer = Welcome{};
  } else if (fetch != nullptr && store_ && std::ranges::binary_search(shared_, fetch->digest)) {
    guard.unlock();
    try {
      answer = Piece{store_->read(fetch->digest, fetch->offset, piece_bytes)};
    } catch (const std::runtime_error& error) {
      answer = Refusal{error.what()};
    }
  } else if (fetch != nullptr) {
    answer = Refusal{"the show names no such file"};
  }
  if (guard) guard.unlock();
  if (!answer || sockets_.channel(link).queued() >= most_unread_answers) {
    dismiss(link);
    return false;
  }
  sockets_.send(link, *answer);
  return true;
}

void Door::refuse(LinkId link, const std::string& name, const std::string& why) {
  const std::string complaint = fmt::format(
      "{} at {} is refused: {}.", name.empty() ? "a caller" : fmt::format("node \"{:.64}\"", name),
      guests_.at(link).address, why);
  // A stranger must not be able to fill the log.
  std::erase_if(complaints_, [](const auto& entry) { return entry.second < Clock::now(); });
  if (complaints_.size() < most_complaints &&
      complaints_.emplace(complaint, Clock::now() + complaint_interval).second) {
    spdlog::warn(detail::printable(complaint, ""));
  }
  sockets_.send(link, Refusal{why});
  sockets_.finish(link);
  guests_.at(link).kind = Guest::Kind::leaving;
}

void Door::hand_over(LinkId link, std::size_t member) {
  guests_.erase(link);
  sockets_.channel(link).allow_large();
  Sockets::LooseLink loose = sockets_.release(link);
  {
    const std::scoped_lock guard(mutex_);
    news_.links.emplace_back(member, std::move(loose));
  }
  knock_();
}

void Door::dismiss(LinkId link) {
  const Guest guest = guests_.extract(link).mapped();
  if (guest.kind == Guest::Kind::call) next_call_[guest.member] = Clock::now() + call_interval;
  sockets_.close(link);
}

void Door::expire() {
  std::vector<LinkId> late;
  std::size_t strangers = 0;
  std::map<std::string_view, std::size_t> strangers_from;
  std::size_t visitors = 0;
  const auto now = Clock::now();
  // The newest first, so that it is the oldest who make room.
  for (const auto& [link, guest] : std::views::reverse(guests_)) {
    const auto age = now - guest.since;
    bool over = false;
    if (guest.kind == Guest::Kind::call) {
      over = age > (sockets_.is_connected(link) ? time_to_answer : time_to_connect);
    } else if (guest.kind == Guest::Kind::visitor) {
      over = ++visitors > most_visitors || age > time_to_visit;
    } else {
      over = ++strangers_from[guest.address] > most_strangers_from_one_address ||
             ++strangers > most_strangers || age > time_to_greet;
    }
    if (over) late.push_back(link);
  }
  for (const LinkId link : late) dismiss(link);
}

}  // namespace cupola::net
