#include "state/actors_delta.hpp"

#include <unordered_map>
#include <utility>

#include "state/pose_step.hpp"

namespace cupola::runtime {
namespace {

using net::detail::ByteReader;
using net::detail::ByteWriter;
using net::detail::Malformed;

struct Kept {
  std::uint32_t to = 0;
  std::uint32_t from = 0;
  std::uint32_t count = 0;
};

/// For each of `after`, the one of `before` with its id, or null.
std::vector<const Actor*> forebears_of(std::span<const Actor> before,
                                       std::span<const Actor> after) {
  std::vector<const Actor*> forebears(after.size());
  std::unordered_map<std::uint64_t, const Actor*> by_id;
  for (std::size_t i = 0; i < after.size(); ++i) {
    if (i < before.size() && before[i].id == after[i].id) {
      forebears[i] = &before[i];
      continue;
    }
    if (by_id.empty()) {
      for (const Actor& actor : before) by_id.emplace(actor.id, &actor);
    }
    if (const auto found = by_id.find(after[i].id); found != by_id.end())
      forebears[i] = found->second;
  }
  return forebears;
}

void put_order(ByteWriter& out, std::span<const Actor* const> forebears, const Actor* first) {
  std::vector<Kept> runs;
  for (std::uint32_t i = 0; i < forebears.size(); ++i) {
    if (forebears[i] == nullptr) continue;
    const auto from = static_cast<std::uint32_t>(forebears[i] - first);
    if (i == 0 || forebears[i - 1] == nullptr || forebears[i - 1] + 1 != forebears[i])
      runs.push_back({i, from});
    ++runs.back().count;
  }
  const bool shifted = std::ranges::any_of(runs, [](Kept run) { return run.to != run.from; });
  out.put(static_cast<std::uint32_t>(forebears.size()) | (shifted ? step_mark : 0));
  if (shifted) out.put_list(runs);
}

void get_order(ByteReader& in, std::vector<Actor>& actors) {
  const auto marked = in.get<std::uint32_t>();
  const std::size_t count = marked & ~step_mark;
  if (count > max_actors) throw Malformed("it has more than 65,536 actors");
  if (marked == count) return actors.resize(count);
  std::vector<Actor> ordered(count);
  std::size_t end = 0;
  for (const Kept run : in.get_list<std::vector<Kept>>()) {
    if (run.to < std::exchange(end, std::size_t{run.to} + run.count) || end > count ||
        std::size_t{run.from} + run.count > actors.size())
      throw Malformed("it keeps an actor that does not exist");
    std::copy_n(actors.begin() + run.from, run.count, ordered.begin() + run.to);
  }
  actors = std::move(ordered);
}

void put_actor(std::vector<std::byte>& bytes, const Actor& actor) {
  bytes.clear();
  ByteWriter out(bytes);
  out.put(actor.id);
  out.put(actor.kind);
  out.put(actor.transform);
  out.put(actor.opacity);
  out.put(actor.animation_s);
  out.put(actor.lights_off);
  out.put(static_cast<std::uint32_t>(actor.parts.size()));
  for (const PartState& part : actor.parts) {
    out.put(part.node);
    out.put(part.pose);
    out.put(part.visible);
  }
}

}  // namespace

void round_actors(std::span<const Actor> before, std::span<Actor> after) {
  const std::vector<const Actor*> forebears = forebears_of(before, after);
  for (std::size_t i = 0; i < after.size(); ++i) {
    if (forebears[i] != nullptr) round_step(forebears[i]->transform.pose, after[i].transform.pose);
  }
}

void put_actors(std::vector<std::byte>& bytes, std::span<const Actor> before,
                std::span<const Actor> after) {
  ByteWriter out(bytes);
  const std::vector<const Actor*> forebears = forebears_of(before, after);
  put_order(out, forebears, before.data());
  std::vector<std::byte> was;
  std::vector<std::byte> now;
  for (std::uint32_t i = 0; i < after.size(); ++i) {
    put_actor(now, after[i]);
    if (forebears[i] != nullptr) {
      put_actor(was, *forebears[i]);
      if (was == now) continue;
      Actor moved = *forebears[i];
      const PoseStep step = step_between(moved.transform.pose, after[i].transform.pose);
      moved.transform.pose = stepped(moved.transform.pose, step);
      if (put_actor(was, moved); was == now) {
        out.put(i | step_mark);
        out.put(step);
        continue;
      }
    }
    out.put(i);
    bytes.insert(bytes.end(), now.begin(), now.end());
  }
  out.put(end_of_list);
}

void get_actors(ByteReader& in, std::vector<Actor>& actors) {
  get_order(in, actors);
  for (auto i = in.get<std::uint32_t>(); i != end_of_list; i = in.get<std::uint32_t>()) {
    if ((i & ~step_mark) >= actors.size())
      throw Malformed("it changes an actor that does not exist");
    Actor& actor = actors[i & ~step_mark];
    if ((i & step_mark) != 0) {
      take_step(in, actor.transform.pose);
      continue;
    }
    actor = {in.get<std::uint64_t>(), in.get<std::uint32_t>(), get_finite<Transform>(in),
             get_finite<double>(in),  get_finite<double>(in),  in.get<std::uint64_t>()};
    const auto parts = in.get<std::uint32_t>();
    if (parts > max_parts_of_actor) throw Malformed("an actor moves more than 256 parts");
    while (actor.parts.size() < parts)
      actor.parts.push_back(
          {in.get<std::uint32_t>(), get_finite<Pose>(in), in.get<std::uint8_t>() != 0});
  }
}

}  // namespace cupola::runtime
