#pragma once

#include <filesystem>

#include "cupola/display/detail/files.hpp"
#include "cupola/display/detail/toml_reader.hpp"
#include "cupola/display/detail/tracker_reader.hpp"
#include "cupola/runtime/scene.hpp"

#include "earth/ground.hpp"

// What the parts of the scene reader share. `file` is the scene's own.
namespace cupola::runtime {

using display::detail::NameIndex;
using display::detail::Range;
using display::detail::Table;

constexpr std::size_t max_tables = 100'000;
constexpr std::size_t max_runways = 256;
constexpr Range world_m{-1e12, 1e12};
constexpr Range angle_deg{-1e6, 1e6};
constexpr Range light{0, 1000};
constexpr Range share{0, 1};
constexpr Range time_rates{-1e8, 1e8};

void refuse_together(const Table& table, std::string_view key,
                     const display::detail::Names& others);
void require_earth(const Table& table, std::string_view key, const Scene& scene);

[[nodiscard]] std::vector<std::string> one_or_more(const Table& table, std::string_view key);
/// From `time`.
[[nodiscard]] Moment read_moment(const Table& table);
[[nodiscard]] Geodetic read_geodetic(const Table& table, std::string_view key);
/// From `orientation`, and `position` or `geodetic`.
[[nodiscard]] Pose read_pose(const Table& table, const Scene& scene);
[[nodiscard]] Transform read_transform(const Table& table, const Scene& scene);
[[nodiscard]] Ground read_ground(const Table& table, const Scene& scene, double heading_deg);
[[nodiscard]] std::int32_t read_parent(const Table& table, const NameIndex& entities);

/// Copies in rows, columns and layers.
struct Grid {
  glm::ivec3 count{1};
  glm::dvec3 spacing{0};

  /// A double, since it may be far beyond any limit.
  [[nodiscard]] double size() const { return 1.0 * count.x * count.y * count.z; }
  [[nodiscard]] glm::dvec3 offset_of(int i) const {
    return glm::dvec3(glm::ivec3(i % count.x, i / count.x % count.y, i / count.x / count.y)) *
           spacing;
  }
};

/// From `grid`, or else one copy.
[[nodiscard]] Grid read_grid(const Table& table, Range count, Range spacing);

/// The node of the model that `key` names.
[[nodiscard]] std::uint32_t read_node(const Table& table, std::string_view key, const Model& model);

/// Gives `decode` the bytes of the file that `written`, a value of `key`, names.
template <typename Decode>
auto read_image(const Table& table, std::string_view key, const std::string& written,
                const std::filesystem::path& file, Decode decode) {
  const std::filesystem::path path = display::detail::path_beside(file, written);
  try {
    return decode(display::detail::read_file(path, std::size_t{1} << 30));
  } catch (const display::InputError& error) {
    table.fail(key, error.what());
  } catch (const std::runtime_error& error) {
    table.fail(key, path.string() + ": " + error.what() + '.');
  }
}

/// The Earth, the sun, the sky and the weather.
void read_surroundings(const Table& root, const std::filesystem::path& file, Scene& scene);
/// From the tables `fog`, `wind`, `precipitation` and `cloud` within `root`.
void read_weather(const Table& root, const Scene& scene, Conditions& now);
void read_terrain(const Table& root, const std::filesystem::path& file, std::vector<Pad> pads,
                  Scene& scene);
void read_model(const Table& table, const std::filesystem::path& file, Scene& scene);
void read_runway(const Table& table, Scene& scene, std::vector<Pad>& pads);
/// It allows the table `more` keys, for the caller to read.
[[nodiscard]] LightGroup read_lights(const Table& table, const NameIndex& entities,
                                     const Scene& scene, display::detail::Names more);
/// `[host]`, `[tracker]` and `[[kind]]`.
void read_hosts(const Table& root, const NameIndex& models, const NameIndex& entities,
                Scene& scene);
/// Light points, lamps and emitters.
void read_fixtures(const Table& root, const NameIndex& entities, Scene& scene);

/// `[[media]]` and `[[overlay]]`.
void read_layers(const Table& root, const std::filesystem::path& file, Scene& scene);
void read_cues(const Table& root, Scene& scene);

/// A film, a picture, a sound or a sequence of images, which can stand for a scene.
[[nodiscard]] bool is_media(const std::filesystem::path& path);
[[nodiscard]] Scene scene_of_media(const std::filesystem::path& path);

}  // namespace cupola::runtime
