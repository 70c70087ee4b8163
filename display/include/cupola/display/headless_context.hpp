#pragma once

namespace cupola::display {

/// An OpenGL 4.5 core context with no window and no X server, current on the thread that made it.
class HeadlessContext {
 public:
  /// Throws `std::runtime_error`, saying what the driver offers instead.
  HeadlessContext();
  HeadlessContext(const HeadlessContext&) = delete;
  HeadlessContext& operator=(const HeadlessContext&) = delete;
  ~HeadlessContext();

 private:
  void* display_ = nullptr;
  void* context_ = nullptr;
};

}  // namespace cupola::display
