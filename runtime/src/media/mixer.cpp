#include "media/mixer.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

namespace cupola::runtime {
namespace {

/// In samples. A lag of 45 ms can be noticed; one frame that is late must not cause a jump.
constexpr double most_lag = 0.04 * sound_rate_hz;
constexpr double most_sudden_lag = 0.2 * sound_rate_hz;
constexpr double smoothing = 0.5 * sound_rate_hz;
/// A twentieth of a semitone.
constexpr double most_hurry = 0.003;

float catmull_rom(glm::vec4 p, float t) {
  return p.y + 0.5F * t *
                   (p.z - p.x +
                    t * (2 * p.x - 5 * p.y + 4 * p.z - p.w + t * (3 * (p.y - p.z) + p.w - p.x)));
}

}  // namespace

void Mixer::hold(const Layer& layer, Voice& voice, std::int64_t first, std::int64_t end) const {
  const auto channels = static_cast<std::int64_t>(channels_);
  std::int64_t next = voice.first + std::ssize(voice.held) / channels;
  if (first < voice.first || first > next) {
    voice.held.clear();
    next = voice.first = first;
  }
  voice.held.erase(voice.held.begin(), voice.held.begin() + (first - voice.first) * channels);
  voice.first = first;
  // Laps are not a whole number of samples long, and must not drift from the picture's.
  const double lap = layer.loop ? layer.duration_s * sound_rate_hz : 1e15;
  while (next < end) {
    const double laps = std::max(0.0, std::floor((static_cast<double>(next) + 0.5) / lap));
    const std::int64_t count =
        std::clamp<std::int64_t>(std::llround((laps + 1) * lap) - next, 1, end - next);
    voice.held.resize(voice.held.size() + static_cast<std::size_t>(count * channels));
    voice.track->read(next - std::llround(laps * lap),
                      std::span(voice.held).last(static_cast<std::size_t>(count * channels)));
    next += count;
  }
}

void Mixer::play(const Layer& layer, Voice& voice, double position_s, double gain,
                 std::span<float> samples) const {
  const std::size_t count = samples.size() / channels_;
  const auto length = static_cast<double>(count);
  const double lag = position_s * sound_rate_hz - voice.cursor;
  voice.lag = glm::mix(voice.lag, lag, std::min(1.0, length / smoothing));
  const bool is_out = std::abs(lag) > most_sudden_lag || std::abs(voice.lag) > most_lag;
  if (gain > 0 && (voice.gain == 0 || is_out)) {
    voice.cursor = std::round(position_s * sound_rate_hz);
    voice.lag = 0;
    // From silence, so that there is no click. A sound's own start needs none of that.
    voice.gain = voice.cursor == 0 ? gain : 0;
  }
  const double speed = 1 + (std::abs(voice.lag) < 1
                                ? 0
                                : std::clamp(voice.lag / (4 * smoothing), -most_hurry, most_hurry));
  const auto first = static_cast<std::int64_t>(voice.cursor) - 1;
  hold(layer, voice, first, static_cast<std::int64_t>(voice.cursor + speed * length) + 3);
  for (std::size_t i = 0; i < count; ++i) {
    const double place =
        voice.cursor - static_cast<double>(first + 1) + speed * static_cast<double>(i);
    const float* near = &voice.held[static_cast<std::size_t>(place) * channels_];
    const auto loudness =
        static_cast<float>(glm::mix(voice.gain, gain, static_cast<double>(i) / length));
    for (std::size_t c = 0; c < channels_; ++c) {
      samples[i * channels_ + c] +=
          loudness * catmull_rom({near[c], near[c + channels_], near[c + 2 * channels_],
                                  near[c + 3 * channels_]},
                                 static_cast<float>(glm::fract(place)));
    }
  }
  voice.cursor += speed * length;
  voice.gain = gain;
}

void Mixer::mix(const ShowState& show, double time_s, std::span<float> samples) {
  std::ranges::fill(samples, 0.0F);
  for (std::size_t i = 0; i < std::min(layers_.size(), show.layers.size()) && !samples.empty();
       ++i) {
    const Layer& layer = layers_[i];
    if (layer.sound.empty()) continue;
    const LayerState& state = show.layers[i];
    const double position_s = state.playhead.at(show.timeline.at(time_s));
    const bool runs =
        !show.timeline.paused && !state.playhead.paused && position_s > -1e-6 && position_s < 1e9;
    const double gain = runs ? layer.volume * state.presence.at(time_s) : 0;
    Voice& voice = voices_[i];
    if (time_s < voice.silent_until_s || (gain <= 0 && voice.gain <= 0)) continue;
    try {
      if (!voice.track)
        voice.track = std::make_unique<SoundTrack>(layer.sound, static_cast<int>(channels_));
      play(layer, voice, position_s, gain, samples);
    } catch (const std::runtime_error& error) {
      voice = {};
      voice.silent_until_s = time_s + 2;
      trouble_ = fmt::format("\"{}\" is silent: {}.", layer.name, error.what());
    }
  }
  for (float& sample : samples)
    sample = std::isfinite(sample) ? std::clamp(sample, -1.0F, 1.0F) : 0;
}

}  // namespace cupola::runtime
