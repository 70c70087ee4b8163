#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include <glm/glm.hpp>
#include <glm/gtc/quaternion.hpp>

#include "cupola/display/image.hpp"

// Geometry and materials, with glTF's conventions. Colours are linear light.
namespace cupola::runtime {

struct Vertex {
  glm::vec3 position{0};
  glm::vec3 normal{0, 1, 0};
  /// Toward growing u. `cross(normal, xyz) * w` points up the image.
  glm::vec4 tangent{1, 0, 0, 1};
  glm::vec2 uv0{0};  ///< From the image's top left.
  glm::vec2 uv1{0};
  glm::vec4 colour{1};
};

/// The same vertices in fewer triangles.
struct Simplified {
  std::vector<std::uint32_t> indices;
  float error = 0;  ///< How far it strays, in the mesh's units.
};

struct Joint {
  glm::mat4 joint_from_mesh{1};
  std::uint32_t node = 0;
};

/// The joints that move one vertex.
struct Influence {
  glm::uvec4 joints{0};
  glm::vec4 weights{0};
};

/// A shape that a mesh can blend toward: what it adds to each vertex at a weight of 1.
struct Morph {
  std::vector<glm::vec3> positions;
  std::vector<glm::vec3> normals;
  float weight = 0;  ///< When nothing animates it.
};

/// Triangles, counter-clockwise from the front.
struct Mesh {
  std::vector<Vertex> vertices;
  std::vector<std::uint32_t> indices;
  std::uint32_t material = 0;
  std::vector<Simplified> levels{};  ///< Ever coarser.
  std::vector<Joint> joints{};
  std::vector<Influence> influences{};  ///< For each vertex, if there are joints.
  std::vector<Morph> morphs{};

  [[nodiscard]] bool deforms() const { return !joints.empty() || !morphs.empty(); }
};

enum class Wrap : std::uint8_t { repeat, clamp, mirror };

struct TextureUse {
  std::int32_t image = -1;  ///< Index into `Model::images`; negative for none.
  std::int32_t uv_set = 0;
  glm::mat3x2 uv_transform{1};
  Wrap wrap_u = Wrap::repeat;
  Wrap wrap_v = Wrap::repeat;
  bool nearest = false;  ///< Shows square texels when magnified.

  bool operator==(const TextureUse&) const = default;
};

/// Indices into `Material::textures`.
enum TextureRole : std::size_t {
  base_colour_map,
  emissive_map,
  metallic_roughness_map,
  normal_map,
  occlusion_map,
  texture_role_count
};

/// The last three are the patterns of generated cities and runways.
enum class Shading : std::uint8_t { lit, unlit, facade, street, runway };
/// Turns a mesh's +z toward the viewer: about its own +y only, or wholly.
enum class Billboard : std::uint8_t { none, upright, facing };
enum class Alpha : std::uint8_t { opaque, mask, blend };

struct Material {
  Shading shading = Shading::lit;
  Alpha alpha = Alpha::opaque;
  bool double_sided = false;
  Billboard billboard = Billboard::none;
  glm::vec4 base_colour{1};
  glm::vec3 emissive{0};
  float metallic = 0;
  float roughness = 0.8F;
  float normal_scale = 1;
  float occlusion_strength = 1;
  float alpha_cutoff = 0.5F;
  std::array<TextureUse, texture_role_count> textures{};

  bool operator==(const Material&) const = default;
};

/// One use of a mesh within its model.
struct Part {
  glm::dmat4 model_from_mesh{1};  ///< At rest.
  std::uint32_t mesh = 0;
  std::int32_t node = -1;  ///< Whose frame the mesh is in; negative for none.
};

struct ModelNode {
  std::string name;
  std::int32_t parent = -1;  ///< It comes earlier in the list.
  glm::dmat4 parent_from_node{1};
};

/// Values at times in seconds, between which they change evenly.
struct Track {
  enum class Target : std::uint8_t { position, rotation, scale, morph_weights };
  std::uint32_t node = 0;
  Target target = Target::position;
  std::vector<float> times_s;
  std::vector<float> values;  ///< Equally many for each time. A rotation is x, y, z and w.
};

struct Animation {
  std::string name;
  double duration_s = 0;
  std::vector<Track> tracks;
};

struct Model {
  std::vector<Mesh> meshes;
  std::vector<Material> materials;
  std::vector<display::Picture> images;
  std::vector<Part> parts;
  std::vector<ModelNode> nodes{};
  std::vector<Animation> animations{};  ///< All of them play, round and round, in simulated time.
  double animation_speed = 1;
};

struct LoadedModel {
  Model model;
  std::vector<std::string> warnings;  ///< What was left out, and why.
  std::uint64_t fingerprint = 0;
};

/// Reads any format that Assimp knows. The importer runs in a child process, so that a file which
/// crashes or hangs it is only an error. Throws `display::InputError`.
[[nodiscard]] LoadedModel load_model(const std::filesystem::path& path);

}  // namespace cupola::runtime
