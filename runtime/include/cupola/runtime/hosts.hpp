#pragma once

#include <map>
#include <optional>

#include "cupola/net/datagram.hpp"
#include "cupola/runtime/fixtures.hpp"

// How other programs drive a scene. docs/hosts.md says what each protocol does.
namespace cupola::runtime {

enum class CigiTiming : std::uint8_t { automatic, synchronous, asynchronous };

/// Where the leader listens. What is not given is not listened to.
struct Inputs {
  std::optional<net::Address> cigi{};
  std::optional<net::Address> cigi_reply{};
  std::optional<CigiTiming> cigi_timing{};
  std::optional<net::Address> fgfs{};
  std::optional<net::Address> xplane{};  ///< Where X-Plane listens.
  std::optional<net::Address> dis{};
  std::optional<net::Address> opentrack{};
  std::optional<net::Address> osc_tracker{};

  [[nodiscard]] bool needs_earth() const { return cigi || fgfs || xplane || dis; }
  bool operator==(const Inputs&) const = default;
};

/// One switch that a host throws by CIGI's Component Control.
struct Component {
  std::uint16_t id = 0;
  std::uint32_t index = 0;  ///< Of the node, the lights or the entity that it shows and hides.
};

struct HostSettings {
  Inputs inputs;
  std::uint16_t view = 0;  ///< The CIGI view that the room is, and its group.
  std::uint8_t view_group = 1;
  bool smoothing = true;
  std::optional<std::uint8_t> dis_exercise;
  double dis_timeout_s = 12;
  std::vector<Component> components;  ///< Entities of the scene.
};

constexpr std::size_t max_lights_of_kind = 64;

/// What an `Actor` looks like, and which of a host's entities look so.
struct Kind {
  std::uint32_t model = 0;
  Transform transform{};  ///< Of the model, in the actor's frame.
  std::vector<LightGroup> lights{};

  std::optional<std::uint16_t> cigi_type{};
  std::vector<std::uint16_t> dis_type{};  ///< The first numbers of one; none for no DIS type.
  std::map<std::uint32_t, std::uint32_t> parts{};  ///< Nodes of the model, by the host's numbers.
  std::vector<Component> part_components{};
  std::vector<Component> light_components{};
  std::string name{};  ///< By which an application creates one.
};

/// Every scene that is read from a file has these three kinds first. Recordings hold kinds by
/// number, so there can be no fourth.
constexpr std::uint32_t unknown_kind = 0;
constexpr std::uint32_t head_kind = 1;
constexpr std::uint32_t pointer_kind = 2;

}  // namespace cupola::runtime
