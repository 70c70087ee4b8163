#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include <glm/glm.hpp>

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

/// Triangles, counter-clockwise from the front.
struct Mesh {
  std::vector<Vertex> vertices;
  std::vector<std::uint32_t> indices;
  std::uint32_t material = 0;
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

/// `facade` and `street` are the generated city's patterns.
enum class Shading : std::uint8_t { lit, unlit, facade, street };
enum class Alpha : std::uint8_t { opaque, mask, blend };

struct Material {
  Shading shading = Shading::lit;
  Alpha alpha = Alpha::opaque;
  bool double_sided = false;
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
  glm::dmat4 model_from_mesh{1};
  std::uint32_t mesh = 0;
};

struct Model {
  std::vector<Mesh> meshes;
  std::vector<Material> materials;
  std::vector<display::Picture> images;
  std::vector<Part> parts;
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
