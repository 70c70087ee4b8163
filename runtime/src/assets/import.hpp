#pragma once

#include <filesystem>
#include <map>
#include <span>
#include <string>

#include "cupola/display/errors.hpp"
#include "cupola/runtime/model.hpp"

struct aiMaterial;
struct aiMesh;
struct aiScene;

// From Assimp's structures to Cupola's. This is what runs in the importer's own process.
namespace cupola::runtime {

/// Throws `display::InputError`.
[[nodiscard]] LoadedModel import_model(const std::filesystem::path& path);

/// The error for a file of these `bytes` that Assimp has refused for `cause`, made more exact.
[[nodiscard]] display::InputError import_error(const std::filesystem::path& path,
                                               std::string_view bytes, std::string cause);

/// Gives `mesh` its joints and morphs. `origins` says which vertex of `source` each of its own is.
void import_deformation(const aiMesh& source, std::span<const std::uint32_t> origins,
                        const Model& model, Mesh& mesh);

/// Leaves out the tracks that move nothing or are not finite.
[[nodiscard]] std::vector<Animation> import_animations(const aiScene& scene, const Model& model);

/// Converts materials, adding the images that they use to `result`, each once.
class MaterialImporter {
 public:
  MaterialImporter(const aiScene& scene, std::filesystem::path file, LoadedModel& result)
      : scene_(scene), file_(std::move(file)), result_(result) {}

  [[nodiscard]] Material convert(const aiMaterial& source);

 private:
  [[nodiscard]] TextureUse texture(const aiMaterial& source, int type);
  [[nodiscard]] std::int32_t image(const std::string& name);
  [[nodiscard]] display::Picture decode(const std::string& name) const;

  const aiScene& scene_;
  std::filesystem::path file_;
  LoadedModel& result_;
  std::map<std::string, std::int32_t> images_;
};

}  // namespace cupola::runtime
