#pragma once

#include "cupola/runtime/node.hpp"
#include "cupola/runtime/queries.hpp"

#include "content/content.hpp"
#include "headset/locomotion.hpp"

namespace cupola::runtime {

/// A frame of the show, as a node hands it to its headset.
struct Glimpse {
  Content content;
  SceneState state;
  std::uint64_t frame = 0;
  Pose folded;  ///< How much of the wearer's travel has moved the state's room already.
};

/// The world as one headset draws it. It needs a current OpenGL context throughout its life.
class WearersView {
 public:
  /// `options` must outlive this.
  WearersView(std::size_t node, const ViewOptions& options) : node_(node), options_(options) {}

  /// Slow, if the scene or the rig is new.
  void load(const Content& content, double pixel_angle);

  /// Moves the wearer, and readies the renderer for the eyes' tiles. `glimpse` is of that content.
  [[nodiscard]] display::Footing begin_frame(const Glimpse& glimpse,
                                             const display::HeadsetSpec& spec,
                                             const display::Wearer& wearer);
  void draw(const display::TileView& tile) { renderer_->draw(tile); }

  [[nodiscard]] std::size_t objects_drawn() const { return renderer_->objects_drawn(); }
  [[nodiscard]] const Pose& travelled() const { return locomotion_.travelled(); }
  /// In the travelled frame.
  [[nodiscard]] const Transform& head() const { return head_; }

 private:
  void add_pointer(const Pose& pose, double size_m);

  std::size_t node_;
  const ViewOptions& options_;
  Content content_;
  std::optional<Renderer> renderer_;
  std::optional<Queries> queries_;
  Locomotion locomotion_;
  SceneState state_;
  Transform head_;
};

}  // namespace cupola::runtime
