#include "media/footage.hpp"

#include <algorithm>
#include <cstring>
#include <deque>
#include <fstream>
#include <future>
#include <thread>

#include <fmt/core.h>

#include "cupola/display/detail/file_scope.hpp"
#include "cupola/display/detail/files.hpp"

#include "media/film.hpp"

namespace cupola::runtime {
namespace {

namespace fs = std::filesystem;

constexpr std::uint64_t max_image_bytes = std::uint64_t{1} << 30;

bool ends_in(const fs::path& file, std::string_view endings) {
  return file.has_extension() &&
         endings.find(display::detail::extension_of(file) + ' ') != std::string_view::npos;
}

bool needs_no_ffmpeg(const fs::path& file) { return ends_in(file, ".png .jpg .jpeg .tga .bmp "); }

struct NumberPlace {
  std::string before;
  std::size_t digits = 0;
  std::string after;
};

std::optional<NumberPlace> number_place(const fs::path& path) {
  const std::string name = path.filename();
  if (const std::size_t at = name.find("##"); at != std::string::npos) {
    const std::size_t end = std::min(name.find_first_not_of('#', at), name.size());
    return NumberPlace{name.substr(0, at), end - at, name.substr(end)};
  }
  const std::size_t at = name.rfind('%');
  const std::size_t end = name.find_first_not_of("0123456789", at + 1);
  if (at == std::string::npos || end > at + 3 || name[end] != 'd') return {};
  return NumberPlace{name.substr(0, at), std::strtoul(&name[at + 1], nullptr, 10),
                     name.substr(end + 1)};
}

/// Several images are decoded at once, since one takes longer than it is shown for.
class Sequence : public FrameSource {
 public:
  explicit Sequence(const Footage& footage) : footage_(footage) {}

  void seek(double time_s) override {
    coming_.clear();
    next_ = static_cast<std::size_t>(
        std::min(time_s * footage_.rate_hz, static_cast<double>(footage_.sequence.size() - 1)));
  }

  std::optional<TimedFrame> next() override {
    const unsigned at_once = std::clamp(std::thread::hardware_concurrency() / 2, 1U, 16U);
    while (coming_.size() < at_once && next_ < footage_.sequence.size())
      coming_.push_back(std::async(std::launch::async, &Sequence::read, this, next_++));
    if (coming_.empty()) return {};
    TimedFrame frame = coming_.front().get();
    coming_.pop_front();
    return frame;
  }

 private:
  TimedFrame read(std::size_t index) const {
    const double start_s = static_cast<double>(index) / footage_.rate_hz;
    const MediaFile& file = footage_.sequence[index];
    try {
      return {start_s, read_still(file)};
    } catch (const std::runtime_error& error) {
      return {start_s, nullptr, file.name.string() + ": " + error.what()};
    }
  }

  const Footage& footage_;
  std::size_t next_ = 0;
  std::deque<std::future<TimedFrame>> coming_;
};

}  // namespace

SharedFrame frame_of(display::Picture picture) {
  MediaFrame frame;
  for (glm::u8vec4& pixel : picture.pixels) {
    if (pixel.a == 255) continue;
    frame.opaque = false;
    pixel = {(glm::ivec3(pixel) * int{pixel.a} + 127) / 255, pixel.a};
  }
  const auto kept = std::make_shared<const display::Picture>(std::move(picture));
  frame.planes = {{kept->pixels.data(), kept->size, kept->size.x}};
  frame.owner = kept;
  return std::make_shared<const MediaFrame>(std::move(frame));
}

std::unique_ptr<FrameSource> open_frames(const Footage& footage, double duration_s) {
  if (footage.film) return open_film(*footage.film, duration_s);
  return std::make_unique<Sequence>(footage);
}

SharedFrame read_still(const MediaFile& file) {
  const display::detail::FileStamp stamp = display::detail::stamp_of(file.real);
  if (!stamp.exists) throw std::runtime_error("there is no such file");
  if (!needs_no_ffmpeg(file.name)) {
    const std::optional<TimedFrame> first = open_film(file, 0)->next();
    if (!first || !first->frame) throw std::runtime_error("it is damaged or cut short");
    return first->frame;
  }
  if (stamp.size > max_image_bytes) throw std::runtime_error("it is larger than 1 GiB");
  std::string bytes(stamp.size, '\0');
  if (!std::ifstream(file.real, std::ios::binary).read(bytes.data(), std::ssize(bytes)))
    throw std::runtime_error("it cannot be read");
  return frame_of(display::decode_picture(bytes));
}

bool is_image(const fs::path& file) {
  return needs_no_ffmpeg(file) || ends_in(file, ".tif .tiff .webp .dpx ");
}

bool is_film_or_sound(const fs::path& file) {
  return ends_in(file,
                 ".mp4 .m4v .mov .mkv .webm .avi .mpg .mpeg .m2v .ts .m2ts .mts .mxf .ogv .wmv "
                 ".gif ") ||
         is_sound(file);
}

bool is_sound(const fs::path& file) {
  return ends_in(file, ".wav .flac .mp3 .ogg .opus .m4a .aif .aiff ");
}

bool is_pattern(const fs::path& path) { return number_place(path).has_value(); }

fs::path numbered(const fs::path& pattern, std::uint64_t number) {
  const NumberPlace place = number_place(pattern).value();
  return pattern.parent_path() / fmt::format("{}{:0{}}{}", place.before, number,
                                             std::max<std::size_t>(place.digits, 1), place.after);
}

std::vector<fs::path> list_sequence(const fs::path& path, bool shared) {
  const std::optional<NumberPlace> place = number_place(path);
  const fs::path directory = place ? path.parent_path() : path;
  const fs::path where = directory.empty() ? "." : directory;
  std::vector<fs::path> names;
  if (const auto* scope = display::detail::FileScope::current();
      !shared && scope != nullptr && scope->stands_in()) {
    names = scope->list(where);
  } else {
    std::error_code error;
    for (fs::directory_iterator entry(where, error), end; entry != end; entry.increment(error))
      names.push_back(entry->path().filename());
  }
  std::erase_if(names, [&](const fs::path& entry) {
    const std::string& name = entry.native();
    if (!place) return name.starts_with('.') || !is_image(entry);
    return name.size() <= place->before.size() + place->after.size() ||
           !name.starts_with(place->before) || !name.ends_with(place->after) ||
           name.find_first_not_of("0123456789", place->before.size()) <
               name.size() - place->after.size();
  });
  std::ranges::sort(names, [](const fs::path& a, const fs::path& b) {
    return strverscmp(a.c_str(), b.c_str()) < 0;
  });
  for (fs::path& name : names) name = directory / name;
  return names;
}

}  // namespace cupola::runtime
