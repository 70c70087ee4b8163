#pragma once

#include <string>

namespace cupola::display {

/// An OpenGL 4.5 core context. It is current on one thread at a time, and may pass between them.
class Context {
 public:
  Context() = default;
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;
  virtual ~Context() = default;

  virtual void make_current() const = 0;
  /// Leaves this thread with no context, so that another can take this one.
  virtual void release() const = 0;
};

/// What the current context's driver says of itself.
struct Driver {
  std::string version;
  std::string renderer;
};

[[nodiscard]] Driver current_driver();

}  // namespace cupola::display
