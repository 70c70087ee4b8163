#include "headset/headset_thread.hpp"

#include <condition_variable>
#include <mutex>

#include <spdlog/spdlog.h>

#include "cupola/display/detail/gl.hpp"

namespace cupola::runtime {
namespace {

using namespace std::chrono_literals;
using display::Headset;
namespace gl = display::gl;

constexpr auto first_retry = 500ms;
constexpr auto slowest_retry = 4000ms;
constexpr auto idle_poll = 10ms;
constexpr auto time_to_finish = 10s;
/// A headset is about 100 degrees across.
constexpr double tangents_across = 2.4;
constexpr std::array<std::string_view, 5> state_names{"idle", "synchronized", "visible", "focused",
                                                      "ended"};

struct Canvas {
  explicit Canvas(glm::ivec2 given) : size(given) {}

  glm::ivec2 size;
  gl::Texture texture = gl::make_texture(GL_RGBA8, size, GL_LINEAR);
  gl::Framebuffer framebuffer = gl::make_framebuffer(texture.name());
};

display::Picture both_eyes(Headset& headset) {
  const Canvas canvas(headset.eye_size());
  display::Picture picture(canvas.size * glm::ivec2(2, 1), glm::u8vec4(0));
  glPixelStorei(GL_PACK_ROW_LENGTH, picture.size.x);
  for (const int side : {0, 1}) {
    headset.copy_eye(side == 0 ? display::Eye::left : display::Eye::right,
                     canvas.framebuffer.name(), canvas.size);
    glReadPixels(0, 0, canvas.size.x, canvas.size.y, GL_RGBA, GL_UNSIGNED_BYTE,
                 &picture.at(side * canvas.size.x, 0));
  }
  picture.flip_rows();
  return picture;
}

/// All of a spec that a session is made with.
auto shape_of(const display::HeadsetSpec& spec) {
  return std::tuple(spec.standing, spec.resolution, spec.samples);
}

}  // namespace

// The thread owns a share of this, since it is left behind if the runtime never lets it go.
struct HeadsetThread::Shared {
  Shared(std::size_t own_node, std::unique_ptr<display::Context> own_context,
         ViewOptions own_options, bool is_sole)
      : node(own_node),
        context(std::move(own_context)),
        options(std::move(own_options)),
        sole(is_sole) {}

  template <typename Change>
  void update(const Change& change) {
    const std::scoped_lock guard(mutex);
    change();
    changed.notify_all();
  }

  /// Null once it is time to stop.
  std::shared_ptr<const Glimpse> newest(std::chrono::milliseconds pause = 0ms) {
    std::unique_lock guard(mutex);
    if (pause > 0ms) changed.wait_for(guard, pause, [&] { return stopping; });
    changed.wait(guard, [&] { return stopping || glimpse; });
    return stopping ? nullptr : glimpse;
  }

  [[nodiscard]] display::HeadsetSpec spec_in(const Glimpse& seen) const {
    display::HeadsetSpec spec = *display::headset_of(*seen.content.rig.value, node);
    spec.samples = samples_at(seen.content.quality, spec.samples);
    return spec;
  }

  void run() {
    context->make_current();
    try {
      WearersView view(node, options);
      keep_connected(view);
    } catch (const std::exception& error) {
      if (!sole) spdlog::error("the headset is given up: {}", error.what());
      update([&] {
        report = {.state = "lost",
                  .frames = report.frames,
                  .showed = {},
                  .head = {},
                  .awaited = false,
                  .failure = error.what()};
      });
    }
    {
      const std::scoped_lock guard(mirror_mutex);
      mirror.reset();
    }
    context->release();
    update([&] { done = true; });
  }

  void keep_connected(WearersView& view) {
    std::string last_trouble;
    bool has_connected = false;
    for (auto pause = 0ms; const auto seen = newest(pause);) {
      const display::HeadsetSpec spec = spec_in(*seen);
      try {
        Headset headset(spec);
        spdlog::info("headset \"{}\": {}", spec.name, headset.description());
        has_connected = true;
        last_trouble.clear();
        pause = 0ms;
        if (!serve(headset, spec, view)) return;
      } catch (const display::HeadsetError& error) {
        const std::string trouble = display::located(
            spec.place, fmt::format("headset \"{}\": {}", spec.name, error.what()));
        if (sole && !has_connected) throw std::runtime_error(trouble);
        if (std::exchange(last_trouble, trouble) != trouble)
          spdlog::warn("{}\n  The show goes on, and the headset will be tried again.", trouble);
        update([&] {
          report = {.state = "lost",
                    .frames = report.frames,
                    .showed = report.showed,
                    .head = {},
                    .awaited = false,
                    .failure = {}};
        });
        pause = std::clamp<std::chrono::milliseconds>(2 * pause, first_retry, slowest_retry);
      }
    }
  }

  /// True if an edit needs a new session.
  bool serve(Headset& headset, const display::HeadsetSpec& first, WearersView& view) {
    const auto began = net::Clock::now();
    bool has_drawn = false;
    for (auto pause = 0ms; auto seen = newest(pause);) {
      const display::HeadsetSpec spec = spec_in(*seen);
      if (shape_of(spec) != shape_of(first)) {
        headset.finish();
        return true;
      }
      view.load(seen->content, tangents_across / headset.eye_size().x);
      bool go_back = false;
      const auto prepare = [&](const display::Wearer& wearer) {
        // The wait for the runtime is over, and a later state may have come meanwhile.
        if (auto later = newest(); later && later->content.edition.id == seen->content.edition.id)
          seen = std::move(later);
        go_back = wearer.go_back;
        return view.begin_frame(*seen, spec, wearer);
      };
      const bool drew =
          headset.frame(prepare, [&](const display::TileView& tile) { view.draw(tile); });
      if (drew) finish_frame(headset, spec);
      has_drawn = has_drawn || drew;
      const std::size_t objects = drew ? view.objects_drawn() : 0;
      const glm::uvec2 eye = headset.eye_size();
      update([&] {
        report = {state_names[static_cast<std::size_t>(headset.state())],
                  report.frames + (drew ? 1 : 0),
                  drew ? seen->frame : report.showed,
                  objects,
                  drew ? std::size_t{2} * eye.x * eye.y : 0,
                  drew ? std::optional(view.head()) : std::nullopt,
                  // A session takes a few frames to come into view.
                  drew || (!has_drawn && net::Clock::now() < began + 5s),
                  {}};
        travelled = view.travelled();
        reset = reset || go_back;
      });
      if (headset.state() == Headset::State::ended) {
        spdlog::info("headset \"{}\": its wearer has quit.", spec.name);
        break;
      }
      pause = headset.state() == Headset::State::idle ? idle_poll : 0ms;
    }
    if (has_drawn) update([&, eyes = both_eyes(headset)] { picture = eyes; });
    headset.finish();
    return false;
  }

  void finish_frame(Headset& headset, const display::HeadsetSpec& spec) {
    // The headset does not wait for a window that is being drawn to.
    const std::unique_lock guard(mirror_mutex, std::try_to_lock);
    if (guard && spec.mirror) {
      if (!mirror || mirror->size != spec.mirror->size) mirror.emplace(spec.mirror->size);
      headset.copy_eye(display::Eye::left, mirror->framebuffer.name(), mirror->size);
    }
    display::finish_drawing();
  }

  const std::size_t node;
  std::unique_ptr<display::Context> context;
  const ViewOptions options;
  const bool sole;

  std::mutex mutex;
  std::condition_variable changed;
  std::shared_ptr<const Glimpse> glimpse;
  HeadsetReport report;
  Pose travelled;
  bool reset = false;
  bool stopping = false;
  bool done = false;
  std::optional<display::Picture> picture;

  std::mutex mirror_mutex;
  std::optional<Canvas> mirror;
};

HeadsetThread::HeadsetThread(std::size_t node, std::unique_ptr<display::Context> context,
                             const ViewOptions& view, bool sole)
    : shared_(std::make_shared<Shared>(node, std::move(context), view, sole)),
      thread_([shared = shared_] { shared->run(); }) {}

HeadsetThread::~HeadsetThread() { finish(); }

std::optional<display::Picture> HeadsetThread::finish() {
  Shared& s = *shared_;
  s.update([&] { s.stopping = true; });
  std::unique_lock guard(s.mutex);
  if (thread_.joinable() && s.changed.wait_for(guard, time_to_finish, [&] { return s.done; }))
    thread_.join();
  if (thread_.joinable()) {
    spdlog::warn(
        "the headset is still loading or its runtime does not answer, so its session is not ended "
        "in order.");
    abandoned_ = true;
    thread_.detach();
  }
  return std::exchange(s.picture, {});
}

void HeadsetThread::show(const Content& content, const SceneState& state, std::uint64_t frame) {
  if (!std::exchange(taken_, false)) {
    (void)take_reset();
    const std::scoped_lock guard(shared_->mutex);
    settled_ = shared_->travelled;
  }
  auto glimpse = std::make_shared<const Glimpse>(Glimpse{content, state, frame, folded_});
  shared_->update([&] { shared_->glimpse.swap(glimpse); });
}

HeadsetReport HeadsetThread::report() const {
  const std::scoped_lock guard(shared_->mutex);
  HeadsetReport report = shared_->report;
  if (report.head)
    report.head->pose = within(within(inverse(folded_), settled_), report.head->pose);
  return report;
}

void HeadsetThread::wait(net::Seconds limit) const {
  std::unique_lock guard(shared_->mutex);
  shared_->changed.wait_for(guard, limit);
}

std::optional<Pose> HeadsetThread::take_travel() {
  const std::scoped_lock guard(shared_->mutex);
  taken_ = true;
  const Pose& travelled = shared_->travelled;
  if (travelled == settled_) return {};
  // The wearer's own offset from the room stays as it is.
  Pose folded = within(within(travelled, inverse(std::exchange(settled_, travelled))), folded_);
  folded.rotation = glm::normalize(folded.rotation);
  return within(inverse(std::exchange(folded_, folded)), folded);
}

bool HeadsetThread::take_reset() {
  const std::scoped_lock guard(shared_->mutex);
  if (shared_->reset) folded_ = settled_ = shared_->travelled;
  return std::exchange(shared_->reset, false);
}

void HeadsetThread::with_mirror(const std::function<void(unsigned, glm::ivec2)>& use) const {
  const std::unique_lock guard(shared_->mirror_mutex, std::try_to_lock);
  if (guard && shared_->mirror) use(shared_->mirror->texture.name(), shared_->mirror->size);
}

}  // namespace cupola::runtime
