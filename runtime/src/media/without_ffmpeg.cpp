// Takes the place of all that needs FFmpeg or ALSA, in a build that has neither.

#ifndef CUPOLA_FFMPEG

#include "media/film.hpp"
#include "media/sound_device.hpp"

namespace cupola::runtime {
namespace {

[[noreturn]] void refuse() {
  throw std::runtime_error("it needs FFmpeg, and this Cupola was built without it");
}

}  // namespace

FilmFacts examine_film(const MediaFile&) { refuse(); }
std::unique_ptr<FrameSource> open_film(const MediaFile&, double) { refuse(); }

struct SoundTrack::Parts {};
SoundTrack::SoundTrack(const std::filesystem::path&, int) { refuse(); }
SoundTrack::~SoundTrack() = default;
void SoundTrack::read(std::int64_t, std::span<float>) { refuse(); }

struct FilmWriter::Parts {};
FilmWriter::FilmWriter(const std::filesystem::path&, glm::ivec2, double, int) { refuse(); }
FilmWriter::~FilmWriter() = default;
void FilmWriter::add(const display::Picture&, std::span<const float>) { refuse(); }
void FilmWriter::finish() { refuse(); }

struct SoundDevice::Parts {};
SoundDevice::SoundDevice(const display::SoundSpec&) { refuse(); }
SoundDevice::~SoundDevice() = default;
double SoundDevice::delay_s() const { refuse(); }
void SoundDevice::write(std::span<float>) { refuse(); }

}  // namespace cupola::runtime

#endif
