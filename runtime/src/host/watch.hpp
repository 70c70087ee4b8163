#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

namespace cupola::runtime {

/// Tells the operator about one input: when it comes and goes, and what is wrong with it. However
/// much is wrong, the log stays short.
class Watch {
 public:
  /// `when_silent` completes "It has gone silent, so ...". With none, silence is no news.
  Watch(std::string name, std::string when_silent)
      : name_(std::move(name)), when_silent_(std::move(when_silent)) {}
  Watch(const Watch&) = delete;
  Watch& operator=(const Watch&) = delete;
  /// Logs how often each thing was said.
  ~Watch();

  /// True if that ends a silence, or is the first that is heard.
  bool hear(double time_s);
  /// Once a frame.
  void look(double now_s);
  [[nodiscard]] bool is_live() const { return live_; }

  /// Logs the sentence the first time, and counts it after that.
  void warn(const std::string& what, std::uint64_t times = 1);
  /// For what stays so from frame to frame, and is not worth counting.
  void note(const std::string& what);
  void refuse(const std::string& why) { warn("a datagram is ignored, since " + why); }

  void count_dropped(std::uint64_t total);

 private:
  std::string name_;
  std::string when_silent_;
  std::optional<double> heard_s_;
  int frames_unheard_ = 0;
  bool live_ = false;
  std::uint64_t dropped_ = 0;
  std::map<std::string, std::uint64_t> counts_;
};

}  // namespace cupola::runtime
