#pragma once

#include <utility>

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/pixdesc.h>
#include <libswresample/swresample.h>
#include <libswscale/swscale.h>
}

#include "media/film.hpp"
#include "site/library.hpp"

// libavformat brings libavcodec, libavutil and libswresample with it.
#define AV(function) \
  CUPOLA_LAZY("libavformat.so." AV_STRINGIFY(LIBAVFORMAT_VERSION_MAJOR), function)
#define SWS(function) CUPOLA_LAZY("libswscale.so." AV_STRINGIFY(LIBSWSCALE_VERSION_MAJOR), function)

namespace cupola::runtime::av {

struct Free {
  void operator()(AVFrame* frame) const;
  void operator()(AVPacket* packet) const;
  void operator()(AVCodecContext* codec) const;
  void operator()(AVFormatContext* container) const;
  void operator()(SwsContext* scaler) const;
  void operator()(SwrContext* resampler) const;
};

template <typename T>
using Owned = std::unique_ptr<T, Free>;

[[nodiscard]] Owned<AVFrame> new_frame();

/// Throws `std::runtime_error` for one of FFmpeg's error codes.
int checked(int code);

/// The decoded frames of a file's main picture or sound. Its times are from the first picture.
class Stream {
 public:
  Stream(std::filesystem::path file, AVMediaType type);

  [[nodiscard]] bool exists() const { return stream_ != nullptr; }
  [[nodiscard]] AVFormatContext& container() const { return *container_; }
  [[nodiscard]] AVStream& facts() const { return *stream_; }
  [[nodiscard]] double seconds_of(std::int64_t timestamp) const;
  /// By its last packets, for containers that do not say.
  [[nodiscard]] double measure_end_s(double period_s);

  /// The next frame will start no later than then, if any does.
  void seek(double time_s);
  /// Null at the end.
  [[nodiscard]] Owned<AVFrame> next();
  /// Whether the decoder has refused anything since the last call.
  [[nodiscard]] bool take_damage() { return std::exchange(damaged_, false); }

 private:
  void open();
  [[nodiscard]] bool jump(double time_s);
  [[nodiscard]] bool read_packet();

  std::filesystem::path file_;
  AVMediaType type_;
  Owned<AVFormatContext> container_;
  AVStream* stream_ = nullptr;
  Owned<AVCodecContext> codec_;
  Owned<AVPacket> packet_;
  Owned<AVFrame> held_;
  double origin_s_ = 0;
  bool untouched_ = true;
  bool damaged_ = false;
};

}  // namespace cupola::runtime::av
