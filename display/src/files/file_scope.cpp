#include "cupola/display/detail/file_scope.hpp"

#include <algorithm>
#include <utility>

#include <sys/stat.h>

namespace cupola::display::detail {
namespace {

namespace fs = std::filesystem;

// Readers ask for files from deep within Assimp's callbacks too, where no argument could reach.
thread_local FileScope* innermost = nullptr;

fs::path key_of(const fs::path& path) {
  std::error_code ignored;
  return fs::absolute(path, ignored).lexically_normal();
}

}  // namespace

FileStamp stamp_of(const fs::path& path) {
  struct stat found {};
  if (stat(path.c_str(), &found) != 0 || !S_ISREG(found.st_mode)) return {};
  return {true, static_cast<std::uint64_t>(found.st_size), found.st_ino,
          found.st_ctim.tv_sec * 1'000'000'000 + found.st_ctim.tv_nsec};
}

FileScope::FileScope() : outer_(std::exchange(innermost, this)) {}

FileScope::FileScope(const StandIns& stand_ins) : FileScope() {
  stand_ins_.emplace();
  for (const auto& [path, file] : stand_ins) stand_ins_->emplace(key_of(path), file);
}

FileScope::~FileScope() { innermost = outer_; }

FileScope* FileScope::current() { return innermost; }

fs::path FileScope::resolve(const fs::path& path) {
  if (stand_ins_) {
    const auto found = stand_ins_->find(key_of(path));
    return found != stand_ins_->end() ? found->second : fs::path();
  }
  std::error_code ignored;
  asked_for_.emplace(fs::absolute(path, ignored), stamp_of(path));
  return path;
}

std::vector<fs::path> FileScope::list(const fs::path& directory) const {
  const fs::path within = key_of(directory / "");
  std::vector<fs::path> names;
  for (auto entry = stand_ins_->lower_bound(within);
       entry != stand_ins_->end() && entry->first.native().starts_with(within.native()); ++entry) {
    const fs::path name = *entry->first.lexically_relative(within).begin();
    if (names.empty() || names.back() != name) names.push_back(name);
  }
  return names;
}

fs::path real_file(const fs::path& path) {
  return innermost != nullptr ? innermost->resolve(path) : path;
}

bool is_file(const fs::path& path) { return stamp_of(real_file(path)).exists; }

}  // namespace cupola::display::detail
