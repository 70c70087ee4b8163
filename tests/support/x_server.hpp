#pragma once

#include "cupola/display/image.hpp"

#include "support/process.hpp"

namespace cupola::test {

/// An Xvfb of the test's own. Failures throw `std::runtime_error`.
class XServer {
 public:
  explicit XServer(glm::ivec2 size);
  XServer(const XServer&) = delete;
  XServer& operator=(const XServer&) = delete;
  ~XServer();

  /// As for DISPLAY.
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] display::Picture screenshot() const;

 private:
  glm::ivec2 size_;
  Process process_;
  std::string name_;
};

}  // namespace cupola::test
