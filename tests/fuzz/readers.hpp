#pragma once

#include <functional>
#include <ostream>
#include <string>
#include <vector>

#include "files/source_file.hpp"

namespace cupola::test {

struct Reader {
  std::string name;
  std::string file;  ///< What the sample would be called.
  bool text = true;
  std::string sample;
  std::function<std::string(const display::SourceFile&)> summarise;

  /// A summary of what the bytes hold, equal for files that mean the same. Throws `InputError`.
  [[nodiscard]] std::string read(std::string bytes) const {
    return summarise({file, std::move(bytes)});
  }

  friend std::ostream& operator<<(std::ostream& out, const Reader& reader) {
    return out << reader.name;
  }
};

[[nodiscard]] const std::vector<Reader>& readers();
[[nodiscard]] const Reader& reader_called(const std::string& name);

/// A PFM file of `width` by `height` samples, given in the order of the file.
[[nodiscard]] std::string pfm_of(int width, int height, const std::vector<float>& values);

/// An MPCDI manifest with one region of 40x30 called "r". Its arguments are XML.
[[nodiscard]] std::string manifest_of(const std::string& profile, const std::string& region,
                                      const std::string& files);

}  // namespace cupola::test
