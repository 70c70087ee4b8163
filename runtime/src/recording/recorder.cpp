#include "recording/recorder.hpp"

#include <fstream>

#include <spdlog/spdlog.h>

#include "cupola/net/detail/bytes.hpp"

#include "content/bundle_bytes.hpp"
#include "recording/format.hpp"
#include "scene/built_in.hpp"

namespace cupola::runtime {
namespace {

namespace fs = std::filesystem;
using recording::framed;
using recording::Tag;

/// A seek reads at most this many frames.
constexpr std::uint64_t key_interval = 240;
constexpr std::size_t most_waiting_bytes = std::size_t{256} << 20;

}  // namespace

Recorder::Recorder(fs::path file, Bundle scene, bool any_weather, std::optional<net::Store> store)
    : path_(std::move(file)),
      scene_(std::move(scene)),
      any_weather_(any_weather),
      store_(std::move(store)),
      writer_([this](const std::stop_token& stop) { work(stop); }) {}

void Recorder::append(std::uint64_t frame, const SceneState& state) {
  const bool is_key = count_++ % key_interval == 0;
  if (is_key) last_ = {};
  net::Bytes payload;
  net::detail::ByteWriter(payload).put(frame);
  std::ranges::copy(encode_delta(last_, state), std::back_inserter(payload));
  last_ = state;
  net::Bytes record = framed(is_key ? Tag::key : Tag::delta, payload);
  const std::scoped_lock guard(mutex_);
  if (waiting_bytes_ > most_waiting_bytes) give_up("the disk cannot keep up.");
  if (ended_) return;
  waiting_bytes_ += record.size();
  waiting_.push_back(std::move(record));
  changed_.notify_one();
}

void Recorder::give_up(std::string_view why) {
  if (!std::exchange(ended_, true))
    spdlog::error("the recording ends here, and the show goes on: {}", why);
}

void Recorder::work(const std::stop_token& stop) {
  std::unique_lock guard(mutex_, std::defer_lock);
  try {
    open();
    write_scene();
    guard.lock();
    while (changed_.wait(guard, stop, [&] { return !waiting_.empty(); })) {
      const net::Bytes record = std::move(waiting_.front());
      waiting_.pop_front();
      waiting_bytes_ -= record.size();
      guard.unlock();
      file_->write(record);
      // A power cut then loses seconds at the most.
      if (static_cast<Tag>(record.front()) == Tag::key) file_->sync();
      guard.lock();
    }
  } catch (const std::exception& error) {
    if (!guard) guard.lock();
    give_up(error.what());
  }
}

void Recorder::open() {
  const fs::path wanted = path_;
  for (int number = 2; !file_; ++number) {
    try {
      file_.emplace(path_, "wx");
    } catch (const std::runtime_error&) {
      if (!fs::exists(fs::symlink_status(path_))) throw;
      path_.replace_filename(
          fmt::format("{}.{}{}", wanted.stem().string(), number, wanted.extension().string()));
    }
  }
  spdlog::info("recording to {}", path_.string());
}

void Recorder::write_scene() {
  // The demo is written out like any other scene, since a later release may have another.
  const bool is_demo = scene_.main.empty();
  const auto demo = std::as_bytes(std::span(built_in_file(demo_file)));
  if (is_demo) {
    scene_.main = fs::path("/") / demo_file;
    scene_.files = {{scene_.main, {net::digest_of(demo), demo.size()}}};
  }
  net::Bytes bytes;
  net::detail::ByteWriter out(bytes);
  out.put(any_weather_);
  put_bundle(out, scene_);
  file_->write(recording::magic);
  file_->write(std::as_bytes(std::span(&recording::version, 1)));
  file_->write(framed(Tag::scene, bytes));
  if (is_demo) return file_->write(framed(Tag::piece, demo));

  for (const BundleFile& file : scene_.files) {
    const bool stored = store_ && store_->has(file.id);
    if (!stored && net::identify(file.path) != file.id)
      throw std::runtime_error(file.path.string() + " has changed since it was loaded.");
    std::ifstream source(stored ? store_->path_of(file.id.digest) : file.path, std::ios::binary);
    for (std::uint64_t done = 0; done < file.id.size; done += bytes.size()) {
      bytes.resize(std::min<std::uint64_t>(recording::piece_bytes, file.id.size - done));
      if (!source.read(reinterpret_cast<char*>(bytes.data()), std::ssize(bytes)))
        throw std::runtime_error("cannot read " + file.path.string() + '.');
      file_->write(framed(Tag::piece, bytes));
    }
  }
}

}  // namespace cupola::runtime
