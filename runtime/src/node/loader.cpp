#include "node/loader.hpp"

#include <algorithm>

#include <spdlog/spdlog.h>

#include "cupola/display/rig_check.hpp"
#include "cupola/runtime/recording.hpp"
#include "cupola/runtime/simulation.hpp"

namespace cupola::runtime {
namespace {

using namespace std::chrono_literals;

/// A first node whose own scene is broken may yet find a running show to join.
constexpr auto time_to_find_a_show = 1500ms;
constexpr auto retry_interval = 250ms;
constexpr int most_tries_for_an_edit = 8;

template <typename T>
bool is_done(const std::future<T>& future) {
  return future.valid() && future.wait_for(0s) == std::future_status::ready;
}

void require_earth_for(const Inputs& inputs, const Scene& scene,
                       const std::filesystem::path& file) {
  if (inputs.needs_earth() && !scene.earth)
    throw display::InputError(
        {file.string()},
        "a host gives places on the Earth, so the scene needs an [earth] with an origin.");
}

}  // namespace

Loader::Loader(const NodeFiles& files, const RunOptions& options,
               const net::ClusterSettings& settings, net::Cluster& cluster, Stage& stage)
    : files_(files), options_(options), settings_(settings), cluster_(cluster), stage_(stage) {
  own_.rig = files.rig;
  own_.quality = options.view.quality;
  own_.any_weather = options.replay ? options.replay->any_weather()
                                    : options.inputs.cigi || options.desk ||
                                          options.view.application.changes_weather;
  Watcher::Watched scene = read_own_scene();
  began_ = net::Clock::now();
  watcher_.emplace(Watcher::Watched{files.rig.bundle.main, files.rig.stamps}, std::move(scene),
                   settings.store, [this](display::Rig rig) { return vetted(std::move(rig)); });
}

Loader::~Loader() { stop_.request_stop(); }

Watcher::Watched Loader::read_own_scene() {
  // A later node with no scene takes the leader's. Were it to start the demo when the first node is
  // slow to boot, that one would come up as a follower of the demo.
  if (!files_.scene && !files_.sent_scene && settings_.self != 0) return {};
  const auto& file = files_.scene || files_.sent_scene ? files_.scene : files_.usual_scene;
  Watcher::Watched watched{file.value_or(""), {}};
  try {
    own_.scene = files_.sent_scene ? load_scene(*files_.sent_scene, settings_.store.value())
                                   : load_scene(file, &watched.stamps);
    require_earth_for(options_.inputs, *own_.scene.value, watched.main);
  } catch (const display::InputError&) {
    own_.scene = {};
    if (settings_.roster.members.size() == 1) throw;
    own_error_ = std::current_exception();
    return watched;
  }
  if (file) watched.stamps = own_.scene.stamps;
  if (!options_.quiet) {
    display::log_warnings(display::warnings_for(*own_.rig.value));
    display::log_warnings(own_.scene.value->warnings);
  }
  if (settings_.store) {
    deposit(own_.rig.bundle, *settings_.store);
    deposit(own_.scene.bundle, *settings_.store);
  }
  own_.edition = edition_of(own_.manifest(), {});
  cluster_.propose(own_.edition);
  return watched;
}

display::Rig Loader::vetted(display::Rig edited) const {
  if (files_.adapt) edited = files_.adapt(std::move(edited));
  if (members_of(edited) != settings_.roster.members ||
      edited.cluster != files_.rig.value->cluster) {
    throw display::InputError({edited.file},
                              "its nodes or its [cluster] have changed, which needs a new start.");
  }
  for (std::size_t node = 0; node < edited.nodes.size(); ++node) {
    if ((display::headset_of(edited, node) == nullptr) !=
        (display::headset_of(*files_.rig.value, node) == nullptr))
      throw display::InputError({edited.file},
                                "a node has gained or lost a headset, which needs a new start.");
  }
  if (is_one_headset(edited) != is_one_headset(*files_.rig.value))
    throw display::InputError(
        {edited.file},
        "whether its headset is its only output has changed, which needs a new start.");
  display::log_warnings(display::warnings_for(edited));
  return edited;
}

void Loader::poll() {
  const net::Role role = cluster_.role();
  if (own_error_ && settings_.self == 0 && role == net::Role::seeking &&
      net::Clock::now() > began_ + time_to_find_a_show) {
    std::rethrow_exception(own_error_);
  }
  watcher_->set_active(role == net::Role::leading);
  if (role == net::Role::leading && showing_) propose_edit();

  try {
    advance();
  } catch (const std::exception& error) {
    next_.reset();
    give_up(error);
  }
  const std::optional<net::Wanted> wanted = cluster_.wanted();
  if (!wanted) return;
  const std::uint64_t id = wanted->edition.id;
  if (reading_.valid() || building_.valid()) {
    if (id != job_.edition.id) stop_.request_stop();
  } else if (next_ && next_->content.edition.id == id) {
    if (cluster_.hold(id)) prepared_ = std::move(next_);
  } else if (net::Clock::now() >= next_try_) {
    start(*wanted);
  }
}

void Loader::start(const net::Wanted& wanted) {
  try {
    if (own_error_) std::rethrow_exception(std::exchange(own_error_, {}));
  } catch (const display::InputError& error) {
    spdlog::info("taking the leader's scene, since this node cannot read its own: {}",
                 error.what());
  }
  if (wanted.edition.id != job_.edition.id) failed_fetches_ = 0;
  job_ = wanted;
  next_.reset();
  stop_ = {};
  std::vector<Content> known{own_};
  if (proposal_) known.push_back(*proposal_);
  if (showing_) known.push_back(showing_->content);
  reading_ = std::async(std::launch::async,
                        [this, wanted, known = std::move(known), stop = stop_.get_token()] {
                          return obtain(wanted, known, stop);
                        });
}

Content Loader::obtain(const net::Wanted& wanted, const std::vector<Content>& known,
                       const std::stop_token& stop) const {
  const Manifest manifest = decode_manifest(wanted.edition.manifest);
  Content content{.rig = {},
                  .scene = {},
                  .quality = manifest.quality,
                  .any_weather = manifest.any_weather,
                  .edition = wanted.edition};
  std::vector<BundleFile> own;
  for (const Content& other : known) {
    if (other.rig.value && other.rig.bundle.id == manifest.rig.id) content.rig = other.rig;
    if (other.scene.value && other.scene.bundle.id == manifest.scene.id)
      content.scene = other.scene;
    std::ranges::copy(other.manifest().files(), std::back_inserter(own));
  }
  // Even what need not be read again is gathered, since this node may come to serve it.
  if (wanted.source != settings_.self)
    gather(manifest.files(), own, settings_.store.value(), settings_.roster, wanted.source, stop);
  if (!content.rig.value) {
    content.rig = load_rig(manifest.rig, settings_.store.value());
    if (files_.adapt)
      content.rig.value = std::make_shared<const display::Rig>(files_.adapt(*content.rig.value));
  }
  if (!content.scene.value) content.scene = load_scene(manifest.scene, settings_.store.value());
  content.rig.bundle = manifest.rig;
  content.scene.bundle = manifest.scene;
  return content;
}

void Loader::advance() {
  if (is_done(building_)) building_.get();
  if (!is_done(reading_)) return;
  Content content = reading_.get();
  if (stop_.stop_requested()) return;
  std::unique_ptr<Scenery> scenery = stage_.make_scenery(*content.rig.value);
  next_ = std::make_unique<Production>(Production{std::move(content), std::move(scenery)});
  building_ = std::async(
      std::launch::async, [this, next = next_.get(), job = job_, now_s = cluster_.time_s()] {
        const display::Rig& rig = *next->content.rig.value;
        const Scene& scene = *next->content.scene.value;
        std::optional<SceneState> rehearsal;
        if (job.in_show || options_.holds_rate)
          rehearsal = Simulation(scene, rig, options_.view.camera)
                          .step(job.in_show ? now_s : options_.view.start_s);
        Detail detail = detail_for(rig, scene, next->content.quality, options_.view.application);
        detail.waits_for_content = options_.fixed_step;
        detail.any_weather = next->content.has_any_weather();

        next->scenery->build(rig, outputs_of(rig, settings_.self), scene, options_.view.culling,
                             detail, rehearsal, options_.holds_rate);
      });
}

void Loader::give_up(const std::exception& error) {
  if (stop_.stop_requested()) return;
  // The leader may have gone. The next one has the same files, and what has come so far is kept.
  if (dynamic_cast<const net::ClusterError*>(&error) != nullptr &&
      (++failed_fetches_ < most_tries_for_an_edit || !job_.optional)) {
    if (failed_fetches_ == 1) spdlog::warn("fetching will be tried again: {}", error.what());
    next_try_ = net::Clock::now() + retry_interval;
    return;
  }
  if (!job_.optional) throw;
  cluster_.decline(job_.edition.id, error.what());
}

void Loader::propose_edit() {
  const std::uint32_t term = cluster_.term();
  if (std::exchange(term_, term) != term && proposal_) cluster_.propose(proposal_->edition);
  if (proposal_ && proposal_->edition.id != cluster_.proposed()) proposal_.reset();
  Watcher::Edit edit = watcher_->take_edit();
  if (!edit.rig && !edit.scene) return;
  Content content = proposal_.value_or(showing_->content);
  if (edit.rig) content.rig = std::move(*edit.rig);
  if (edit.scene) {
    content.scene = std::move(*edit.scene);
    display::log_warnings(content.scene.value->warnings);
  }
  const std::uint64_t before = content.edition.id;
  content.edition = edition_of(content.manifest(), content.edition);
  if (content.edition.id == before) return;
  spdlog::info("the show has been edited, and the nodes are loading it");
  cluster_.propose(content.edition);
  proposal_ = std::move(content);
}

const Production& Loader::production(std::uint64_t edition) const {
  return showing_ && showing_->content.edition.id == edition ? *showing_ : *prepared_;
}

bool Loader::show(std::uint64_t edition) {
  if (showing_ && showing_->content.edition.id == edition) return false;
  showing_ = std::move(prepared_);
  proposal_.reset();
  own_ = {};
  return true;
}

}  // namespace cupola::runtime
