#include "cupola/runtime/node.hpp"

#include <spdlog/spdlog.h>

#include "cupola/net/cluster.hpp"

#include "node/chronicle.hpp"
#include "node/director.hpp"
#include "node/liaison.hpp"
#include "node/loader.hpp"
#include "node/note.hpp"
#include "node/stopwatch.hpp"

namespace cupola::runtime {
namespace {

net::ClusterSettings cluster_settings(const NodeFiles& files, std::size_t node,
                                      const RunOptions& options) {
  using net::Seconds;
  const display::ClusterSpec& spec = files.rig.value->cluster;
  return {.roster = {members_of(*files.rig.value), options.key},
          .self = node,
          // The same pictures every run need every node from the first frame.
          .policy = {.start_wait =
                         Seconds(options.fixed_step ? spec.join_timeout_s : spec.start_wait_s),
                     .join_timeout = Seconds(spec.join_timeout_s),
                     .node_timeout = Seconds(spec.node_timeout_s),
                     .frame_timeout = Seconds(spec.frame_timeout_s),
                     .survives_follower = spec.survives_follower,
                     .survives_leader = spec.survives_leader},
          .rig = files.rig.bundle.id,
          .store = files.store};
}

class Node {
 public:
  Node(const NodeFiles& files, std::size_t index, const RunOptions& options)
      : files_(files),
        options_(options),
        settings_(cluster_settings(files, index, options)),
        cluster_(settings_, [this] { attend(); }) {}

  ~Node() {
    if (stage_ && !stage_->close_headset()) reach(Milestone::stuck);
  }

  void run() {
    try {
      prepare();
      show_frames();
    } catch (const std::exception& error) {
      const auto* trouble = dynamic_cast<const net::ClusterError*>(&error);
      // A follower that has merely lost the others cannot know that their show is over.
      if (trouble != nullptr && world_.frame &&
          (trouble->cause() == net::ClusterError::Cause::told ||
           cluster_.role() == net::Role::leading))
        reach(Milestone::ended);
      cluster_.leave(fmt::format("it failed: {}", error.what()));
      throw;
    }
    if (!left_) reach(Milestone::ended);
    if (world_.frame) chronicle_->capture(*loader_->showing(), stage_->headset());
  }

 private:
  /// Whatever can fail quickly comes first.
  void prepare() {
    chronicle_.emplace(files_, settings_.self, options_);
    stage_.emplace(*files_.rig.value, settings_.self, options_.headless, options_.view);
    loader_.emplace(files_, options_, settings_, cluster_, *stage_);
    reach(Milestone::loaded);
  }

  void show_frames() {
    const net::Leadership leadership{
        .due = [&] { return director_ ? director_->due() : Clock::time_point(); },
        .step = [&](const net::Turn& turn) { return direct(turn); }};
    // At the leader, next_frame first calls direct. The functions below come in a frame's order.
    while (const auto frame = cluster_.next_frame(leadership)) {
      take_on(*frame);
      const std::uint64_t hash = hash_of(world_.state);
      stopwatch_.add(Phase::apply, world_.received);
      const std::optional<HeadsetReport> headset = draw(frame->number);
      const auto drawn = Clock::now();
      const auto release = cluster_.await_swap(hash, note_on(frame->number, drawn, headset));
      const auto released = stopwatch_.add(Phase::wait, drawn);
      if (!release) {
        (void)stopwatch_.close({});
        continue;
      }
      stage_->present();
      stopwatch_.add(Phase::swap, released);
      if (release->leader != settings_.self) director_.reset();
      account_for(*frame, hash, drawn, *release, headset);
      if ((options_.frames && frame->number + 1 >= options_.frames) ||
          (director_ && director_->is_over()))
        cluster_.stop();
    }
  }

  net::Step direct(const net::Turn& turn) {
    const auto began = Clock::now();
    const Content& content = loader_->production(turn.edition).content;
    if (!director_ || director_->term() != turn.term) {
      director_.emplace(turn, world_, world_.frame ? loader_->showing()->content : content,
                        options_);
      (void)stage_->take_controls();  // What was pressed while it followed meant nothing.
    }
    // As late as can be, so that a key pressed during the wait is in this frame.
    (void)stage_->poll();
    if (stage_->headset() != nullptr && world_.frame && director_->may_move_room()) {
      if (const auto travel = stage_->headset()->take_travel()) director_->move_room(*travel);
    }
    const std::map<std::size_t, NodeNote> notes = decode_notes(turn.notes);
    chronicle_->hear(notes, world_.frame.has_value());
    net::Step step = director_->step(turn, world_, content, stage_->take_controls(), notes);
    stopwatch_.add(Phase::simulate, began);
    return step;
  }

  void take_on(const net::Frame& frame) {
    world_.received = Clock::now();
    if (loader_->show(frame.edition)) {
      stage_->rearrange(*loader_->showing()->content.rig.value);
      if (world_.frame) spdlog::info("the edit is on show from frame {}", frame.number);
    }
    if (frame.is_snapshot) world_.state = {};
    std::span<const std::byte> delta = frame.delta;
    world_.directions = Directions::take_from(delta);
    apply_delta(world_.state, delta);
    if (!world_.frame && frame.number > 0 && !options_.fixed_step)
      loader_->showing()->scenery->join_late();
    const Scene& scene = *loader_->showing()->content.scene.value;
    if (world_.state.entities.size() != scene.entities.size() ||
        world_.state.show.layers.size() != scene.layers.size())
      throw std::runtime_error("the leader's state has other entities or layers than its scene.");
    world_.state.viewer = viewer_of(world_.state.vantage, *loader_->showing()->content.rig.value);
    world_.frame = frame.number;
  }

  std::optional<HeadsetReport> draw(std::uint64_t frame) {
    const Production& production = *loader_->showing();
    if (HeadsetThread* headset = stage_->headset())
      headset->show(production.content, world_.state, frame);
    const std::string& name = settings_.roster.members[settings_.self].name;
    const double sharpness = world_.directions.sharpness();
    const bool timed =
        options_.statistics_directory || options_.shows_timings || world_.directions.spans;
    production.scenery->draw(world_.state,
                             {sharpness, timed ? &stopwatch_.spans() : nullptr,
                              options_.shows_timings ? stopwatch_.caption(name, sharpness) : ""});
    std::optional<HeadsetReport> headset = hear_headset(frame);
    stage_->stage(*production.scenery);
    return headset;
  }

  /// It waits only for a headset that is all there is to show.
  std::optional<HeadsetReport> hear_headset(std::uint64_t frame) {
    HeadsetThread* headset = stage_->headset();
    if (headset == nullptr) return {};
    HeadsetReport report = headset->report();
    if (!is_one_headset(*files_.rig.value)) return report;
    for (; report.awaited && report.showed != frame && report.state != "ended" && !is_interrupted();
         report = headset->report())
      headset->wait(std::chrono::milliseconds(2));
    if (!report.failure.empty()) throw std::runtime_error(report.failure);
    if (report.state == "ended") cluster_.stop();
    return report;
  }

  bool is_interrupted() {
    return (options_.request && options_.request() != Request::none) || !stage_->poll();
  }

  net::Bytes note_on(std::uint64_t frame, Clock::time_point drawn,
                     const std::optional<HeadsetReport>& headset) {
    NodeNote note = liaison_.take_note(net::Seconds(drawn - world_.received).count() * 1000,
                                       *loader_->showing()->scenery);
    note.frame = frame;
    if (headset) note.head = headset->head;
    if (world_.directions.spans) note.spans = stopwatch_.take_for_leader();
    return encode_note(note);
  }

  void account_for(const net::Frame& frame, std::uint64_t hash, Clock::time_point drawn,
                   const net::Release& release, const std::optional<HeadsetReport>& headset) {
    const auto presented = Clock::now();
    cluster_.presented(presented);
    if (!std::exchange(has_presented_, true)) reach(Milestone::showing);
    const Production& production = *loader_->showing();
    liaison_.presented(production.content, *production.scenery, world_.state, release, presented,
                       world_.directions.thumbnails);
    chronicle_->presented({.frame = frame.number,
                           .edition = frame.edition,
                           .state_hash = hash,
                           .time_s = world_.state.time_s,
                           .show_time_s = world_.state.show_time_s(),
                           .started = world_.received,
                           .drawn = drawn,
                           .presented = presented,
                           .release = release,
                           .headset = headset,
                           .phases = stopwatch_.close(release.to_leader_clock),
                           .sharpness = world_.directions.sharpness()},
                          production);
    if (director_) chronicle_->led(frame.number, world_.state, production.content);
  }

  /// Keeps the windows responsive and the loading going, also while there are no frames.
  void attend() {
    const Request request = options_.request ? options_.request() : Request::none;
    if (request == Request::stop || !stage_->poll()) return cluster_.stop();
    if (request == Request::leave) {
      left_ = true;
      return cluster_.leave("it was told to leave");
    }
    // Another node may need the ports that it listens on.
    if (cluster_.role() != net::Role::leading) director_.reset();
    if (cluster_.role() < net::Role::following) stage_->stand_aside();
    loader_->poll();
  }

  void reach(Milestone milestone) const {
    if (options_.reached) options_.reached(milestone);
  }

  const NodeFiles& files_;
  const RunOptions& options_;
  net::ClusterSettings settings_;
  net::Cluster cluster_;
  std::optional<Stage> stage_;
  std::optional<Loader> loader_;
  std::optional<Director> director_;
  std::optional<Chronicle> chronicle_;
  Liaison liaison_{settings_.self, options_.headless, options_.fixed_step};
  World world_;
  Stopwatch stopwatch_;
  bool has_presented_ = false;
  bool left_ = false;
};

}  // namespace

std::vector<net::Member> members_of(const display::Rig& rig) {
  std::vector<net::Member> members;
  members.reserve(rig.nodes.size());
  for (const display::NodeSpec& spec : rig.nodes)
    members.push_back({spec.name, spec.host, spec.port});
  return members;
}

void run_node(const NodeFiles& files, std::size_t node, const RunOptions& options) {
  try {
    Node(files, node, options).run();
  } catch (const net::ClusterError& error) {
    if (error.cause() != net::ClusterError::Cause::listening) throw;
    throw net::ClusterError(error.cause(),
                            display::located(files.rig.value->nodes[node].place, error.what()));
  }
}

}  // namespace cupola::runtime
