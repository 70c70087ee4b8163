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
  explicit GpuMaterials(const Scene& scene);

  /// Neighbouring materials that are alike share an id, and so can share a draw call.
  [[nodiscard]] std::uint32_t id(std::uint32_t model, std::uint32_t material) const {
    return ids_[model][material];
  }

  /// Sets the program, textures and face culling.
  void bind(std::uint32_t id, bool mirrored) const;

 private:
  struct Entry {
    GLuint program = 0;
    std::array<GLuint, texture_role_count> textures{};
    std::array<GLuint, texture_role_count> samplers{};
    bool double_sided = false;
    gl::Buffer block;
  };

  [[nodiscard]] Entry make_entry(const Model& model, const Material& material);
  [[nodiscard]] GLuint program_for(const Material& material);
  [[nodiscard]] GLuint texture_for(const display::Picture& image, bool srgb);
  [[nodiscard]] GLuint sampler_for(const TextureUse& use);

  std::vector<std::vector<std::uint32_t>> ids_;
  std::vector<Entry> entries_;
  std::map<std::pair<Shading, std::string>, gl::Program> programs_;
  std::map<std::pair<const display::Picture*, bool>, gl::Texture> textures_;
  std::map<std::tuple<Wrap, Wrap, bool>, gl::Sampler> samplers_;
};

}  // namespace cupola::runtime
