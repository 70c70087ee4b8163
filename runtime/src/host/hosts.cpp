#include "host/hosts.hpp"

#include <spdlog/spdlog.h>

#include "host/cigi_link.hpp"
#include "host/head_tracker.hpp"
#include "host/traffic.hpp"

namespace cupola::runtime {
namespace {

constexpr double retry_interval_s = 1;
constexpr double longest_step_s = 0.5;

double clock_s() { return seconds_of(net::Clock::now()); }

const display::TrackerSpec& tracker_of(const Content& content) {
  const auto& own = content.scene.value->tracker;
  return own ? *own : content.rig.value->tracker;
}

Inputs inputs_for(const Inputs& options, const Content& content) {
  Inputs inputs = content.scene.value->host.inputs;
  if (const display::TrackerSpec& tracker = tracker_of(content);
      !tracker.host.empty() && !options.opentrack && !options.osc_tracker) {
    const bool is_osc = tracker.protocol == display::TrackerSpec::Protocol::osc;
    (is_osc ? inputs.osc_tracker : inputs.opentrack) = {tracker.host, tracker.port};
  }
  for (const auto input : {&Inputs::cigi, &Inputs::cigi_reply, &Inputs::fgfs, &Inputs::xplane,
                           &Inputs::dis, &Inputs::opentrack, &Inputs::osc_tracker}) {
    if (options.*input) inputs.*input = options.*input;
  }
  if (options.cigi_timing) inputs.cigi_timing = options.cigi_timing;
  if (inputs.cigi_reply && !inputs.cigi)
    spdlog::warn("no Start of Frame is sent, since there is no --cigi to listen on.");
  if (inputs.cigi_timing == CigiTiming::synchronous && !inputs.cigi_reply)
    spdlog::warn(
        "no frame waits for the CIGI host, since there is no --cigi-reply to start it with.");
  if (inputs.needs_earth() && !content.scene.value->earth) {
    spdlog::warn("the scene has no [earth], so no host is listened to.");
    return {.opentrack = inputs.opentrack, .osc_tracker = inputs.osc_tracker};
  }
  return inputs;
}

/// An input that only listens.
struct Listener {
  Listener(const std::string& protocol, const std::optional<net::Address>& local,
           const char* when_silent, const std::optional<net::Address>& peer = {})
      : port(local, peer),
        watch(protocol + (local ? " on " : " at ") + net::describe(local ? *local : *peer),
              when_silent) {}

  template <typename Take>
  void drain(Take take) {
    for (const net::Datagram& datagram : port.take()) {
      try {
        take(datagram.bytes, seconds_of(datagram.arrived));
      } catch (const net::BadPacket& bad) {
        watch.refuse(bad.what());
      }
    }
    watch.look(clock_s());
    watch.count_dropped(port.dropped());
  }

  net::DatagramPort port;
  Watch watch;
};

struct FlightModel : Listener {
  using Listener::Listener;

  void listen(Placement (*decode)(std::span<const std::byte>)) {
    drain([&](std::span<const std::byte> bytes, double arrived_s) {
      const Placement placement = decode(bytes);
      watch.hear(arrived_s);
      (track ? *track : track.emplace()).add(clock.time_of(arrived_s), placement);
    });
  }

  HostClock clock;
  std::optional<Extrapolator> track;
};

}  // namespace

struct Hosts::Parts {
  explicit Parts(const RunOptions& given) : options(given) {}
  ~Parts() { close_xplane(); }

  void close_xplane() {
    if (xplane) xplane->port.send(net::xplane_request(0));
    xplane.reset();
  }

  /// Leaves open what is unchanged, so that a host need not notice an edit.
  void take_on(const Content& edited) {
    queries.reset();
    content = edited;
    queries.emplace(*content.scene.value);
    head.set_up(tracker_of(content), content.rig.value->viewer.pose);
    const Inputs was = std::exchange(inputs, inputs_for(options.inputs, content));
    if (was.cigi != inputs.cigi || was.cigi_reply != inputs.cigi_reply ||
        was.cigi_timing != inputs.cigi_timing)
      cigi.reset();
    if (was.fgfs != inputs.fgfs) fgfs.reset();
    if (was.xplane != inputs.xplane) close_xplane();
    if (was.dis != inputs.dis) dis.reset();
    if (was.opentrack != inputs.opentrack) opentrack.reset();
    if (was.osc_tracker != inputs.osc_tracker) osc.reset();
  }

  /// Returns why one cannot be opened, if one cannot.
  std::string open() {
    std::string failure;
    const auto attempt = [&](auto& input, bool wanted, const char* name, auto&&... arguments) {
      try {
        if (wanted && !input) input.emplace(arguments...);
      } catch (const std::runtime_error& error) {
        failure = fmt::format("{}: {}", name, error.what());
      }
    };
    const char* const ship = "the ship is frozen";
    const char* const still = "the head stays where it is";
    attempt(cigi, inputs.cigi.has_value(), "CIGI", inputs, 1 / content.rig.value->rate_hz,
            options.fixed_step);
    attempt(fgfs, inputs.fgfs.has_value(), "FlightGear", "FlightGear", inputs.fgfs, ship);
    attempt(xplane, inputs.xplane.has_value(), "X-Plane", "X-Plane", std::nullopt, ship,
            inputs.xplane);
    attempt(dis, inputs.dis.has_value(), "DIS", "DIS", inputs.dis, "");
    attempt(opentrack, inputs.opentrack.has_value(), "OpenTrack", "OpenTrack", inputs.opentrack,
            still);
    attempt(osc, inputs.osc_tracker.has_value(), "OSC", "OSC", inputs.osc_tracker, still);
    return failure;
  }

  /// Once a second.
  void keep_up() {
    if (const std::string failure = open();
        std::exchange(last_failure, failure) != failure && !failure.empty())
      spdlog::warn("{} It will be tried again.", failure);
    // X-Plane forgets the request when it restarts.
    if (xplane && !xplane->watch.is_live())
      xplane->port.send(net::xplane_request(
          std::clamp(static_cast<int>(std::ceil(content.rig.value->rate_hz)), 1, 99)));
  }

  /// The frame's moment by the steady clock. It goes as evenly as simulated time does.
  double moment_of(double time_s) {
    const double lead_s = clock_s() - time_s;
    const bool follows =
        clock_lead_s && !options.fixed_step && std::abs(lead_s - *clock_lead_s) < 0.1;
    clock_lead_s = follows ? glm::mix(*clock_lead_s, lead_s, 0.02) : lead_s;
    return time_s + *clock_lead_s;
  }

  void track_head(double now_s, Vantage& vantage) {
    const auto listen = [&](std::optional<Listener>& listener, auto decode) {
      if (!listener) return;
      listener->drain([&](std::span<const std::byte> bytes, double arrived_s) {
        const std::optional<net::TrackedPose> pose = decode(bytes);
        if (!pose)
          return listener->watch.note("a message is skipped, since its path is not " +
                                      tracker_of(content).osc_path);
        listener->watch.hear(arrived_s);
        head.add(arrived_s, *pose);
      });
    };
    listen(opentrack, net::decode_opentrack);
    listen(osc, [&](std::span<const std::byte> bytes) {
      return net::decode_osc_pose(bytes, tracker_of(content).osc_path);
    });
    vantage.head = head.at(now_s).value_or(vantage.head);
  }

  /// The scene's own ship is whatever its camera rides on. That carries the landing lights.
  void fly(const Pose& ship, const Pose& view, SceneState& state) {
    has_the_view = true;
    const std::int32_t carrier = content.scene.value->camera.parent;
    if (carrier != no_parent) {
      EntityState& entity = state.entities[static_cast<std::size_t>(carrier)];
      if (entity.parent == no_parent) entity.transform.pose = ship;
    }
    if (!options.view.camera) state.vantage.place = view;
  }

  void fly_by_models(double now_s, SceneState& state) {
    const Scene& scene = *content.scene.value;
    for (const auto& [model, decode] :
         {std::pair(&xplane, &net::decode_xplane), {&fgfs, &net::decode_fgfs}}) {
      if (!*model) continue;
      (*model)->listen(decode);
      if (const auto& track = (*model)->track) {
        const Pose ship =
            geodetic_pose(*scene.earth, scene.host.smoothing ? track->at(now_s) : track->newest());
        fly(ship, ship, state);
      }
    }
  }

  void follow_cigi(double now_s, double step_s, SceneState& state) {
    cigi->place(*content.scene.value, *queries, now_s, step_s, state);
    const CigiWorld& world = cigi->world();
    if (const CigiWorld::Body* carrier = world.find(world.carrier());
        carrier != nullptr && carrier->pose) {
      const CigiWorld::Body* ship = world.find(0);
      fly(ship != nullptr ? ship->pose.value_or(*carrier->pose) : *carrier->pose,
          within(*carrier->pose, world.view_offset()), state);
    }
    if (state.vantage.tangents != glm::dvec4(0) && !display::is_one_flat_view(*content.rig.value))
      cigi->watch().note(
          "its View Definition has no effect here, since the rig gives each display's angles");
  }

  void keep_inherited(double now_s, SceneState& state) {
    std::erase_if(inherited, [&](const Actor& actor) {
      if (actor.source() == Actor::cigi)
        return cigi && cigi->world().has_heard_of(static_cast<std::uint16_t>(actor.id));
      return actor.source() != Actor::dis || traffic.knows(actor.id) ||
             now_s > began_s + content.scene.value->host.dis_timeout_s;
    });
    state.actors.insert(state.actors.end(), inherited.begin(), inherited.end());
  }

  const RunOptions& options;
  Content content;
  Inputs inputs;
  std::optional<Queries> queries;
  std::vector<Actor> inherited;

  std::optional<CigiLink> cigi;
  std::optional<FlightModel> fgfs;
  std::optional<FlightModel> xplane;
  std::optional<Listener> dis;
  std::optional<Listener> opentrack;
  std::optional<Listener> osc;
  Traffic traffic;
  HeadTracker head{{}, {}};

  bool has_the_view = false;
  double began_s = clock_s();
  double next_upkeep_s = 0;
  std::string last_failure;
  std::optional<double> clock_lead_s;
  std::optional<double> last_time_s;
};

Hosts::Hosts(const RunOptions& options, const Content& content, const SceneState* inherited)
    : parts_(std::make_unique<Parts>(options)) {
  parts_->take_on(content);
  if (inherited != nullptr) {
    parts_->inherited = inherited->actors;
  } else if (const std::string failure = parts_->open(); !failure.empty()) {
    throw std::runtime_error(failure);
  }
}

Hosts::~Hosts() = default;

void Hosts::change_to(const Content& content) {
  if (content.scene.value != parts_->content.scene.value) parts_->inherited.clear();
  parts_->take_on(content);
  parts_->next_upkeep_s = 0;
}

bool Hosts::has_the_view() const { return parts_->has_the_view; }

void Hosts::steer(SceneState& state, std::uint64_t frame) {
  Parts& p = *parts_;
  const Scene& scene = *p.content.scene.value;
  if (clock_s() >= p.next_upkeep_s) {
    p.keep_up();
    p.next_upkeep_s = clock_s() + retry_interval_s;
  }
  p.has_the_view = false;
  const double now_s = p.moment_of(state.time_s);
  const double step_s =
      std::clamp(state.time_s - std::exchange(p.last_time_s, state.time_s).value_or(state.time_s),
                 0.0, longest_step_s);
  if (p.cigi && p.cigi->exchange(frame, state.time_s, scene.host))
    std::erase_if(p.inherited, [](const Actor& actor) { return actor.source() == Actor::cigi; });
  if (p.dis) {
    p.dis->drain([&](std::span<const std::byte> bytes, double arrived_s) {
      p.traffic.receive(bytes, arrived_s, scene.host, p.dis->watch);
    });
  }
  p.keep_inherited(now_s, state);
  if (p.dis) p.traffic.place(scene, now_s, p.dis->watch, state);
  if (p.cigi) p.follow_cigi(now_s, step_s, state);
  p.fly_by_models(now_s, state);
  p.track_head(now_s, state.vantage);
}

}  // namespace cupola::runtime
