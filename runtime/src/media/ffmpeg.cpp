#include "media/ffmpeg.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace cupola::runtime::av {
namespace {

/// Only formats that name no other file or server, so that every node reads the same.
constexpr const char* containers =
    "mov,matroska,avi,mpeg,mpegts,mpegvideo,mxf,ogg,asf,gif,wav,w64,flac,mp3,aiff,image2,tiff_pipe,"
    "webp_pipe,dpx_pipe";

}  // namespace

void Free::operator()(AVFrame* frame) const { AV(av_frame_free)(&frame); }
void Free::operator()(AVPacket* packet) const { AV(av_packet_free)(&packet); }
void Free::operator()(AVCodecContext* codec) const { AV(avcodec_free_context)(&codec); }
void Free::operator()(SwsContext* scaler) const { SWS(sws_freeContext)(scaler); }
void Free::operator()(SwrContext* resampler) const { AV(swr_free)(&resampler); }

void Free::operator()(AVFormatContext* container) const {
  if (container->iformat != nullptr) return AV(avformat_close_input)(&container);
  AV(avio_closep)(&container->pb);
  AV(avformat_free_context)(container);
}

Owned<AVFrame> new_frame() { return Owned<AVFrame>(AV(av_frame_alloc)()); }

int checked(int code) {
  if (code >= 0) return code;
  std::array<char, AV_ERROR_MAX_STRING_SIZE> text{};
  AV(av_strerror)(code, text.data(), text.size());
  throw std::runtime_error(std::string("FFmpeg reports \"") + text.data() + '"');
}

Stream::Stream(std::filesystem::path file, AVMediaType type)
    : file_(std::move(file)), type_(type), packet_(AV(av_packet_alloc)()) {
  [[maybe_unused]] static const bool quiet = (AV(av_log_set_level)(AV_LOG_QUIET), true);
  open();
}

void Stream::open() {
  AVDictionary* options = nullptr;
  AV(av_dict_set)(&options, "format_whitelist", containers, 0);
  AV(av_dict_set)(&options, "protocol_whitelist", "file", 0);
  AV(av_dict_set)(&options, "pattern_type", "none", 0);
  AV(av_dict_set)(&options, "fflags", "+genpts", 0);
  AVFormatContext* opened = nullptr;
  const int code =
      AV(avformat_open_input)(&opened, ("file:" + file_.string()).c_str(), nullptr, &options);
  AV(av_dict_free)(&options);
  if (code == AVERROR_INVALIDDATA || code == AVERROR(EINVAL) || code == AVERROR_EOF)
    throw std::runtime_error("it is damaged, cut short, or no film, picture or sound");
  checked(code);
  container_.reset(opened);
  checked(AV(avformat_find_stream_info)(opened, nullptr));
  const auto best = [&](AVMediaType type) -> AVStream* {
    const int index = AV(av_find_best_stream)(opened, type, -1, -1, nullptr, 0);
    const bool is_cover =
        index >= 0 && (opened->streams[index]->disposition & AV_DISPOSITION_ATTACHED_PIC) != 0;
    return index < 0 || is_cover ? nullptr : opened->streams[index];
  };
  stream_ = best(type_);
  if (stream_ == nullptr) return;
  const AVStream* first = best(AVMEDIA_TYPE_VIDEO) != nullptr ? best(AVMEDIA_TYPE_VIDEO) : stream_;
  origin_s_ = first->start_time == AV_NOPTS_VALUE
                  ? 0
                  : static_cast<double>(first->start_time) * av_q2d(first->time_base);
  for (AVStream* other : std::span(opened->streams, opened->nb_streams))
    other->discard = other == stream_ ? AVDISCARD_DEFAULT : AVDISCARD_ALL;

  const AVCodec* decoder = AV(avcodec_find_decoder)(stream_->codecpar->codec_id);
  if (decoder == nullptr) throw std::runtime_error("FFmpeg has no decoder for it");
  codec_.reset(AV(avcodec_alloc_context3)(decoder));
  checked(AV(avcodec_parameters_to_context)(codec_.get(), stream_->codecpar));
  codec_->pkt_timebase = stream_->time_base;
  codec_->thread_count = 0;
  codec_->max_pixels = std::int64_t{display::max_image_side} * display::max_image_side;
  // A decoder that hides damage would leave each node with a guess of its own.
  if (type_ == AVMEDIA_TYPE_VIDEO) codec_->err_recognition = AV_EF_EXPLODE;
  checked(AV(avcodec_open2)(codec_.get(), decoder, nullptr));
  untouched_ = true;
}

double Stream::seconds_of(std::int64_t timestamp) const {
  return static_cast<double>(timestamp) * av_q2d(stream_->time_base) - origin_s_;
}

bool Stream::read_packet() {
  untouched_ = false;
  do {
    AV(av_packet_unref)(packet_.get());
    if (AV(av_read_frame)(container_.get(), packet_.get()) < 0) return false;
  } while (packet_->stream_index != stream_->index);
  return true;
}

double Stream::measure_end_s(double period_s) {
  const double claimed_s =
      static_cast<double>(std::max<std::int64_t>(container_->duration, 0)) / AV_TIME_BASE;
  if (!jump(std::max(0.0, claimed_s - 1))) open();
  const std::span streams(container_->streams, container_->nb_streams);
  for (AVStream* other : streams) other->discard = AVDISCARD_DEFAULT;
  double end_s = 0;
  double any_end_s = 0;
  for (; AV(av_read_frame)(container_.get(), packet_.get()) >= 0;
       AV(av_packet_unref)(packet_.get())) {
    if (packet_->pts == AV_NOPTS_VALUE) continue;
    const double time_s = static_cast<double>(packet_->pts) *
                              av_q2d(container_->streams[packet_->stream_index]->time_base) -
                          origin_s_;
    any_end_s = std::max(any_end_s, time_s);
    if (packet_->stream_index == stream_->index) end_s = std::max(end_s, time_s + period_s);
  }
  // With all of it far short of its claim, the rest has been lost.
  return std::max(end_s, any_end_s) > claimed_s - 2 ? end_s : claimed_s;
}

bool Stream::jump(double time_s) {
  untouched_ = false;
  AV(avcodec_flush_buffers)(codec_.get());
  return AV(av_seek_frame)(container_.get(), stream_->index,
                           std::llround((time_s + origin_s_) / av_q2d(stream_->time_base)),
                           AVSEEK_FLAG_BACKWARD) >= 0;
}

// Some containers land after the time, or on a frame that cannot be decoded alone.
void Stream::seek(double time_s) {
  held_.reset();
  if (untouched_ && time_s < 0.1) return;
  double back_s = 0;
  while (jump(std::max(0.0, time_s - back_s))) {
    Owned<AVFrame> frame = next();
    damaged_ = false;
    if (frame && frame->best_effort_timestamp != AV_NOPTS_VALUE &&
        seconds_of(frame->best_effort_timestamp) <= std::max(time_s, 0.0) + 1e-6) {
      held_ = std::move(frame);
      return;
    }
    if (back_s >= time_s) break;
    back_s = 2 * back_s + 0.5;
  }
  open();
  if (!exists()) throw std::runtime_error("it has changed since it was opened");
}

Owned<AVFrame> Stream::next() {
  if (held_) return std::move(held_);
  Owned<AVFrame> frame = new_frame();
  for (int since_the_end = 0; since_the_end < 100;) {
    const int code = AV(avcodec_receive_frame)(codec_.get(), frame.get());
    if (code >= 0) return frame;
    if (code == AVERROR_EOF) break;
    damaged_ = damaged_ || code != AVERROR(EAGAIN);
    const bool more = read_packet();
    since_the_end += more ? 0 : 1;
    const int sent = AV(avcodec_send_packet)(codec_.get(), more ? packet_.get() : nullptr);
    damaged_ = damaged_ || (sent < 0 && sent != AVERROR_EOF);
  }
  return nullptr;
}

}  // namespace cupola::runtime::av
