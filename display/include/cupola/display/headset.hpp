#pragma once

#include <memory>
#include <optional>
#include <stdexcept>

#include "cupola/display/output.hpp"

namespace cupola::display {

/// There is no runtime or no headset, or it has been lost. The message says what to do.
class HeadsetError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// What the wearer is doing. Poses are in the tracking space, at the time that the frame will be
/// seen.
struct Wearer {
  double time_s = 0;
  Pose head;
  std::optional<Pose> left_hand{};  ///< Each points along its -z.
  std::optional<Pose> right_hand{};
  glm::dvec2 move{0};  ///< Each -1..1: right, and forward.
  double turn = 0;     ///< -1..1, to the right.
  /// These three are held down. The first is unknown while its controller is off or out of focus.
  std::optional<bool> teleport{};
  bool recentre = false;
  bool go_back = false;
  bool space_changed = false;  ///< The session is new, or the runtime has recentred it.
};

/// Where the tracking space is in the room.
struct Footing {
  Pose pose;
  double scale = 1;   ///< Metres of the room for each real one.
  double near_m = 1;  ///< The real range at which tiles have a depth of 1.
};

/// The name of the active runtime's headset, without starting a session. Throws `HeadsetError`.
[[nodiscard]] std::string find_headset(bool headless);

/// One session with the OpenXR runtime's headset. It is for one thread, on which the context that
/// it was made with stays current. All calls throw `HeadsetError`, after which a new one may be
/// tried.
class Headset {
 public:
  /// The session states of OpenXR, but that `ended` is any exit.
  enum class State : std::uint8_t { idle, synchronized, visible, focused, ended };

  explicit Headset(const HeadsetSpec& spec);
  ~Headset();

  /// Handles the runtime's events. If the session is running, waits for its next frame and submits
  /// it. If that frame is to be seen, `prepare` is called, and then `draw_tile` for each eye, and
  /// the result is true.
  bool frame(const std::function<Footing(const Wearer&)>& prepare, const DrawTile& draw_tile);

  /// Takes leave of the runtime in order.
  void finish();

  [[nodiscard]] State state() const;
  [[nodiscard]] glm::ivec2 eye_size() const;
  [[nodiscard]] std::string description() const;

  /// An eye's last picture, as the runtime was given it but always in eight bits of sRGB.
  void copy_eye(Eye eye, unsigned framebuffer, glm::ivec2 size);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace cupola::display
