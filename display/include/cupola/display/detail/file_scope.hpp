#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace cupola::display::detail {

/// Enough about a file to tell that it has been edited, replaced or removed.
struct FileStamp {
  bool exists = false;  ///< As a regular file.
  std::uint64_t size = 0;
  std::uint64_t inode = 0;
  std::int64_t changed_ns = 0;

  bool operator==(const FileStamp&) const = default;
};

[[nodiscard]] FileStamp stamp_of(const std::filesystem::path& path);

using FileStamps = std::map<std::filesystem::path, FileStamp>;

/// While it lives, it sees every file that a reader on this thread asks for. It either notes which
/// they are, or stands other files in for them. So a rig or a scene can be read on another machine
/// just as it was here, with no reader knowing.
class FileScope {
 public:
  using StandIns = std::map<std::filesystem::path, std::filesystem::path>;

  FileScope();
  /// Readers find the keys, and nothing else. Each has the content of the file that it maps to.
  explicit FileScope(const StandIns& stand_ins);
  FileScope(const FileScope&) = delete;
  FileScope& operator=(const FileScope&) = delete;
  ~FileScope();

  /// Null outside any scope.
  [[nodiscard]] static FileScope* current();

  /// By absolute path, each as it was when first asked for. Missing ones are among them.
  [[nodiscard]] FileStamps& asked_for() { return asked_for_; }

  [[nodiscard]] bool stands_in() const { return stand_ins_.has_value(); }
  /// The real file to open. Empty if there is none.
  [[nodiscard]] std::filesystem::path resolve(const std::filesystem::path& path);
  /// The names in a directory of stand-ins.
  [[nodiscard]] std::vector<std::filesystem::path> list(
      const std::filesystem::path& directory) const;

 private:
  FileScope* outer_;
  std::optional<StandIns> stand_ins_;
  FileStamps asked_for_;
};

/// Where a reader is to open `path`: itself, unless a scope says otherwise.
[[nodiscard]] std::filesystem::path real_file(const std::filesystem::path& path);

/// Whether a reader would find a regular file.
[[nodiscard]] bool is_file(const std::filesystem::path& path);

}  // namespace cupola::display::detail
