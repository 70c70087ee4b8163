#include <algorithm>
#include <array>
#include <cmath>

#include <assimp/DefaultIOSystem.h>
#include <assimp/Importer.hpp>
#include <assimp/MemoryIOWrapper.h>
#include <assimp/postprocess.h>
#include <assimp/scene.h>
#include <fmt/core.h>
#include <glm/gtc/type_ptr.hpp>
#include <meshoptimizer.h>
#include <xxhash.h>

#include "cupola/display/detail/file_scope.hpp"
#include "cupola/display/detail/files.hpp"
#include "cupola/display/errors.hpp"
#include "cupola/runtime/scene.hpp"

#include "assets/import.hpp"
#include "assets/shapes.hpp"

namespace cupola::runtime {
namespace {

using display::InputError;

constexpr std::size_t max_file_bytes = std::size_t{2} << 30;
constexpr float farthest_m = 1e12F;

/// Serves the model's own file from memory, already decoded, and finds the files that it names as
/// Windows would.
class ModelFiles : public Assimp::DefaultIOSystem {
 public:
  ModelFiles(std::string file, std::string_view bytes) : file_(std::move(file)), bytes_(bytes) {}

  bool Exists(const char* name) const override { return display::detail::is_file(found(name)); }

  Assimp::IOStream* Open(const char* name, const char* mode) override {
    if (name != file_)
      return DefaultIOSystem::Open(display::detail::real_file(found(name)).c_str(), mode);
    return new Assimp::MemoryIOStream(reinterpret_cast<const std::uint8_t*>(bytes_.data()),
                                      bytes_.size());
  }

 private:
  std::filesystem::path found(const char* name) const {
    return name == file_ ? std::filesystem::path(file_) : display::detail::path_beside("", name);
  }

  std::string file_;
  std::string_view bytes_;
};

glm::vec3 vec3_of(const aiVector3D& v) { return {v.x, v.y, v.z}; }

/// Adding zero makes -0 into 0, so that equal vertices have equal bytes and can be welded.
glm::vec3 unit_or(glm::vec3 v, glm::vec3 fallback) {
  const float length = glm::length(v);
  return length > 1e-30F && std::isfinite(length) ? v / length + 0.0F : fallback;
}

Vertex vertex_of(const aiMesh& source, unsigned i) {
  Vertex vertex{.position = vec3_of(source.mVertices[i])};
  if (source.HasNormals()) vertex.normal = unit_or(vec3_of(source.mNormals[i]), vertex.normal);
  if (source.HasTangentsAndBitangents()) {
    const glm::vec3 tangent = unit_or(vec3_of(source.mTangents[i]), vertex.tangent);
    const float side = glm::dot(glm::cross(vertex.normal, tangent), vec3_of(source.mBitangents[i]));
    vertex.tangent = {tangent, side < 0 ? -1 : 1};
  }
  // Assimp has v upward, whatever the format.
  const auto uv = [&](unsigned set) {
    if (!source.HasTextureCoords(set)) return glm::vec2(0);
    return glm::vec2(source.mTextureCoords[set][i].x, 1 - source.mTextureCoords[set][i].y);
  };
  vertex.uv0 = uv(0);
  vertex.uv1 = uv(1);
  if (source.HasVertexColors(0)) vertex.colour = glm::make_vec4(&source.mColors[0][i].r);
  return vertex;
}

/// Gives a triangle's corners the tangent that its texture coordinates imply.
void add_tangents(std::span<Vertex, 3> corners, int uv_set) {
  const auto uv = [&](std::size_t i) { return uv_set == 0 ? corners[i].uv0 : corners[i].uv1; };
  const glm::vec3 a = corners[1].position - corners[0].position;
  const glm::vec3 b = corners[2].position - corners[0].position;
  const glm::vec2 da = uv(1) - uv(0);
  const glm::vec2 db = uv(2) - uv(0);
  const float turn = da.x * db.y - db.x * da.y < 0 ? -1 : 1;
  const glm::vec3 along_u = (a * db.y - b * da.y) * turn;
  const glm::vec3 along_v = (b * da.x - a * db.x) * turn;
  for (Vertex& corner : corners) {
    const glm::vec3 tangent = unit_or(along_u - corner.normal * glm::dot(corner.normal, along_u),
                                      glm::vec3(corner.tangent));
    corner.tangent = {tangent, glm::dot(glm::cross(corner.normal, tangent), along_v) > 0 ? -1 : 1};
  }
}

/// Shares the corners that are equal and have the same `origins`, which become those of the mesh's
/// vertices. With `average_tangents`, corners that differ only in their tangent's direction are
/// shared too, and get the mean of them.
Mesh weld(std::vector<Vertex> corners, std::vector<std::uint32_t>& origins, bool average_tangents) {
  std::vector<glm::vec3> tangents;
  for (Vertex& corner : corners) {
    tangents.emplace_back(corner.tangent);
    if (average_tangents) corner.tangent = {0, 0, 0, corner.tangent.w};
  }
  Mesh mesh;
  mesh.indices.resize(corners.size());
  const std::array<meshopt_Stream, 2> streams{
      {{corners.data(), sizeof(Vertex), sizeof(Vertex)},
       {origins.data(), sizeof(origins[0]), sizeof(origins[0])}}};
  mesh.vertices.resize(meshopt_generateVertexRemapMulti(mesh.indices.data(), nullptr,
                                                        corners.size(), corners.size(),
                                                        streams.data(), streams.size()));
  meshopt_remapVertexBuffer(mesh.vertices.data(), corners.data(), corners.size(), sizeof(Vertex),
                            mesh.indices.data());
  meshopt_remapVertexBuffer(origins.data(), origins.data(), corners.size(), sizeof(origins[0]),
                            mesh.indices.data());
  origins.resize(mesh.vertices.size());
  if (!average_tangents) return mesh;
  for (std::size_t i = 0; i < tangents.size(); ++i) {
    mesh.vertices[mesh.indices[i]].tangent += glm::vec4(tangents[i], 0);
  }
  for (Vertex& vertex : mesh.vertices) {
    vertex.tangent = {unit_or(vertex.tangent, {1, 0, 0}), vertex.tangent.w};
  }
  return mesh;
}

Mesh mesh_of(const aiMesh& source, const Model& model, const std::string& file) {
  const Material& material = model.materials.at(source.mMaterialIndex);
  const TextureUse& bumps = material.textures[normal_map];
  const bool make_tangents = bumps.image >= 0 && !source.HasTangentsAndBitangents();
  const bool deforms = source.HasBones() || source.mNumAnimMeshes > 0;
  std::vector<Vertex> corners;
  std::vector<std::uint32_t> origins;
  for (const aiFace& face : std::span(source.mFaces, source.mNumFaces)) {
    if (face.mNumIndices != 3) continue;
    for (const unsigned index : std::span(face.mIndices, 3)) {
      corners.push_back(vertex_of(source, index));
      origins.push_back(deforms ? index : 0);
      if (glm::all(glm::lessThan(glm::abs(corners.back().position), glm::vec3(farthest_m))))
        continue;
      throw InputError({file}, fmt::format("vertex {} of mesh \"{}\" is not at a finite position.",
                                           index, source.mName.C_Str()));
    }
    const auto triangle = std::span(corners).last<3>();
    if (!source.HasNormals()) {
      const glm::vec3 normal = glm::cross(triangle[1].position - triangle[0].position,
                                          triangle[2].position - triangle[0].position);
      for (Vertex& corner : triangle) corner.normal = unit_or(normal, corner.normal);
    }
    if (make_tangents) add_tangents(triangle, bumps.uv_set);
  }
  Mesh mesh = corners.empty() ? Mesh{} : weld(std::move(corners), origins, make_tangents);
  if (deforms) import_deformation(source, origins, model, mesh);
  add_levels_of_detail(mesh);
  mesh.material = source.mMaterialIndex;
  return mesh;
}

void add_nodes(const aiNode& root, Model& model, const std::string& file) {
  std::vector<glm::dmat4> placed;
  std::vector<std::pair<const aiNode*, std::int32_t>> pending{{&root, -1}};
  while (!pending.empty()) {
    const auto [node, parent] = pending.back();
    pending.pop_back();
    const auto index = static_cast<std::int32_t>(model.nodes.size());
    const glm::dmat4 local(glm::transpose(glm::make_mat4(&node->mTransformation.a1)));
    model.nodes.push_back({node->mName.C_Str(), parent, local});
    placed.push_back(parent < 0 ? local : placed[static_cast<std::size_t>(parent)] * local);
    if (!(glm::length(placed.back() * glm::dvec4(1)) < farthest_m)) {
      throw InputError({file}, fmt::format("node \"{}\" has a transform that is not finite.",
                                           node->mName.C_Str()));
    }
    for (const unsigned mesh : std::span(node->mMeshes, node->mNumMeshes))
      model.parts.push_back({placed.back(), mesh, index});
    for (unsigned i = node->mNumChildren; i-- > 0;) pending.emplace_back(node->mChildren[i], index);
    if (std::max(model.parts.size(), model.nodes.size()) > max_objects) {
      throw InputError({file}, fmt::format("it has more than {} parts.", max_objects));
    }
  }
}

template <typename T>
void mix_into(std::uint64_t& hash, const T& list) {
  hash = XXH3_64bits_withSeed(list.data(), std::span(list).size_bytes(), hash);
}

}  // namespace

LoadedModel import_model(const std::filesystem::path& path) {
  const std::string file = path.string();
  std::string bytes = display::detail::read_file(path, max_file_bytes);
  if (const std::string extension = display::detail::extension_of(path);
      extension == ".gltf" || extension == ".obj" || extension == ".ac" || extension == ".dae") {
    bytes = display::detail::decode_text(std::move(bytes), file);
  }
  Assimp::Importer importer;
  importer.SetIOHandler(new ModelFiles(file, bytes));  // The importer owns it.
  const aiScene* scene =
      importer.ReadFile(file, aiProcess_ValidateDataStructure | aiProcess_Triangulate);
  if (scene == nullptr || scene->mRootNode == nullptr) {
    throw import_error(path, bytes, importer.GetErrorString());
  }

  LoadedModel result;
  Model& model = result.model;
  MaterialImporter materials(*scene, path, result);
  for (const aiMaterial* material : std::span(scene->mMaterials, scene->mNumMaterials)) {
    model.materials.push_back(materials.convert(*material));
  }
  add_nodes(*scene->mRootNode, model, file);
  unsigned primitives = 0;
  for (const aiMesh* mesh : std::span(scene->mMeshes, scene->mNumMeshes)) {
    model.meshes.push_back(mesh_of(*mesh, model, file));
    primitives |= mesh->mPrimitiveTypes;
  }
  std::erase_if(model.parts,
                [&](const Part& part) { return model.meshes.at(part.mesh).indices.empty(); });
  if (model.parts.empty()) throw InputError({file}, "this model has no triangles to draw.");
  if ((primitives & (aiPrimitiveType_POINT | aiPrimitiveType_LINE)) != 0) {
    result.warnings.push_back(display::located({file}, "its points and lines are not drawn."));
  }
  model.animations = import_animations(*scene, model);

  mix_into(result.fingerprint, bytes);
  for (const Mesh& mesh : model.meshes) mix_into(result.fingerprint, mesh.vertices);
  for (const display::Picture& image : model.images) mix_into(result.fingerprint, image.pixels);
  return result;
}

}  // namespace cupola::runtime
