#include "render/gpu_materials.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "render/blocks.hpp"
#include "render/textures.hpp"

namespace cupola::runtime {
namespace {

constexpr GLint wanted_anisotropy = 8;

/// The uniform block of shaders/material_maps.glsl, in its std140 layout.
struct MaterialBlock {
  glm::vec4 base_colour;
  glm::vec3 emissive;
  float cutoff;
  float metallic;
  float roughness;
  float normal_scale;
  float occlusion_strength;
  std::array<glm::mat2x4, texture_role_count> uv_rows;
};

MaterialBlock block_of(const Material& m) {
  MaterialBlock block{m.base_colour, m.emissive,     m.alpha_cutoff,       m.metallic,
                      m.roughness,   m.normal_scale, m.occlusion_strength, {}};
  for (std::size_t role = 0; role < texture_role_count; ++role) {
    const glm::mat2x3 rows = glm::transpose(m.textures[role].uv_transform);
    block.uv_rows[role] = {glm::vec4(rows[0], m.textures[role].uv_set), glm::vec4(rows[1], 0)};
  }
  return block;
}

unsigned maps_of(const Material& material) {
  unsigned maps = 0;
  for (std::size_t role = 0; role < texture_role_count; ++role) {
    if (material.textures[role].image >= 0) maps |= 1U << role;
  }
  return maps;
}

/// Mesa's software renderer filters anisotropically with ellipses, which leave rings on a magnified
/// texture. There, and where the driver has no such filter, the shader does it.
bool sampler_does_anisotropy() {
  const std::string_view renderer = reinterpret_cast<const char*>(glGetString(GL_RENDERER));
  return GLEW_EXT_texture_filter_anisotropic && !renderer.starts_with("llvmpipe");
}

GLint wrap_mode(Wrap wrap) {
  if (wrap == Wrap::mirror) return GL_MIRRORED_REPEAT;
  return wrap == Wrap::clamp ? GL_CLAMP_TO_EDGE : GL_REPEAT;
}

}  // namespace

GpuMaterials::GpuMaterials(const Scene& scene, std::string defines)
    : defines_(std::move(defines)), shadows_(scene.shadows) {
  const Material* last = nullptr;
  for (const Model& model : scene.models) {
    ids_.emplace_back();
    for (const Material& material : model.materials) {
      if (last == nullptr || material != *last || maps_of(material) != 0) {
        entries_.push_back(make_entry(model, material));
      }
      last = &material;
      ids_.back().push_back(static_cast<std::uint32_t>(entries_.size() - 1));
    }
  }
}

GpuMaterials::Entry GpuMaterials::make_entry(const Model& model, const Material& material) {
  const MaterialBlock block = block_of(material);
  Entry entry{.programs = &programs_for(material),
              .double_sided = material.double_sided,
              .block = gl::make_buffer(std::span(&block, 1))};
  for (std::size_t role = 0; role < texture_role_count; ++role) {
    const TextureUse& use = material.textures[role];
    if (use.image < 0) continue;
    entry.textures[role] = texture_for(model.images.at(static_cast<std::size_t>(use.image)),
                                       role == base_colour_map || role == emissive_map);
    entry.samplers[role] = sampler_for(use);
  }
  return entry;
}

const GpuMaterials::Programs& GpuMaterials::programs_for(const Material& material) {
  std::string defines = defines_ + fmt::format("#define MAPS {}\n", maps_of(material));
  if (material.shading == Shading::unlit) defines += "#define UNLIT\n";
  if (material.alpha == Alpha::mask) defines += "#define MASK\n";
  if (material.alpha == Alpha::blend) defines += "#define BLEND\n";
  if (material.billboard != Billboard::none)
    defines += fmt::format("#define BILLBOARD {}\n", static_cast<int>(material.billboard));
  if (!sampler_does_anisotropy())
    defines += fmt::format("#define ANISOTROPY {}\n", wanted_anisotropy);
  std::string name = "material";
  if (material.shading == Shading::facade) name = "facade";
  if (material.shading == Shading::street) name = "street";
  if (material.shading == Shading::runway) name = "runway";
  Programs& programs = programs_[{name, defines}];
  if (programs.plain.name() != 0) return programs;
  programs.plain = gl::make_program({name + ".vert", name + ".frag"}, defines);
  if (shadows_ && material.shading <= Shading::facade && material.alpha != Alpha::blend)
    programs.caster = gl::make_program({"material.vert", "caster.frag"}, defines);
  return programs;
}

void GpuMaterials::set_omnidirectional(bool on) {
  omnidirectional_ = on;
  for (auto& [key, programs] : programs_) {
    if (!on || programs.omnidirectional.name() != 0) continue;
    const auto& [name, defines] = key;
    programs.omnidirectional =
        gl::make_program({"patch.vert", "patch.tesc", name + ".vert:.tese", name + ".frag"},
                         defines + "#define OMNIDIRECTIONAL\n");
  }
}

GLuint GpuMaterials::texture_for(const display::Picture& image, bool srgb) {
  gl::Texture& texture = textures_[{&image, srgb}];
  if (texture.name() == 0)
    texture = make_mipmapped_texture(srgb ? GL_SRGB8_ALPHA8 : GL_RGBA8, image);
  return texture.name();
}

GLuint GpuMaterials::sampler_for(const TextureUse& use) {
  gl::Sampler& sampler = samplers_[{use.wrap_u, use.wrap_v, use.nearest}];
  if (sampler.name() != 0) return sampler.name();
  GLuint name = 0;
  glCreateSamplers(1, &name);
  sampler = gl::Sampler(name);
  glSamplerParameteri(name, GL_TEXTURE_WRAP_S, wrap_mode(use.wrap_u));
  glSamplerParameteri(name, GL_TEXTURE_WRAP_T, wrap_mode(use.wrap_v));
  glSamplerParameteri(name, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
  glSamplerParameteri(name, GL_TEXTURE_MAG_FILTER, use.nearest ? GL_NEAREST : GL_LINEAR);
  // Drivers drop square texels when they filter anisotropically.
  if (sampler_does_anisotropy() && !use.nearest) {
    glSamplerParameteri(
        name, GL_TEXTURE_MAX_ANISOTROPY_EXT,
        std::min(wanted_anisotropy, gl::integer(GL_MAX_TEXTURE_MAX_ANISOTROPY_EXT)));
  }
  return name;
}

void GpuMaterials::bind_inputs(const Entry& entry) {
  glBindBufferBase(GL_UNIFORM_BUFFER, material_binding, entry.block.name());
  glBindTextures(0, texture_role_count, entry.textures.data());
  glBindSamplers(0, texture_role_count, entry.samplers.data());
}

bool GpuMaterials::bind_caster(std::uint32_t id) const {
  const Entry& entry = entries_[id];
  if (entry.programs->caster.name() == 0) return false;
  glUseProgram(entry.programs->caster.name());
  bind_inputs(entry);
  glDisable(GL_CULL_FACE);
  return true;
}

GLenum GpuMaterials::bind(std::uint32_t id, bool mirrored) const {
  const Entry& entry = entries_[id];
  glUseProgram((omnidirectional_ ? entry.programs->omnidirectional : entry.programs->plain).name());
  bind_inputs(entry);
  glFrontFace(mirrored ? GL_CW : GL_CCW);
  if (entry.double_sided) {
    glDisable(GL_CULL_FACE);
  } else {
    glEnable(GL_CULL_FACE);
  }
  return omnidirectional_ ? GL_PATCHES : GL_TRIANGLES;
}

}  // namespace cupola::runtime
