#pragma once

#include <map>
#include <span>
#include <utility>

#include "cupola/runtime/show.hpp"

#include "media/film.hpp"

namespace cupola::runtime {

/// Adds up the sound of a scene's layers. A sound card's clock is not the show's, so each layer is
/// played a little fast or slow to stay in step, and jumps only when it is far out.
class Mixer {
 public:
  /// `layers` must outlive this.
  Mixer(std::span<const Layer> layers, int channels)
      : layers_(layers), channels_(static_cast<std::size_t>(channels)) {}

  /// Fills `samples` with what is to be heard from that simulated time on.
  void mix(const ShowState& show, double time_s, std::span<float> samples);

  /// The latest reason for a layer's silence, if there is a new one.
  [[nodiscard]] std::string take_trouble() { return std::exchange(trouble_, {}); }

 private:
  /// Its samples are numbered on through each lap of a loop.
  struct Voice {
    std::unique_ptr<SoundTrack> track;
    double silent_until_s = -1e300;  ///< After a failure.
    double cursor = 0;
    double lag = 0;  ///< Behind the picture, smoothed, in samples.
    double gain = 0;
    std::int64_t first = 0;  ///< Of those that are held.
    std::vector<float> held;
  };

  void hold(const Layer& layer, Voice& voice, std::int64_t first, std::int64_t end) const;
  void play(const Layer& layer, Voice& voice, double position_s, double gain,
            std::span<float> samples) const;

  std::span<const Layer> layers_;
  std::size_t channels_;
  std::map<std::size_t, Voice> voices_;
  std::string trouble_;
};

}  // namespace cupola::runtime
