#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "cupola/display/windows.hpp"

#include "headset/headset_thread.hpp"
#include "node/scenery.hpp"

namespace cupola::runtime {

[[nodiscard]] std::vector<std::size_t> outputs_of(const display::Rig& rig, std::size_t node);

/// Whether a headset is all that the rig has. The show then goes at its pace, and ends with it.
[[nodiscard]] bool is_one_headset(const display::Rig& rig);

/// Where a node's pictures go: its windows, its headset, or nowhere. It outlasts each edit of the
/// show.
class Stage {
 public:
  /// Opens the node's windows, so that a machine which cannot draw says so at once.
  Stage(const display::Rig& rig, std::size_t node, bool headless, const ViewOptions& view);
  ~Stage();

  /// With a context if the node has outputs in this rig, and not yet built. Throws
  /// `std::runtime_error` if they cannot be shown here.
  [[nodiscard]] std::unique_ptr<Scenery> make_scenery(const display::Rig& rig);

  /// Has the windows that an edited rig asks for, or with a warning keeps those that there are.
  void rearrange(const display::Rig& rig);

  /// Takes the finished pictures, up to the point where only the swap is left.
  void stage(const Scenery& scenery);
  void present();
  void stand_aside() {
    if (windows_) windows_->stand_aside();
  }

  [[nodiscard]] HeadsetThread* headset() { return headset_ ? &*headset_ : nullptr; }

  /// Ends its session. False if its thread has had to be left running.
  [[nodiscard]] bool close_headset();

  /// False once the user has closed a window.
  [[nodiscard]] bool poll() { return !windows_ || windows_->poll(); }
  [[nodiscard]] display::Controls take_controls();

 private:
  [[nodiscard]] std::vector<display::OutputSpec> specs_in(const display::Rig& rig) const;

  [[nodiscard]] std::unique_ptr<display::Context> make_context(const display::Rig& rig);
  void open_windows(const display::Rig& rig);

  std::size_t node_;
  bool headless_;
  std::unique_ptr<display::Windows> windows_;
  std::unique_ptr<Scenery> first_;
  std::optional<HeadsetThread> headset_;
  bool has_mirror_ = false;
};

}  // namespace cupola::runtime
