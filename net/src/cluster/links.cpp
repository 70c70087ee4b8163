#include "cluster/links.hpp"

#include <spdlog/spdlog.h>

namespace cupola::net {
namespace {

constexpr std::chrono::milliseconds parting_time{500};

Nanoseconds clock_now() { return Clock::now().time_since_epoch(); }

}  // namespace

Links::Links(const ClusterSettings& settings)
    : members_(settings.roster.members),
      lock_(settings, clock_now()),
      links_(members_.size()),
      door_(std::in_place, settings.roster, settings.self, settings.store,
            [this] { sockets_.wake(); }) {}

void Links::serve(Clock::time_point deadline) {
  const std::vector<LinkId> stirred = sockets_.poll(deadline);
  lock_.set_clock(clock_now());
  for (const LinkId link : stirred) {
    const std::size_t member = members_by_link_.at(link);
    lock_.on_heard(member);
    while (auto message = sockets_.receive(link)) lock_.on_message(member, std::move(*message));
    if (const auto& end = sockets_.end_of(link)) {
      lock_.on_unlinked(member, end->why);
      close(member);
    }
  }
  settle();
  take_news();
}

void Links::take_news() {
  const Door::News news = door_->take_news();
  for (const auto& [member, why] : news.refusals) lock_.on_refused(member, why);
  for (const auto& [member, loose] : news.links) {
    close(member);
    links_[member] = sockets_.adopt(loose);
    members_by_link_[links_[member]] = member;
    lock_.on_linked(member);
  }
  if (news.stop) lock_.stop({});
  if (news.stop || !news.links.empty()) settle();
}

void Links::settle() {
  lock_.set_clock(clock_now());
  lock_.tick();
  // Before any offer goes out, so that its files can be fetched as soon as it arrives.
  tell_door();
  const Effects effects = lock_.take_effects();
  std::vector<LinkId> to;
  for (const Effects::Outgoing& outgoing : effects.outgoing) {
    to.clear();
    for (const std::size_t member : outgoing.to) {
      if (links_[member] != 0) to.push_back(links_[member]);
    }
    sockets_.send(to, outgoing.message);
  }
  for (const std::size_t member : effects.hang_up) close(member);
  for (const Effects::Notice& notice : effects.notices)
    spdlog::log(notice.warning ? spdlog::level::warn : spdlog::level::info, notice.text);
}

void Links::tell_door() {
  const Offer& offer = lock_.offer();
  const std::pair editions(offer.now.id, offer.next.id);
  if (std::exchange(shared_editions_, editions) != editions) {
    std::vector<Digest> digests;
    for (const Edition* edition : {&offer.now, &offer.next}) {
      for (const FileId& file : edition->files) digests.push_back(file.digest);
    }
    door_->share(std::move(digests));
  }
  const Status& status = lock_.status();
  report_.role = status.standing.role;
  report_.leader = report_.role == Role::seeking ? "" : members_[status.standing.leader].name;
  report_.epoch = status.standing.epoch;
  report_.nodes = status.nodes;
  door_->set_report(report_);
}

void Links::report_frame(std::uint64_t frame, Seconds drawing, std::optional<Seconds> skew) {
  report_.frame = frame;
  report_.draw_ms = drawing.count() * 1000;
  report_.skew_ms = skew ? std::optional(skew->count() * 1000) : std::nullopt;
}

void Links::close(std::size_t member) {
  const LinkId link = std::exchange(links_[member], 0);
  if (link == 0) return;
  members_by_link_.erase(link);
  sockets_.close(link);
  door_->lost(member);
}

void Links::part() {
  settle();
  door_.reset();
  for (const auto& [link, member] : members_by_link_) sockets_.finish(link);
  const auto deadline = Clock::now() + parting_time;
  while (!members_by_link_.empty() && Clock::now() < deadline) {
    for (const LinkId link : sockets_.poll(deadline)) {
      if (!sockets_.end_of(link)) continue;
      links_[members_by_link_.extract(link).mapped()] = 0;
      sockets_.close(link);
    }
  }
}

}  // namespace cupola::net
