#pragma once

#include <cstdint>
#include <map>

#include "cupola/display/detail/gl.hpp"
#include "cupola/display/output.hpp"

#include "render/gpu_meshes.hpp"
#include "render/object_table.hpp"

namespace cupola::runtime {

/// Which objects a pass picks, as shaders/cull.glsl numbers them.
enum class Pick : GLuint { all, in_frustum, seen_last_frame, newly_seen };

/// An indirect draw of one batch, followed by the slots that it draws from.
struct DrawCommand {
  std::uint32_t index_count = 0;
  std::uint32_t instance_count = 0;
  std::uint32_t first_index = 0;
  std::int32_t base_vertex = 0;
  std::uint32_t base_instance = 0;
  std::uint32_t first_slot = 0;
  std::uint32_t end_slot = 0;
};

[[nodiscard]] gl::Program cull_program(std::string_view file);
[[nodiscard]] std::size_t read_tally(const gl::Buffer& tally);

/// Which of some boxes each tile saw in the frame before.
class TileMemory {
 public:
  explicit TileMemory(std::size_t boxes) : boxes_(boxes) {}

  /// Starts a tile that looks along `forward` from `eye`, both in the world.
  void begin_tile(const display::TileView& tile, glm::dvec3 eye, glm::dvec3 forward);

  /// Makes a program that includes shaders/cull.glsl current, to test `count` things in that tile.
  void use(const gl::Program& program, Pick pick, GLuint count, GLuint pyramid) const;

 private:
  struct History {
    gl::Buffer stamps;
    GLuint tick = 2;
    glm::dvec3 eye{0};
    glm::dvec3 forward{0};
    glm::ivec2 size{0};
    bool cut = false;
  };

  std::size_t boxes_;
  std::map<std::uint32_t, History> histories_;
  History* history_ = nullptr;
};

/// Decides on the GPU which objects to draw, and writes their instances and draw commands. Nothing
/// comes back to the CPU.
class Culler {
 public:
  /// `table` must outlive this.
  Culler(const ObjectTable& table, const GpuMeshes& meshes);

  void begin_frame(const ObjectTable::Changes& changes);
  void begin_tile(const display::TileView& tile, glm::dvec3 eye, glm::dvec3 forward) {
    memory_.begin_tile(tile, eye, forward);
  }
  /// `objects_picked` counts from here.
  void start_counting() const { gl::zero(tally_); }

  /// Runs one pass under the bound view block. Only `Pick::newly_seen` reads the pyramid.
  void pick(Pick pick, GLuint pyramid = 0);

  [[nodiscard]] const gl::Buffer& instances() const { return instances_; }
  [[nodiscard]] const gl::Buffer& commands() const { return commands_; }  ///< One for each batch.
  [[nodiscard]] std::size_t objects_picked() const;                       ///< Waits for the GPU.

 private:
  const ObjectTable& table_;
  gl::Program cull_clusters_;
  gl::Program cull_objects_;
  gl::Program gather_;
  gl::Buffer boxes_;
  gl::Buffer survivors_;
  gl::Buffer picked_;
  gl::Buffer objects_;
  gl::Buffer instances_;
  gl::Buffer commands_;
  gl::Buffer tally_;
  TileMemory memory_;
};

}  // namespace cupola::runtime
