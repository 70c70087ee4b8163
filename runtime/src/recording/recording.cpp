#include "cupola/runtime/recording.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "cupola/net/detail/bytes.hpp"

#include "content/bundle_bytes.hpp"
#include "recording/format.hpp"

namespace cupola::runtime {

using net::detail::ByteReader;
using recording::read_record;
using recording::Tag;

Recording::Recording(const std::filesystem::path& file) : name_(file.string()) {
  if (!std::filesystem::is_regular_file(file))
    throw display::InputError({name_}, "there is no such file.");
  file_.open(file, std::ios::binary);
  if (!file_) throw display::InputError({name_}, "cannot read it.");
  try {
    read_header();
    read_index();
  } catch (const net::detail::Malformed& malformed) {
    throw display::InputError({name_}, fmt::format("a record is unusable: {}.", malformed.what()));
  }
}

void Recording::read_header() {
  std::array<char, 12> start{};
  if (!file_.read(start.data(), start.size()) ||
      std::string_view(start.data(), recording::magic.size()) != recording::magic)
    throw display::InputError({name_},
                              "this is not a recording. Make one with cupola run --record.");
  const auto version = ByteReader(std::as_bytes(std::span(start).last(4))).get<std::uint32_t>();
  if (version != recording::version) {
    throw display::InputError(
        {name_},
        fmt::format("it has format {}, and this Cupola reads format {}. Use a newer Cupola.",
                    version, recording::version));
  }
  const auto record = read_record(file_);
  if (!record || record->tag != Tag::scene)
    throw display::InputError({name_}, "it is cut short or damaged before its first frame.");
  ByteReader in(record->payload);
  any_weather_ = in.get<std::uint8_t>() != 0;
  scene_ = get_bundle(in);
  in.expect_end();
}

void Recording::read_index() {
  std::streamoff offset = file_.tellg();
  for (; const auto record = read_record(file_); offset = file_.tellg()) {
    if (record->tag == Tag::piece) {
      pieces_.push_back(offset);
      continue;
    }
    if (record->tag != Tag::key && (record->tag != Tag::delta || frames_.empty())) break;
    ByteReader in(record->payload);
    const auto number = in.get<std::uint64_t>();
    // Every delta starts with its time.
    const auto time_s = in.get<double>();
    if (!(std::abs(time_s) < 1e12) || (!frames_.empty() && time_s < frames_.back().time_s)) break;
    frames_.push_back(
        {offset, time_s, number, record->tag == Tag::key ? size() : frames_.back().key});
  }
  if (frames_.empty())
    throw display::InputError({name_}, "it is cut short or damaged before its first frame.");
  file_.clear();
  if (const std::streamoff lost = file_.seekg(0, std::ios::end).tellg() - offset; lost > 0) {
    warnings_.push_back(
        display::located({name_}, fmt::format("it is cut short or damaged after {} frames, which "
                                              "will be replayed. Its last {} bytes are left out.",
                                              size(), lost)));
  }
}

Bundle Recording::unpack(const net::Store& store) {
  std::size_t first = 0;
  for (const BundleFile& file : scene_.files) {
    const auto supply = [&](std::uint64_t offset) {
      const std::size_t piece = first + offset / recording::piece_bytes;
      auto record =
          piece < pieces_.size() ? read_record(file_.seekg(pieces_[piece])) : std::nullopt;
      const auto skip = static_cast<std::ptrdiff_t>(offset % recording::piece_bytes);
      if (!record || std::ssize(record->payload) <= skip)
        throw display::InputError({name_}, "its copy of " + file.path.string() + " is cut short.");
      return net::Bytes(record->payload.begin() + skip, record->payload.end());
    };
    if (!store.has(file.id)) store.receive(file.id, supply);
    first += (file.id.size + recording::piece_bytes - 1) / recording::piece_bytes;
  }
  return scene_;
}

std::size_t Recording::index_at(double time_s) const {
  const auto after = std::ranges::upper_bound(frames_, time_s, {}, &Entry::time_s);
  return static_cast<std::size_t>(std::max(after - frames_.begin(), std::ptrdiff_t{1}) - 1);
}

const SceneState& Recording::state(std::size_t index) {
  const std::size_t key = frames_.at(index).key;
  for (std::size_t next = at_ >= key && at_ <= index ? *at_ + 1 : key; next <= index;
       at_ = next++) {
    at_.reset();
    const auto record = read_record(file_.seekg(frames_[next].offset));
    if (!record) throw display::InputError({name_}, "it has changed since it was opened.");
    if (next == key) state_ = {};
    try {
      apply_delta(state_, std::span(record->payload).subspan(sizeof(std::uint64_t)));
    } catch (const std::runtime_error& error) {
      throw display::InputError({name_}, fmt::format("at frame {}, {}", next, error.what()));
    }
  }
  return state_;
}

}  // namespace cupola::runtime
