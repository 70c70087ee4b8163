#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include "media/ffmpeg.hpp"

namespace cupola::runtime {
namespace {

namespace fs = std::filesystem;

/// One encoder and its stream.
class OutputTrack {
 public:
  OutputTrack(AVFormatContext& container, const char* encoder) : container_(container) {
    const AVCodec* found = AV(avcodec_find_encoder_by_name)(encoder);
    if (found == nullptr) throw std::runtime_error(fmt::format("this FFmpeg has no {}", encoder));
    codec.reset(AV(avcodec_alloc_context3)(found));
    if ((container.oformat->flags & AVFMT_GLOBALHEADER) != 0)
      codec->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
  }

  void open(const char* settings) {
    AVDictionary* options = nullptr;
    AV(av_dict_parse_string)(&options, settings, "=", " ", 0);
    const int code = AV(avcodec_open2)(codec.get(), nullptr, &options);
    AV(av_dict_free)(&options);
    av::checked(code);
    stream_ = AV(avformat_new_stream)(&container_, nullptr);
    stream_->time_base = codec->time_base;
    stream_->avg_frame_rate = codec->framerate;
    av::checked(AV(avcodec_parameters_from_context)(stream_->codecpar, codec.get()));
  }

  /// Null ends it. `length` is in the codec's time base.
  void write(AVFrame* frame, std::int64_t length) {
    if (frame != nullptr) frame->pts = std::exchange(written_, written_ + length);
    av::checked(AV(avcodec_send_frame)(codec.get(), frame));
    const av::Owned<AVPacket> packet(AV(av_packet_alloc)());
    while (AV(avcodec_receive_packet)(codec.get(), packet.get()) >= 0) {
      packet->stream_index = stream_->index;
      packet->duration = std::max<std::int64_t>(packet->duration, 1);
      AV(av_packet_rescale_ts)(packet.get(), codec->time_base, stream_->time_base);
      av::checked(AV(av_interleaved_write_frame)(&container_, packet.get()));
    }
  }

  av::Owned<AVCodecContext> codec;

 private:
  AVFormatContext& container_;
  AVStream* stream_ = nullptr;
  std::int64_t written_ = 0;
};

}  // namespace

struct FilmWriter::Parts {
  fs::path file;
  fs::path unfinished;
  av::Owned<AVFormatContext> container;
  std::optional<OutputTrack> picture;
  std::optional<OutputTrack> sound;
  av::Owned<SwsContext> scaler;
  std::vector<float> samples;

  ~Parts() {
    std::error_code ignored;
    fs::remove(unfinished, ignored);
  }

  void open_picture(glm::ivec2 size, double rate_hz) {
    AVCodecContext& codec = *picture.emplace(*container, "libx264").codec;
    codec.width = size.x;
    codec.height = size.y;
    codec.framerate = AV(av_d2q)(rate_hz, 1'001'000);
    codec.time_base = av_inv_q(codec.framerate);
    // A show seeks, and a node that joins must decode from the last key frame.
    codec.gop_size = std::max(1, static_cast<int>(rate_hz));
    codec.pix_fmt = AV_PIX_FMT_YUV420P;
    codec.colorspace = AVCOL_SPC_BT709;
    codec.color_primaries = AVCOL_PRI_BT709;
    codec.color_trc = AVCOL_TRC_BT709;
    codec.color_range = AVCOL_RANGE_MPEG;
    codec.thread_count = 0;
    // Looking ahead would hold forty pictures in memory.
    picture->open(size.x * size.y > 4096 * 4096 ? "crf=16 preset=superfast" : "crf=16");
    scaler.reset(SWS(sws_getContext)(size.x, size.y, AV_PIX_FMT_RGBA, size.x, size.y, codec.pix_fmt,
                                     SWS_BICUBIC | SWS_ACCURATE_RND, nullptr, nullptr, nullptr));
    if (!scaler) throw std::runtime_error("FFmpeg cannot convert a picture of this size");
    const int* matrix = SWS(sws_getCoefficients)(SWS_CS_ITU709);
    SWS(sws_setColorspaceDetails)(scaler.get(), matrix, 1, matrix, 0, 0, 1 << 16, 1 << 16);
  }

  void open_sound(int channels) {
    AVCodecContext& codec = *sound.emplace(*container, "aac").codec;
    codec.sample_rate = sound_rate_hz;
    codec.sample_fmt = AV_SAMPLE_FMT_FLTP;
    codec.time_base = {1, sound_rate_hz};
    codec.bit_rate = std::int64_t{128'000} * channels;
    AV(av_channel_layout_default)(&codec.ch_layout, channels);
    sound->open("");
  }

  void write_sound(bool to_the_end) {
    const AVCodecContext& codec = *sound->codec;
    const std::ptrdiff_t channels = codec.ch_layout.nb_channels;
    while (std::ssize(samples) >= (to_the_end ? 1 : codec.frame_size) * channels) {
      const std::ptrdiff_t count =
          std::min<std::ptrdiff_t>(codec.frame_size, std::ssize(samples) / channels);
      const av::Owned<AVFrame> frame = av::new_frame();
      frame->format = codec.sample_fmt;
      frame->ch_layout = codec.ch_layout;
      frame->nb_samples = static_cast<int>(count);
      av::checked(AV(av_frame_get_buffer)(frame.get(), 0));
      for (std::ptrdiff_t i = 0; i < count * channels; ++i)
        reinterpret_cast<float*>(frame->data[i % channels])[i / channels] =
            samples[static_cast<std::size_t>(i)];
      samples.erase(samples.begin(), samples.begin() + count * channels);
      sound->write(frame.get(), count);
    }
  }
};

FilmWriter::FilmWriter(const fs::path& file, glm::ivec2 size, double rate_hz, int channels)
    : parts_(std::make_unique<Parts>()) {
  Parts& p = *parts_;
  p.file = file;
  p.unfinished = fmt::format("{}.{}.part", file.string(), getpid());
  AV(av_log_set_level)(AV_LOG_QUIET);
  AVFormatContext* container = nullptr;
  av::checked(AV(avformat_alloc_output_context2)(&container, nullptr, nullptr, file.c_str()));
  p.container.reset(container);
  p.open_picture(size, rate_hz);
  if (channels > 0) p.open_sound(channels);
  av::checked(
      AV(avio_open)(&container->pb, ("file:" + p.unfinished.string()).c_str(), AVIO_FLAG_WRITE));
  av::checked(AV(avformat_write_header)(container, nullptr));
}

FilmWriter::~FilmWriter() = default;

void FilmWriter::add(const display::Picture& picture, std::span<const float> sound) {
  Parts& p = *parts_;
  const av::Owned<AVFrame> frame = av::new_frame();
  frame->format = p.picture->codec->pix_fmt;
  frame->width = picture.size.x;
  frame->height = picture.size.y;
  av::checked(AV(av_frame_get_buffer)(frame.get(), 0));
  const std::array<const std::uint8_t*, 4> planes{&picture.pixels.front().r};
  const std::array<int, 4> strides{4 * picture.size.x};
  av::checked(SWS(sws_scale)(p.scaler.get(), planes.data(), strides.data(), 0, picture.size.y,
                             frame->data, frame->linesize));
  p.picture->write(frame.get(), 1);
  if (!p.sound) return;
  p.samples.insert(p.samples.end(), sound.begin(), sound.end());
  p.write_sound(false);
}

void FilmWriter::finish() {
  Parts& p = *parts_;
  p.picture->write(nullptr, 0);
  if (p.sound) {
    p.write_sound(true);
    p.sound->write(nullptr, 0);
  }
  av::checked(AV(av_write_trailer)(p.container.get()));
  av::checked(AV(avio_closep)(&p.container->pb));
  if (const int descriptor = open(p.unfinished.c_str(), O_RDONLY | O_CLOEXEC); descriptor >= 0) {
    fsync(descriptor);
    close(descriptor);
  }
  fs::rename(p.unfinished, p.file);
}

}  // namespace cupola::runtime
