#pragma once

#include <map>
#include <set>

#include "cupola/net/cigi.hpp"
#include "cupola/runtime/queries.hpp"

#include "host/cigi_weather.hpp"
#include "host/frames.hpp"
#include "host/smoothing.hpp"
#include "host/watch.hpp"

namespace cupola::runtime {

namespace cigi = net::cigi;

/// All that a CIGI host has said since it was last reset, in its own terms, so that it outlasts an
/// edit of the scene. It has no socket and no clock.
class CigiWorld {
 public:
  struct Part {
    Placement at;
    bool shown = true;
    std::optional<cigi::RateControl> rates;
  };
  struct Body {
    cigi::EntityControl control;
    Extrapolator track;
    std::optional<cigi::RateControl> rates;
    std::map<std::uint8_t, Part> parts;
    std::map<std::uint16_t, bool> components;
    double animation_s = 0;
    bool playing = false;
    bool restarts = false;
    std::optional<double> fresh_s;  ///< The time of its control, if that came in this frame.
    std::uint64_t serial = 0;       ///< Of its last control.

    // As of the last frame.
    Placement at;
    std::optional<Pose> pose;  ///< In the world. None while an ancestor is missing.
    bool visible = false;
    double opacity = 1;
  };
  struct Frame {
    double now_s = 0;
    double step_s = 0;  ///< For which rates and animations run.
    bool extrapolates = true;
  };

  /// Takes any packet but a request. `time_s` is that of its datagram.
  void apply(const cigi::Packet& packet, double time_s, const HostSettings& settings, Watch& watch);

  /// Moves on by a frame, and puts its entities, weather and field of view into `state`. Returns
  /// the entities whose animations have ended.
  std::vector<std::uint16_t> place(const Scene& scene, const Queries& queries, const Frame& frame,
                                   Watch& watch, SceneState& state);

  [[nodiscard]] const Body* find(std::uint16_t id) const;
  /// Whether the host has made or destroyed it since the last frame, or it still exists.
  [[nodiscard]] bool has_heard_of(std::uint16_t id) const {
    return entities_.contains(id) || destroyed_.contains(id);
  }
  [[nodiscard]] std::uint16_t carrier() const { return carrier_; }  ///< Of the view.
  /// The view's place on its carrier.
  [[nodiscard]] Pose view_offset() const {
    return within(relative_pose(group_offset_), relative_pose(view_offset_));
  }
  [[nodiscard]] const Placement& group_offset() const { return group_offset_; }

 private:
  void control(const cigi::EntityControl& control, double time_s, Watch& watch);
  Body* entity_for(std::uint16_t id, Watch& watch);
  void take_orphans_away();
  void resolve(Body& entity, const Scene& scene, const Queries& queries, int depth);

  std::map<std::uint16_t, Body> entities_;
  std::uint64_t serial_ = 0;                          ///< Counts Entity Controls.
  std::map<std::uint16_t, std::uint64_t> destroyed_;  ///< Since the last frame, with the serials.
  std::set<const Body*> resolved_;
  std::map<std::uint16_t, bool> components_;  ///< Of the scene.

  std::uint16_t carrier_ = 0;
  Placement view_offset_;
  Placement group_offset_;
  std::optional<glm::dvec4> half_angles_deg_;

  CigiWeather weather_;
};

/// The index of the scene's kind for an entity type, or `unknown_kind`.
[[nodiscard]] std::uint32_t cigi_kind(const Scene& scene, std::uint16_t type);

/// The unit normal of the terrain, in the axes of the horizon there. It is measured over 4 m, along
/// and across that heading.
[[nodiscard]] glm::dvec3 terrain_normal(const Earth& earth, const Queries& queries,
                                        const Geodetic& place, glm::dquat heading = {1, 0, 0, 0});

}  // namespace cupola::runtime
