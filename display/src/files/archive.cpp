#include "files/archive.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <utility>

#include <fmt/core.h>
#include <zip.h>

namespace cupola::display {
namespace {

constexpr zip_int64_t max_members = 4096;
/// A small package may expand to the first; a large one by the ratio. A blank 8K blend map is the
/// most that a real one expands.
constexpr std::uint64_t free_expansion_bytes = std::uint64_t{256} << 20;
constexpr std::uint64_t max_expansion_ratio = 200;

std::string file_name(const std::string& path) {
  return lower_case(path.substr(path.find_last_of("/\\") + 1));
}

}  // namespace

Archive::Archive(SourceFile file)
    : file_(std::make_unique<SourceFile>(std::move(file))), zip_(nullptr, zip_discard) {
  zip_error_t error;
  zip_error_init(&error);
  zip_source_t* source =
      zip_source_buffer_create(file_->bytes.data(), file_->bytes.size(), 0, &error);
  zip_.reset(zip_open_from_source(source, ZIP_RDONLY, &error));
  const std::string cause = zip_error_strerror(&error);
  zip_error_fini(&error);
  if (!zip_) {
    zip_source_free(source);
    file_->fail(0, fmt::format("this zip file is damaged or cut short: {}.", cause));
  }
  const zip_int64_t count = zip_get_num_entries(zip_.get(), 0);
  if (count > max_members)
    file_->fail(0, fmt::format("it has {} members, and the limit is {}.", count, max_members));
  std::uint64_t room = std::max(free_expansion_bytes, max_expansion_ratio * file_->bytes.size());
  for (zip_uint64_t i = 0; std::cmp_less(i, count); ++i) {
    zip_stat_t member;
    if (zip_stat_index(zip_.get(), i, 0, &member) != 0)
      file_->fail(0, "this zip file's directory is damaged.");
    if (member.size > room) {
      file_->fail(0, fmt::format("\"{}\" claims {} bytes, beyond the limit: a package may expand "
                                 "to {} MiB, or {} times its size.",
                                 excerpt(member.name), member.size, free_expansion_bytes >> 20,
                                 max_expansion_ratio));
    }
    room -= member.size;
    names_.emplace_back(member.name);
  }
}

std::optional<SourceFile> Archive::read(std::string name, std::size_t max_bytes) const {
  std::ranges::replace(name, '\\', '/');
  auto found = std::ranges::find(names_, lower_case(name), lower_case);
  if (found == names_.end()) found = std::ranges::find(names_, file_name(name), file_name);
  if (found == names_.end()) return {};
  const auto index = static_cast<zip_uint64_t>(found - names_.begin());

  SourceFile member{file_->path.string() + '/' + *found, {}};
  zip_stat_t declared;
  zip_stat_index(zip_.get(), index, 0, &declared);
  if (declared.size > max_bytes)
    member.fail(0, fmt::format("it has {} bytes, and the limit is {} MiB.", declared.size,
                               max_bytes >> 20));
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> stream(
      zip_fopen_index(zip_.get(), index, 0), zip_fclose);
  if (!stream) member.fail(0, fmt::format("cannot unpack it: {}.", zip_strerror(zip_.get())));
  // It grows only with what really unpacks, and no further than it declared.
  std::array<char, 65536> block{};
  for (zip_int64_t count = 0; (count = zip_fread(stream.get(), block.data(), block.size())) != 0;) {
    if (count < 0)
      member.fail(0, fmt::format("cannot unpack it: {}.", zip_file_strerror(stream.get())));
    member.bytes.append(block.data(), static_cast<std::size_t>(count));
    if (member.bytes.size() > declared.size)
      member.fail(0, "it unpacks to more than the zip file says.");
  }
  return member;
}

std::string zipped(const std::vector<SourceFile>& members, std::string_view comment) {
  const std::unique_ptr<zip_source_t, void (*)(zip_source_t*)> buffer(
      zip_source_buffer_create(nullptr, 0, 0, nullptr), zip_source_free);
  zip_t* archive = zip_open_from_source(buffer.get(), ZIP_TRUNCATE, nullptr);
  if (archive == nullptr) throw std::bad_alloc();
  zip_source_keep(buffer.get());
  bool sound = zip_set_archive_comment(archive, comment.data(),
                                       static_cast<zip_uint16_t>(comment.size())) == 0;
  for (const SourceFile& member : members) {
    zip_source_t* source = zip_source_buffer(archive, member.bytes.data(), member.bytes.size(), 0);
    const zip_int64_t index = zip_file_add(archive, member.path.c_str(), source, ZIP_FL_ENC_UTF_8);
    // Floats hardly compress, so the fastest level does as well as any.
    sound =
        sound && index >= 0 &&
        zip_set_file_compression(archive, static_cast<zip_uint64_t>(index), ZIP_CM_DEFLATE, 1) == 0;
  }
  zip_stat_t whole;
  if (!sound || zip_close(archive) != 0 || zip_source_stat(buffer.get(), &whole) != 0 ||
      zip_source_open(buffer.get()) != 0) {
    throw std::runtime_error("cannot pack the zip file, probably for lack of memory.");
  }
  std::string bytes(whole.size, '\0');
  zip_source_read(buffer.get(), bytes.data(), bytes.size());
  zip_source_close(buffer.get());
  return bytes;
}

}  // namespace cupola::display
