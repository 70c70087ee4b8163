#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cupola/display/rig.hpp"
#include "cupola/runtime/earth.hpp"
#include "cupola/runtime/fixtures.hpp"
#include "cupola/runtime/hosts.hpp"
#include "cupola/runtime/model.hpp"
#include "cupola/runtime/path.hpp"
#include "cupola/runtime/show.hpp"
#include "cupola/runtime/state.hpp"

// The content of a show, which every node loads for itself and which does not change.
namespace cupola::runtime {

class Terrain;

/// The light of a scene that is not on the Earth. Colours are linear, where 1 is a display's white.
struct Environment {
  glm::dvec3 toward_sun = glm::normalize(glm::dvec3(-0.4, 0.65, 0.65));
  glm::dvec3 sun{1.15, 1.05, 0.88};  ///< How bright it makes a white surface that faces it.
  glm::dvec3 zenith{0.07, 0.22, 0.6};
  glm::dvec3 horizon{0.56, 0.7, 0.84};
  glm::dvec3 ground{0.14, 0.14, 0.13};  ///< What is seen below the horizon where nothing stands.
  /// In place of those three colours: one equirectangular picture with forward in its middle, or
  /// six faces as seen from within, to the right, left, top, bottom, front and back.
  std::vector<display::FloatImage> sky_images;
};

/// One copy of a model, in its entity's frame.
struct Instance {
  std::uint32_t model = 0;
  Transform transform;
  glm::vec4 tint{1};  ///< Multiplies the base colour.
};

struct Entity {
  std::string name;
  EntityState initial;
  std::optional<std::size_t> path;  ///< Replaces the initial pose.
  std::vector<Instance> instances;
  /// A node of the parent's model. This entity's transform then moves that part, in its own frame.
  std::optional<std::uint32_t> part{};
};

struct Sphere {
  glm::dvec3 centre{0};
  double radius_m = 1;
};

/// Where the room is in the world, until somebody flies it elsewhere.
struct Camera {
  Pose pose;
  std::optional<std::size_t> path;  ///< Replaces `pose`.
  std::int32_t parent = no_parent;  ///< An entity to ride on.
  std::optional<Sphere> framing;    ///< Replaces the rest: show this where the rig shows it best.
  double speed_m_s = 20;            ///< Of flying by hand.
};

struct Scene {
  std::optional<Earth> earth;              ///< With it, the real sun and sky replace `environment`.
  std::shared_ptr<const Terrain> terrain;  ///< There is one exactly if there is an Earth.
  Environment environment;
  Conditions conditions;  ///< At the start.
  bool shadows = false;
  bool stars = true;  ///< These three at the start, on the Earth.
  bool altazimuth_grid = false;
  bool equatorial_grid = false;
  bool has_world = true;  ///< Without one, its layers lie on black.
  std::vector<Model> models;
  std::vector<Path> paths;
  std::vector<Entity> entities;  ///< In the order of `SceneState::entities`.
  std::vector<LightGroup> lights;
  std::vector<Lamp> lamps;
  std::vector<Emitter> emitters;
  std::vector<Kind> kinds;
  std::vector<Layer> layers;  ///< A later one is drawn over an earlier.
  std::vector<Cue> cues;
  std::vector<std::filesystem::path> shared_media;  ///< The files that are in no bundle.
  HostSettings host;
  std::optional<display::TrackerSpec> tracker;  ///< In place of the rig's.
  Camera camera;
  std::vector<std::string> warnings;
  std::uint64_t fingerprint = 0;  ///< Of the file's values and its models.
};

/// Where a path of the scene is at that time, in the frame of whatever follows it.
[[nodiscard]] Pose pose_on(const Scene& scene, std::size_t path, double time_s);

[[nodiscard]] bool has_sound(const Scene& scene);
/// Whether a cue brings cloud, ground fog, rain or snow.
[[nodiscard]] bool has_weather_cues(const Scene& scene);

/// Counting each part of each instance.
constexpr std::size_t max_objects = 4'000'000;

/// Reads a scene file, if the name ends in ".toml", or else a bare film, picture or model. Throws
/// `InputError`.
[[nodiscard]] Scene read_scene(const std::filesystem::path& path);

/// Reads a scene from text. Errors name `file`, and models are found beside it.
[[nodiscard]] Scene parse_scene(std::string_view text, const std::filesystem::path& file);

/// An approach over coast and city to a runway at dusk.
[[nodiscard]] Scene demo_scene();

}  // namespace cupola::runtime
