#pragma once

#include <memory>
#include <span>

#include "cupola/display/rig.hpp"

namespace cupola::runtime {

/// Loudspeakers, through ALSA. Its calls throw `std::runtime_error` with a clause.
class SoundDevice {
 public:
  explicit SoundDevice(const display::SoundSpec& spec);
  ~SoundDevice();

  /// How long it will be before the next sample is heard.
  [[nodiscard]] double delay_s() const;
  /// As `SoundTrack` gives them. It waits until there is room.
  void write(std::span<float> samples);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace cupola::runtime
