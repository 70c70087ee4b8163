#include <algorithm>
#include <cmath>

#include "media/ffmpeg.hpp"

namespace cupola::runtime {

struct SoundTrack::Parts {
  av::Stream stream;
  int channels;
  av::Owned<SwrContext> resampler{};
  std::vector<float> decoded{};
  std::optional<std::int64_t> first{};  ///< The number of the first of those, once it is known.
  std::int64_t expected = INT64_MIN;
  /// What the resampler was made for. A broadcast or a spliced file can change any of it midway.
  struct Source {
    int format = 0;
    int channels = 0;
    int rate_hz = 0;

    bool operator==(const Source&) const = default;
  };
  Source source{};

  static Source source_of(const AVFrame& frame) {
    return {frame.format, frame.ch_layout.nb_channels, frame.sample_rate};
  }

  std::int64_t end() const { return *first + std::ssize(decoded) / channels; }

  void prepare(const AVFrame& frame) {
    AVChannelLayout from = frame.ch_layout;
    AVChannelLayout to{};
    if (from.order != AV_CHANNEL_ORDER_NATIVE)
      AV(av_channel_layout_default)(&from, from.nb_channels);
    AV(av_channel_layout_default)(&to, channels);
    SwrContext* made = nullptr;
    av::checked(AV(swr_alloc_set_opts2)(&made, &to, AV_SAMPLE_FMT_FLT, sound_rate_hz, &from,
                                        static_cast<AVSampleFormat>(frame.format),
                                        frame.sample_rate, 0, nullptr));
    resampler.reset(made);
    av::checked(AV(swr_init)(made));
    source = source_of(frame);
  }

  bool decode_more() {
    const av::Owned<AVFrame> frame = stream.next();
    if (!frame) return false;
    if (!resampler || source_of(*frame) != source) prepare(*frame);
    const std::int64_t start =
        frame->best_effort_timestamp == AV_NOPTS_VALUE
            ? 0
            : std::llround(stream.seconds_of(frame->best_effort_timestamp) * sound_rate_hz);
    // After a gap in the file, the sound goes on at its own time.
    if (!first) first = start;
    if (const std::int64_t gap = start - end(); gap > sound_rate_hz / 100)
      decoded.resize(decoded.size() +
                     static_cast<std::size_t>(
                         std::min<std::int64_t>(gap, std::int64_t{60} * sound_rate_hz) * channels));
    const std::size_t before = decoded.size();
    const int room = av::checked(AV(swr_get_out_samples)(resampler.get(), frame->nb_samples));
    decoded.resize(before + static_cast<std::size_t>(room) * static_cast<std::size_t>(channels));
    auto* out = reinterpret_cast<std::uint8_t*>(decoded.data() + before);
    const int count = av::checked(
        AV(swr_convert)(resampler.get(), &out, room,
                        const_cast<const std::uint8_t**>(frame->extended_data), frame->nb_samples));
    decoded.resize(before + static_cast<std::size_t>(count) * static_cast<std::size_t>(channels));
    return true;
  }

  void drop_before(std::int64_t sample) {
    if (!first) return;
    const std::int64_t count = std::clamp(sample, *first, end()) - *first;
    decoded.erase(decoded.begin(), decoded.begin() + count * channels);
    *first += count;
  }
};

SoundTrack::SoundTrack(const std::filesystem::path& file, int channels)
    : parts_(std::make_unique<Parts>(Parts{{file, AVMEDIA_TYPE_AUDIO}, channels})) {
  if (!parts_->stream.exists()) throw std::runtime_error("it has no sound");
}

SoundTrack::~SoundTrack() = default;

void SoundTrack::read(std::int64_t first, std::span<float> samples) {
  Parts& p = *parts_;
  const std::int64_t end = first + std::ssize(samples) / p.channels;
  if (std::exchange(p.expected, end) != first) {
    // A decoder needs a frame or two to settle.
    p.stream.seek(static_cast<double>(first) / sound_rate_hz - 0.1);
    p.resampler.reset();
    p.decoded.clear();
    p.first.reset();
  }
  do {
    p.drop_before(first);
  } while ((!p.first || p.end() < end) && p.decode_more());
  std::ranges::fill(samples, 0.0F);
  if (!p.first || p.decoded.empty() || *p.first >= end) return;
  std::copy_n(p.decoded.begin(), (std::min(end, p.end()) - *p.first) * p.channels,
              samples.begin() + (*p.first - first) * p.channels);
}

}  // namespace cupola::runtime
