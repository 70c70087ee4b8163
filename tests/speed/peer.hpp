#pragma once

#include <memory>

#include "speed/flight.hpp"

namespace cupola::speed {

/// OpenSceneGraph, drawing a generated city for a rig's one wall or dome master in a window of an
/// Xvfb. It runs Cupola's own fragment shaders, on vertices that are worked out beforehand.
class Peer {
 public:
  static constexpr std::array<const char*, 4> threading_names{
      "SingleThreaded", "CullDrawThreadPerContext", "DrawThreadPerContext",
      "CullThreadPerCameraDrawThreadPerContext"};

  Peer(const display::Rig& rig, const runtime::Scene& city, Route route);
  ~Peer();

  /// Each of its occlusion queries is asked again every `query_interval` frames; with 0, never.
  void configure(std::size_t threading, unsigned query_interval);
  /// The mean time of that many frames from `first` on, until the last is finished.
  double frame_ms(int first, int count);
  [[nodiscard]] display::Picture picture() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace cupola::speed
