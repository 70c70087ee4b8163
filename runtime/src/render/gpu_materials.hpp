#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <tuple>
#include <vector>

#include "cupola/display/detail/gl.hpp"
#include "cupola/runtime/scene.hpp"

namespace cupola::runtime {

namespace gl = display::gl;

/// Every material of a scene with its textures and its compiled program.
class GpuMaterials {
 public:
  /// `defines` are the lighting's.
  GpuMaterials(const Scene& scene, std::string defines);

  /// Neighbouring materials that are alike share an id, and so can share a draw call.
  [[nodiscard]] std::uint32_t id(std::uint32_t model, std::uint32_t material) const {
    return ids_[model][material];
  }

  /// Chooses the programs that bend the world for omnidirectional stereo, or the plain ones. The
  /// former are compiled when first chosen.
  void set_omnidirectional(bool on);

  /// Sets the program, textures and face culling. Returns the primitive to draw triangles as.
  [[nodiscard]] GLenum bind(std::uint32_t id, bool mirrored) const;

  /// The same for a shadow map. False if it casts none, being translucent or on the ground.
  [[nodiscard]] bool bind_caster(std::uint32_t id) const;

 private:
  struct Programs {
    gl::Program caster;
    gl::Program plain;
    gl::Program omnidirectional;
  };
  struct Entry {
    const Programs* programs = nullptr;
    std::array<GLuint, texture_role_count> textures{};
    std::array<GLuint, texture_role_count> samplers{};
    bool double_sided = false;
    gl::Buffer block;
  };

  [[nodiscard]] Entry make_entry(const Model& model, const Material& material);
  [[nodiscard]] const Programs& programs_for(const Material& material);
  [[nodiscard]] GLuint texture_for(const display::Picture& image, bool srgb);
  [[nodiscard]] GLuint sampler_for(const TextureUse& use);

  static void bind_inputs(const Entry& entry);

  std::string defines_;
  bool shadows_;
  std::vector<std::vector<std::uint32_t>> ids_;
  std::vector<Entry> entries_;
  bool omnidirectional_ = false;
  std::map<std::pair<std::string, std::string>, Programs> programs_;  ///< By shader and defines.
  std::map<std::pair<const display::Picture*, bool>, gl::Texture> textures_;
  std::map<std::tuple<Wrap, Wrap, bool>, gl::Sampler> samplers_;
};

}  // namespace cupola::runtime
