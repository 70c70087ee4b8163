#include <cmath>

#include <fmt/core.h>

#include "media/ffmpeg.hpp"

namespace cupola::runtime {
namespace {

double rate_of(const av::Stream& stream) {
  const double rate_hz =
      av_q2d(AV(av_guess_frame_rate)(&stream.container(), &stream.facts(), nullptr));
  return rate_hz >= 0.01 && rate_hz <= 1000 ? rate_hz : 25;
}

bool is_planar_yuv(const AVPixFmtDescriptor& format) {
  return format.nb_components == 3 && format.flags == AV_PIX_FMT_FLAG_PLANAR &&
         format.comp[2].plane == 2 && format.comp[0].shift == 0;
}

/// An untagged film is taken as players take it: BT.709 unless it is of standard definition.
AVColorSpace colour_space_of(const AVFrame& frame) {
  if (frame.colorspace != AVCOL_SPC_UNSPECIFIED) return frame.colorspace;
  return frame.width >= 1280 || frame.height > 576 ? AVCOL_SPC_BT709 : AVCOL_SPC_SMPTE170M;
}

glm::mat4x3 rgb_from_yuv(const AVFrame& frame, int depth) {
  const AVColorSpace space = colour_space_of(frame);
  const glm::dvec2 k = space == AVCOL_SPC_BT709        ? glm::dvec2(0.2126, 0.0722)
                       : space == AVCOL_SPC_BT2020_NCL ? glm::dvec2(0.2627, 0.0593)
                                                       : glm::dvec2(0.299, 0.114);
  const double green = 1 - k.x - k.y;
  const glm::dmat3 from_signal({1, 1, 1}, {0, -2 * k.y * (1 - k.y) / green, 2 * (1 - k.y)},
                               {2 * (1 - k.x), -2 * k.x * (1 - k.x) / green, 0});
  const double step = 1 << (depth - 8);
  const bool full = frame.color_range == AVCOL_RANGE_JPEG;
  const glm::dvec3 zero = glm::dvec3(full ? 0 : 16, 128, 128) * step;
  const glm::dvec3 span = full ? glm::dvec3(256 * step - 1) : glm::dvec3(219, 224, 224) * step;
  const glm::dvec3 scale = (depth > 8 ? 65'535.0 : 255.0) / span;
  return {from_signal[0] * scale.x, from_signal[1] * scale.y, from_signal[2] * scale.z,
          from_signal * (-zero / span)};
}

SharedFrame planes_of(av::Owned<AVFrame> frame, const AVPixFmtDescriptor& format) {
  MediaFrame made;
  made.wide = format.comp[0].depth > 8;
  made.rgb_from_samples = rgb_from_yuv(*frame, format.comp[0].depth);
  const glm::ivec2 size(frame->width, frame->height);
  const glm::ivec2 coarser(1 << format.log2_chroma_w, 1 << format.log2_chroma_h);
  const glm::ivec2 chroma = (size + coarser - 1) / coarser;
  for (int i = 0; i < 3; ++i)
    made.planes.push_back(
        {frame->data[i], i == 0 ? size : chroma, frame->linesize[i] / (made.wide ? 2 : 1)});
  made.chroma_scale = glm::vec2(size) / glm::vec2(chroma * coarser);
  if (frame->chroma_location != AVCHROMA_LOC_CENTER)
    made.chroma_shift.x = static_cast<float>(coarser.x - 1) / static_cast<float>(2 * size.x);
  made.owner = std::shared_ptr<AVFrame>(std::move(frame));
  return std::make_shared<const MediaFrame>(std::move(made));
}

class Film : public FrameSource {
 public:
  Film(const MediaFile& file, double duration_s)
      : name_(file.name), stream_(file.real, AVMEDIA_TYPE_VIDEO), duration_s_(duration_s) {
    if (!stream_.exists()) throw std::runtime_error("it has no picture");
    period_s_ = 1 / rate_of(stream_);
  }

  void seek(double time_s) override {
    stream_.seek(time_s);
    next_s_ = 0;
    spoiled_ = false;
  }

  std::optional<TimedFrame> next() override {
    av::Owned<AVFrame> frame = stream_.next();
    if (!frame && next_s_ < duration_s_ - std::max(0.25, 2 * period_s_))
      throw std::runtime_error(fmt::format("it is damaged or cut short at {:.1f} s", next_s_));
    if (!frame) return {};
    const double start_s = frame->best_effort_timestamp == AV_NOPTS_VALUE
                               ? next_s_
                               : stream_.seconds_of(frame->best_effort_timestamp);
    next_s_ = start_s +
              std::max(period_s_, stream_.seconds_of(frame->pkt_duration) - stream_.seconds_of(0));
    // Frames are made from earlier ones, so damage lasts until the next that stands alone.
    const bool damaged = stream_.take_damage();
    spoiled_ = frame->decode_error_flags != 0 || (frame->flags & AV_FRAME_FLAG_CORRUPT) != 0 ||
               ((spoiled_ || damaged) && frame->key_frame == 0);
    const std::string trouble = spoiled_ || damaged ? name_ + ": part of it is damaged" : "";
    return TimedFrame{start_s, spoiled_ ? nullptr : converted(std::move(frame)), trouble};
  }

 private:
  SharedFrame converted(av::Owned<AVFrame> frame) {
    const auto format = static_cast<AVPixelFormat>(frame->format);
    const AVPixFmtDescriptor& layout = *AV(av_pix_fmt_desc_get)(format);
    if (is_planar_yuv(layout) && frame->linesize[0] > 0) return planes_of(std::move(frame), layout);
    const glm::ivec2 size(frame->width, frame->height);
    scaler_.reset(SWS(sws_getCachedContext)(
        scaler_.release(), size.x, size.y, format, size.x, size.y, AV_PIX_FMT_RGBA,
        SWS_BILINEAR | SWS_FULL_CHR_H_INT | SWS_ACCURATE_RND, nullptr, nullptr, nullptr));
    if (!scaler_)
      throw std::runtime_error(fmt::format("its pixels, {}, cannot be converted", layout.name));
    const int* matrix = SWS(sws_getCoefficients)(colour_space_of(*frame));
    SWS(sws_setColorspaceDetails)
    (scaler_.get(), matrix, frame->color_range == AVCOL_RANGE_JPEG ? 1 : 0, matrix, 1, 0, 1 << 16,
     1 << 16);
    // swscale may write a little beyond the last row.
    display::Picture picture(size, glm::u8vec4(0));
    picture.pixels.resize(picture.pixels.size() + 64, glm::u8vec4(255));
    const std::array<std::uint8_t*, 4> planes{&picture.pixels.front().r};
    const std::array<int, 4> strides{4 * size.x};
    av::checked(SWS(sws_scale)(scaler_.get(), frame->data, frame->linesize, 0, size.y,
                               planes.data(), strides.data()));
    picture.pixels.resize(picture.pixels.size() - 64);
    return frame_of(std::move(picture));
  }

  std::string name_;
  av::Stream stream_;
  double duration_s_;
  double period_s_ = 0;
  double next_s_ = 0;
  bool spoiled_ = false;
  av::Owned<SwsContext> scaler_;
};

}  // namespace

FilmFacts examine_film(const MediaFile& file) {
  av::Stream stream(file.real, AVMEDIA_TYPE_VIDEO);
  FilmFacts facts;
  facts.has_sound =
      AV(av_find_best_stream)(&stream.container(), AVMEDIA_TYPE_AUDIO, -1, -1, nullptr, 0) >= 0;
  facts.duration_s = static_cast<double>(stream.container().duration) / AV_TIME_BASE;
  if (stream.exists()) {
    const AVCodecParameters& picture = *stream.facts().codecpar;
    const double squeeze =
        av_q2d(AV(av_guess_sample_aspect_ratio)(&stream.container(), &stream.facts(), nullptr));
    facts.shape = {picture.width * (squeeze > 0 ? squeeze : 1), picture.height};
    if (std::min(picture.width, picture.height) < 1)
      throw std::runtime_error("its picture is damaged");
    facts.high_dynamic_range =
        picture.color_trc == AVCOL_TRC_SMPTE2084 || picture.color_trc == AVCOL_TRC_ARIB_STD_B67;
    facts.rate_hz = rate_of(stream);
    // Only MP4 and QuickTime say how long the picture is; others go by the sound, or guess.
    const bool says = std::string_view(stream.container().iformat->name).starts_with("mov") &&
                      stream.facts().duration > 0;
    facts.duration_s = says ? stream.seconds_of(stream.facts().duration) - stream.seconds_of(0)
                            : stream.measure_end_s(1 / facts.rate_hz);
    if (const double whole_s = std::round(facts.duration_s * facts.rate_hz) / facts.rate_hz;
        std::abs(whole_s - facts.duration_s) < 0.002)
      facts.duration_s = whole_s;
  }
  if ((!facts.shape && !facts.has_sound) || !(facts.duration_s >= 0.001))
    throw std::runtime_error("it has nothing to play");
  return facts;
}

std::unique_ptr<FrameSource> open_film(const MediaFile& file, double duration_s) {
  return std::make_unique<Film>(file, duration_s);
}

}  // namespace cupola::runtime
