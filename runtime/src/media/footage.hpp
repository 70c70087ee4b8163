#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cupola/display/image.hpp"

namespace cupola::runtime {

/// A decoded picture, top row first: one plane of RGBA with its alpha multiplied in, or three of
/// luma and chroma, which the GPU turns into colour.
struct MediaFrame {
  struct Plane {
    const void* samples = nullptr;
    glm::ivec2 size{0};
    int row_pixels = 0;
  };
  std::vector<Plane> planes;
  bool wide = false;  ///< Samples have 16 bits.
  bool opaque = true;
  glm::mat4x3 rgb_from_samples{1};
  glm::vec2 chroma_scale{1};  ///< From a place in the luma plane to the same in the others.
  glm::vec2 chroma_shift{0};
  std::shared_ptr<const void> owner;
};

using SharedFrame = std::shared_ptr<const MediaFrame>;

[[nodiscard]] SharedFrame frame_of(display::Picture picture);

/// A file as the user knows it, and where it really is on this machine.
struct MediaFile {
  std::filesystem::path name;
  std::filesystem::path real;
};

/// What a layer shows: a still, a film, or images in turn. With none of them it is black.
struct Footage {
  std::string name;     ///< For messages.
  glm::dvec2 shape{1};  ///< As it is meant to be seen, in pixels of its height.
  double rate_hz = 0;
  SharedFrame still{};
  std::optional<MediaFile> film{};
  std::vector<MediaFile> sequence{};

  [[nodiscard]] bool moves() const { return film || !sequence.empty(); }
};

struct TimedFrame {
  double start_s = 0;
  SharedFrame frame{};    ///< Null for black.
  std::string trouble{};  ///< Why, with the file's name.
};

/// Gives the frames of moving footage in order. Its calls throw `std::runtime_error` with a clause.
class FrameSource {
 public:
  FrameSource() = default;
  FrameSource(const FrameSource&) = delete;
  FrameSource& operator=(const FrameSource&) = delete;
  virtual ~FrameSource() = default;

  /// The next frame will be the one that shows then, or an earlier one.
  virtual void seek(double time_s) = 0;
  /// Nothing at the end.
  [[nodiscard]] virtual std::optional<TimedFrame> next() = 0;
};

/// `footage` must outlive it.
[[nodiscard]] std::unique_ptr<FrameSource> open_frames(const Footage& footage, double duration_s);

/// Throws `std::runtime_error` with a clause.
[[nodiscard]] SharedFrame read_still(const MediaFile& file);

/// By its name alone.
[[nodiscard]] bool is_image(const std::filesystem::path& file);
[[nodiscard]] bool is_film_or_sound(const std::filesystem::path& file);
[[nodiscard]] bool is_sound(const std::filesystem::path& file);

/// Whether the name has a place for a number: "%05d" or "#####".
[[nodiscard]] bool is_pattern(const std::filesystem::path& path);
[[nodiscard]] std::filesystem::path numbered(const std::filesystem::path& pattern,
                                             std::uint64_t number);

/// The images of a directory or a pattern, in the order of their numbers. Gaps are closed.
/// If they are `shared`, and so in no bundle, a follower too looks on its own disk.
[[nodiscard]] std::vector<std::filesystem::path> list_sequence(const std::filesystem::path& path,
                                                               bool shared);

}  // namespace cupola::runtime
