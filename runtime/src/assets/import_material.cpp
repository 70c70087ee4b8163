#include <algorithm>
#include <cmath>

#include <assimp/GltfMaterial.h>
#include <assimp/material.h>
#include <assimp/scene.h>
#include <fmt/core.h>

#include "cupola/display/detail/file_scope.hpp"
#include "cupola/display/detail/files.hpp"
#include "cupola/display/errors.hpp"

#include "assets/import.hpp"

namespace cupola::runtime {
namespace {

constexpr std::size_t max_image_file_bytes = std::size_t{1} << 30;
constexpr int gltf_nearest = 9728;

template <typename T>
T value_of(const aiMaterial& source, const char* key, unsigned type, unsigned index, T fallback) {
  source.Get(key, type, index, fallback);
  return fallback;
}

/// Only Assimp's glTF 2 importer sets this key, and it always does.
bool is_gltf(const aiMaterial& source) {
  return value_of(source, AI_MATKEY_GLTF_ALPHAMODE, aiString()).length > 0;
}

Wrap wrap_of(aiTextureMapMode mode) {
  if (mode == aiTextureMapMode_Mirror) return Wrap::mirror;
  return mode == aiTextureMapMode_Wrap ? Wrap::repeat : Wrap::clamp;
}

/// Assimp restates KHR_texture_transform about the image's centre, with v upward. This undoes that.
glm::mat3x2 gltf_uv_transform(const aiUVTransform& given) {
  const float c = std::cos(-given.mRotation);
  const float s = std::sin(-given.mRotation);
  const glm::vec2 scale(given.mScaling.x, given.mScaling.y);
  const glm::vec2 offset(given.mTranslation.x - scale.x / 2 * (s - c + 1),
                         scale.y / 2 * (s + c - 1) + 1 - scale.y - given.mTranslation.y);
  return {glm::vec2(c, -s) * scale.x, glm::vec2(s, c) * scale.y, offset};
}

/// glTF names its images by URI.
std::string percent_decoded(const std::string& uri) {
  std::string text;
  for (std::size_t i = 0; i < uri.size(); ++i) {
    const auto hex = [&](std::size_t at) {
      return at < uri.size() && std::isxdigit(static_cast<unsigned char>(uri[at])) != 0;
    };
    if (uri[i] == '%' && hex(i + 1) && hex(i + 2)) {
      text += static_cast<char>(std::stoi(uri.substr(i + 1, 2), nullptr, 16));
      i += 2;
    } else {
      text += uri[i];
    }
  }
  return text;
}

/// Exporters often write the path that the image had on the artist's machine.
std::filesystem::path find_image(const std::filesystem::path& model, const std::string& name) {
  auto written = display::detail::path_beside(model, name);
  for (const auto& candidate : {written, display::detail::path_beside(model, percent_decoded(name)),
                                model.parent_path() / written.filename()}) {
    if (display::detail::is_file(candidate)) return candidate;
  }
  return written;
}

void read_gltf_factors(const aiMaterial& source, Material& material) {
  const std::string mode = value_of(source, AI_MATKEY_GLTF_ALPHAMODE, aiString()).C_Str();
  if (mode == "MASK") material.alpha = Alpha::mask;
  if (mode == "BLEND") material.alpha = Alpha::blend;
  material.alpha_cutoff = value_of(source, AI_MATKEY_GLTF_ALPHACUTOFF, 0.5F);
  material.double_sided = value_of(source, AI_MATKEY_TWOSIDED, 0) != 0;
  material.metallic = value_of(source, AI_MATKEY_METALLIC_FACTOR, 1.0F);
  material.roughness = value_of(source, AI_MATKEY_ROUGHNESS_FACTOR, 1.0F);
  material.normal_scale =
      value_of(source, AI_MATKEY_GLTF_TEXTURE_SCALE(aiTextureType_NORMALS, 0), 1.0F);
  material.occlusion_strength =
      value_of(source, "$tex.file.strength", aiTextureType_LIGHTMAP, 0,
               value_of(source, AI_MATKEY_GLTF_TEXTURE_STRENGTH(aiTextureType_LIGHTMAP, 0), 1.0F));
  if (value_of(source, AI_MATKEY_SHADING_MODEL, 0) == aiShadingMode_Unlit) {
    material.shading = Shading::unlit;
  }
}

/// Older formats have Phong materials, and no rule about which side of a face is its front.
void read_phong_factors(const aiMaterial& source, Material& material) {
  const float shininess = std::max(value_of(source, AI_MATKEY_SHININESS, 0.0F), 0.0F);
  material.roughness = std::pow(2 / (shininess + 2), 0.25F);
  material.double_sided = true;
  const float opacity = value_of(source, AI_MATKEY_OPACITY, 1.0F);
  material.base_colour.a = opacity > 0 ? opacity : 1;
  if (material.base_colour.a < 1) material.alpha = Alpha::blend;
}

}  // namespace

display::Picture MaterialImporter::decode(const std::string& name) const {
  const aiTexture* embedded = scene_.GetEmbeddedTexture(name.c_str());
  if (embedded == nullptr) {
    return display::decode_picture(
        display::detail::read_file(find_image(file_, name), max_image_file_bytes));
  }
  if (embedded->mHeight == 0) {
    return display::decode_picture(
        {reinterpret_cast<const char*>(embedded->pcData), embedded->mWidth});
  }
  if (std::max(embedded->mWidth, embedded->mHeight) > display::max_image_side ||
      embedded->mWidth == 0) {
    throw std::runtime_error("its size is beyond the limit");
  }
  display::Picture picture({embedded->mWidth, embedded->mHeight}, glm::u8vec4(0));
  for (std::size_t i = 0; i < picture.pixels.size(); ++i) {
    const aiTexel& texel = embedded->pcData[i];
    picture.pixels[i] = {texel.r, texel.g, texel.b, texel.a};
  }
  return picture;
}

std::int32_t MaterialImporter::image(const std::string& name) {
  const auto [entry, added] = images_.emplace(name, -1);
  if (!added) return entry->second;
  try {
    result_.model.images.push_back(decode(name));
    entry->second = static_cast<std::int32_t>(result_.model.images.size() - 1);
  } catch (const std::runtime_error& error) {
    result_.warnings.push_back(display::located(
        {file_.string()},
        fmt::format("drawn without the image \"{:.200}\": {}", name, error.what())));
  }
  return entry->second;
}

TextureUse MaterialImporter::texture(const aiMaterial& source, int type) {
  const auto kind = static_cast<aiTextureType>(type);
  aiString name;
  unsigned uv_set = 0;
  std::array<aiTextureMapMode, 3> modes{};
  if (source.GetTexture(kind, 0, &name, nullptr, &uv_set, nullptr, nullptr, modes.data()) !=
      AI_SUCCESS) {
    return {};
  }
  TextureUse use{
      .image = image(name.C_Str()),
      .uv_set = uv_set == 1 ? 1 : 0,
      .wrap_u = wrap_of(modes[0]),
      .wrap_v = wrap_of(modes[1]),
      .nearest = value_of(source, AI_MATKEY_GLTF_MAPPINGFILTER_MAG(kind, 0), 0) == gltf_nearest};
  aiUVTransform transform;
  if (is_gltf(source) && source.Get(AI_MATKEY_UVTRANSFORM(kind, 0), transform) == AI_SUCCESS) {
    use.uv_transform = gltf_uv_transform(transform);
  }
  return use;
}

Material MaterialImporter::convert(const aiMaterial& source) {
  Material material;
  const auto base = value_of(source, AI_MATKEY_COLOR_DIFFUSE, aiColor4D(1));
  const auto emissive = value_of(source, AI_MATKEY_COLOR_EMISSIVE, aiColor3D(0));
  material.base_colour = {base.r, base.g, base.b, base.a};
  material.emissive = {emissive.r, emissive.g, emissive.b};
  material.textures[base_colour_map] = texture(source, aiTextureType_DIFFUSE);
  material.textures[emissive_map] = texture(source, aiTextureType_EMISSIVE);
  material.textures[normal_map] = texture(source, aiTextureType_NORMALS);
  if (is_gltf(source)) {
    read_gltf_factors(source, material);
    material.textures[metallic_roughness_map] = texture(source, aiTextureType_METALNESS);
    material.textures[occlusion_map] = texture(source, aiTextureType_LIGHTMAP);
  } else {
    read_phong_factors(source, material);
    // There the colour stands in for the texture rather than multiplying it.
    if (material.textures[base_colour_map].image >= 0)
      material.base_colour = {1, 1, 1, material.base_colour.a};
  }
  return material;
}

}  // namespace cupola::runtime
