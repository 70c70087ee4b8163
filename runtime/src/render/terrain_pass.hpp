#pragma once

#include <array>
#include <vector>

#include "cupola/runtime/renderer.hpp"

#include "render/culler.hpp"
#include "terrain/quadtree.hpp"

namespace cupola::runtime {

/// Draws the terrain and the sea, in the same two passes of occlusion culling as objects.
class TerrainPass {
 public:
  /// `terrain` must outlive this. `defines` are the lighting's.
  TerrainPass(const Terrain& terrain, const Detail& detail, const std::string& defines);

  void begin_frame(glm::dvec3 head);

  /// Chooses the patches for a tile that looks along `forward` from `eye`.
  void begin_tile(const display::TileView& tile, glm::dvec3 eye, glm::dvec3 forward,
                  const IsInView& is_in_view);
  void draw(Pick pick, GLuint pyramid);

  [[nodiscard]] std::size_t patches_drawn() const;  ///< Waits for the GPU.

 private:
  struct Budget {
    PatchShape shape;
    std::uint32_t slots = 0;
  };
  struct Placed {
    glm::vec4 centre_size;
    glm::vec4 layers;
  };

  [[nodiscard]] static Budget budget_for(const Terrain& terrain, const Detail& detail);
  void upload(const Patch& patch, std::uint32_t slot);

  Budget budget_;
  bool waits_;
  std::uint64_t frames_ = 0;
  std::vector<std::uint16_t> indices_ = budget_.shape.indices();
  gl::Buffer index_buffer_ = gl::make_buffer<std::uint16_t>(indices_);
  gl::Buffer vertices_;
  gl::Buffer boxes_;
  gl::Buffer placed_buffer_;
  gl::Buffer command_buffer_;
  gl::Buffer tally_ = gl::make_buffer(sizeof(GLuint));
  gl::Texture colours_;
  gl::Texture normals_;
  gl::Texture waves_;
  gl::VertexArray layout_ = gl::make_vertex_array();
  std::array<gl::Program, 3> programs_;  ///< By `Wetness`.
  gl::Program cull_;
  TileMemory memory_;

  std::vector<Placed> placed_;
  std::vector<DrawCommand> commands_;
  std::array<GLsizei, 3> counts_{};
  Quadtree quadtree_;
};

}  // namespace cupola::runtime
