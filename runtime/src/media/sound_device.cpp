#include "media/sound_device.hpp"

#include <algorithm>

// One of its declarations is outside its own extern "C".
extern "C" {
#include <alsa/asoundlib.h>
}

#include "media/film.hpp"

namespace cupola::runtime {
namespace {

constexpr unsigned buffer_us = 100'000;

void check(long code) {
  if (code < 0) throw std::runtime_error(snd_strerror(static_cast<int>(code)));
}

void say_nothing(const char*, int, const char*, int, const char*, va_list) {}

}  // namespace

struct SoundDevice::Parts {
  std::unique_ptr<snd_pcm_t, int (*)(snd_pcm_t*)> device{nullptr, snd_pcm_close};
  std::size_t channels = 2;
};

SoundDevice::SoundDevice(const display::SoundSpec& spec) : parts_(std::make_unique<Parts>()) {
  snd_lib_error_set_local(say_nothing);
  snd_pcm_t* device = nullptr;
  check(snd_pcm_open(&device, spec.device.c_str(), SND_PCM_STREAM_PLAYBACK, SND_PCM_NONBLOCK));
  parts_->device.reset(device);
  parts_->channels = static_cast<std::size_t>(spec.channels);
  check(snd_pcm_set_params(device, SND_PCM_FORMAT_FLOAT, SND_PCM_ACCESS_RW_INTERLEAVED,
                           static_cast<unsigned>(spec.channels), sound_rate_hz, 1, buffer_us));
}

SoundDevice::~SoundDevice() = default;

double SoundDevice::delay_s() const {
  snd_pcm_sframes_t samples = 0;
  if (snd_pcm_delay(parts_->device.get(), &samples) < 0) return 0;
  return static_cast<double>(samples) / sound_rate_hz;
}

void SoundDevice::write(std::span<float> samples) {
  snd_pcm_t* device = parts_->device.get();
  const std::size_t channels = parts_->channels;
  // ALSA has the rear pair before the centre and the subwoofer.
  for (std::size_t i = 0; channels >= 6 && i < samples.size(); i += channels)
    std::swap_ranges(&samples[i + 2], &samples[i + 4], &samples[i + 4]);
  while (!samples.empty()) {
    const snd_pcm_sframes_t count =
        snd_pcm_writei(device, samples.data(), samples.size() / channels);
    if (count > 0) {
      samples = samples.subspan(static_cast<std::size_t>(count) * channels);
    } else if (count != 0 && count != -EAGAIN) {
      check(snd_pcm_recover(device, static_cast<int>(count), 1));
    } else if (snd_pcm_wait(device, 3000) == 0) {
      throw std::runtime_error("it takes no more sound");
    }
  }
}

}  // namespace cupola::runtime
