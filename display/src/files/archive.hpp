#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "files/source_file.hpp"

struct zip;

namespace cupola::display {

/// A zip file in memory. Nothing is ever unpacked to disk.
class Archive {
 public:
  [[nodiscard]] static bool is_zip(std::string_view bytes) { return bytes.starts_with("PK"); }

  /// Throws `InputError`, also for members that would expand beyond the limits.
  explicit Archive(SourceFile file);

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

  /// The member of this path, or else of this file name, in any case. Throws `InputError`.
  [[nodiscard]] std::optional<SourceFile> read(std::string name,
                                               std::size_t max_bytes = max_source_bytes) const;

 private:
  std::unique_ptr<const SourceFile> file_;  ///< libzip keeps a pointer to its bytes.
  std::unique_ptr<zip, void (*)(zip*)> zip_;
  std::vector<std::string> names_;
};

/// The bytes of a zip file with these members, whose paths are their names.
[[nodiscard]] std::string zipped(const std::vector<SourceFile>& members,
                                 std::string_view comment = "");

}  // namespace cupola::display
