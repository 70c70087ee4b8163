#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "cupola/display/context.hpp"
#include "cupola/display/output.hpp"
#include "cupola/runtime/renderer.hpp"

namespace cupola::runtime {

/// How much one frame drew, over all of a node's outputs.
struct Work {
  std::size_t objects_drawn = 0;
  std::size_t pixels_shaded = 0;
  std::size_t pixels_lit = 0;
};

/// How one frame is drawn, besides what its state says.
struct Manner {
  double sharpness = 1;
  std::vector<Span>* spans = nullptr;  ///< Has the frame's appended, if they are wanted.
  std::string caption{};
};

/// Some of a rig's outputs and a scene, on the GPU. It has a context of its own, so the next one
/// can be built on another thread while this one is drawn. With no outputs it needs none.
class Scenery {
 public:
  /// Make and destroy it on the main thread.
  explicit Scenery(std::unique_ptr<display::Context> context) : context_(std::move(context)) {}
  Scenery(const Scenery&) = delete;
  Scenery& operator=(const Scenery&) = delete;
  ~Scenery();

  /// The slow part, for any thread. `outputs` are indices into the rig's, and `scene` must outlive
  /// this. Drivers finish their shaders at first use, so a `rehearsal` spares the first real frame.
  /// It also pages in the terrain that is seen then.
  void build(const display::Rig& rig, std::span<const std::size_t> outputs, const Scene& scene,
             Culling culling, const Detail& detail, const std::optional<SceneState>& rehearsal = {},
             bool may_soften = false);

  /// Draws every output, and waits for the GPU.
  void draw(const SceneState& state, const Manner& manner = {});

  void join_late() {
    if (renderer_) renderer_->join_late();
  }
  [[nodiscard]] std::string trouble() const { return renderer_ ? renderer_->trouble() : ""; }

  /// These make the context current.
  [[nodiscard]] Work work() const;
  [[nodiscard]] std::span<const display::Output> outputs() const;

 private:
  void align(const ShowState& show);
  void mark(const Markers& markers) const;

  std::unique_ptr<display::Context> context_;
  display::Rig rig_;
  std::vector<std::size_t> indices_;              ///< Of the outputs, in the rig.
  std::vector<display::Adjustment> adjustments_;  ///< That the outputs have.
  bool waits_ = false;
  std::vector<display::Output> outputs_;
  std::optional<Renderer> renderer_;
  Profiler profiler_;
  bool takes_tangents_ = false;
  bool drew_scene_ = false;
};

}  // namespace cupola::runtime
