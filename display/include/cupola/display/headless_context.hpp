#pragma once

#include "cupola/display/context.hpp"

namespace cupola::display {

/// A context with no window and no X server. It starts current on the thread that made it.
class HeadlessContext : public Context {
 public:
  /// Throws `std::runtime_error`, saying what the driver offers instead.
  HeadlessContext();
  ~HeadlessContext() override;

  void make_current() const override;
  void release() const override;

 private:
  void* display_ = nullptr;
  void* context_ = nullptr;
};

}  // namespace cupola::display
