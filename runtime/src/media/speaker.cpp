#include "media/speaker.hpp"

#include <spdlog/spdlog.h>

#include "media/mixer.hpp"
#include "media/sound_device.hpp"

namespace cupola::runtime {
namespace {

using namespace std::chrono_literals;

constexpr int block_samples = sound_rate_hz / 100;
/// Sound goes on through a change of leader, but not for ever under a picture that stands still.
constexpr double longest_stall_s = 2;

}  // namespace

Speaker::Speaker() : thread_([this](const std::stop_token& stop) { work(stop); }) {}

void Speaker::presented(const std::shared_ptr<const Scene>& scene, const display::SoundSpec& spec,
                        const SceneState& state, net::Clock::time_point when) {
  auto made = std::make_shared<const Latest>(Latest{scene, spec, state.show, state.time_s, when});
  const std::scoped_lock guard(mutex_);
  latest_.swap(made);
  if (!made) changed_.notify_one();
}

std::shared_ptr<const Speaker::Latest> Speaker::latest() const {
  const std::scoped_lock guard(mutex_);
  return latest_;
}

std::string Speaker::trouble() const {
  const std::scoped_lock guard(mutex_);
  return trouble_;
}

void Speaker::report(const std::string& trouble) {
  if (trouble != this->trouble() && !trouble.empty()) spdlog::warn(trouble);
  const std::scoped_lock guard(mutex_);
  trouble_ = trouble;
}

void Speaker::play_one_scene(const std::stop_token& stop) {
  const std::shared_ptr<const Latest> first = latest();
  SoundDevice device(first->spec);
  report({});
  Mixer mixer(first->scene->layers, first->spec.channels);
  std::vector<float> block(static_cast<std::size_t>(block_samples * first->spec.channels));
  const ShowState silence;
  for (auto now = first;
       !stop.stop_requested() && now->scene == first->scene && now->spec == first->spec;
       now = latest()) {
    const double delay_s = device.delay_s();
    const auto began = net::Clock::now();
    const double since_s = net::Seconds(began - now->when).count();
    mixer.mix(since_s < longest_stall_s ? now->show : silence,
              now->time_s + since_s + delay_s - now->spec.delay_s, block);
    if (const std::string trouble = mixer.take_trouble(); !trouble.empty()) report(trouble);
    device.write(block);
    // ALSA's null device never makes its writer wait.
    std::this_thread::sleep_until(began + 2ms);
  }
}

void Speaker::work(const std::stop_token& stop) {
  std::unique_lock guard(mutex_);
  while (changed_.wait(guard, stop, [&] { return latest_ != nullptr; }) && !stop.stop_requested()) {
    guard.unlock();
    try {
      play_one_scene(stop);
      guard.lock();
    } catch (const std::runtime_error& error) {
      report(fmt::format(
          R"(there is no sound, since the device "{}" fails: {}. See the rig's [sound].)",
          latest()->spec.device, error.what()));
      guard.lock();
      changed_.wait_for(guard, stop, 2s, [] { return false; });
    }
  }
}

}  // namespace cupola::runtime
