#pragma once

#include <span>

#include "media/footage.hpp"

// All that needs FFmpeg. Everything here throws `std::runtime_error` with a clause, as it does in a
// build without FFmpeg.
namespace cupola::runtime {

constexpr int sound_rate_hz = 48'000;

struct FilmFacts {
  std::optional<glm::dvec2> shape;  ///< Nothing if it has no picture.
  double rate_hz = 0;
  double duration_s = 0;
  bool has_sound = false;
  bool high_dynamic_range = false;
};

[[nodiscard]] FilmFacts examine_film(const MediaFile& file);

/// A film that ends well before `duration_s` is reported as cut short.
[[nodiscard]] std::unique_ptr<FrameSource> open_film(const MediaFile& file, double duration_s);

/// A file's sound at `sound_rate_hz`, interleaved in FFmpeg's order of channels. Its first sample
/// goes with the first picture.
class SoundTrack {
 public:
  SoundTrack(const std::filesystem::path& file, int channels);
  ~SoundTrack();

  /// Silence where the file has nothing. It is quickest where the last call left off.
  void read(std::int64_t first, std::span<float> samples);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

/// Writes H.264 and AAC, in the container that `file`'s name asks for. The file appears only once
/// it is finished.
class FilmWriter {
 public:
  /// With no channels it has no sound.
  FilmWriter(const std::filesystem::path& file, glm::ivec2 size, double rate_hz, int channels);
  ~FilmWriter();

  void add(const display::Picture& picture, std::span<const float> sound);
  void finish();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace cupola::runtime
