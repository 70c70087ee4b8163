// SCISS's binary mesh, as SGCT reads it: a header with the view, then vertices, then indices.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include <fmt/core.h>

#include "formats/warp_files.hpp"

namespace cupola::display {
namespace {

struct Header {
  std::array<char, 4> magic_and_version;
  std::uint32_t mapping;
  std::array<float, 4> rotation_xyzw;
  glm::vec3 eye;
  std::array<float, 4> up_down_left_right_deg;
  std::array<std::uint32_t, 2> counts;
};
static_assert(sizeof(Header) == 60);

struct Vertex {
  glm::vec3 output;  ///< From the top left.
  glm::vec3 source;  ///< From the bottom left.
};

constexpr std::uint32_t separate_triangles = 4;

/// The next `count` values, whose bytes must be there before anything is allocated for them.
template <typename T>
std::vector<T> take(std::string_view& rest, std::uint64_t count, const SourceFile& file) {
  if (count > rest.size() / sizeof(T)) file.fail(0, "it is cut short.");
  std::vector<T> values(count);
  if (count > 0) std::memcpy(static_cast<void*>(values.data()), rest.data(), count * sizeof(T));
  rest.remove_prefix(count * sizeof(T));
  return values;
}

}  // namespace

FramedMesh parse_sciss(const SourceFile& file) {
  std::string_view rest = file.bytes;
  if (!rest.starts_with("SGC"))
    file.fail(0, "a SCISS mesh starts with \"SGC\", and this does not.");
  const Header header = take<Header>(rest, 1, file).front();
  const bool version_2 = header.magic_and_version[3] == 2 || header.magic_and_version[3] == '2';
  const std::uint64_t count = std::uint64_t{version_2 ? 1 : header.counts[0]} * header.counts[1];
  if (count > max_mesh_nodes)
    file.fail(0, fmt::format("it has {} vertices, and the limit is {}.", count, max_mesh_nodes));

  std::vector<Warp::Node> nodes;
  for (const Vertex& vertex : take<Vertex>(rest, count, file)) {
    const glm::vec2 source = glm::clamp(glm::vec2(vertex.source), 0.0F, 1.0F);
    nodes.push_back(
        {glm::clamp(glm::vec2(vertex.output), 0.0F, 1.0F), {{source.x, 1 - source.y, 0}}});
  }
  const std::uint32_t index_count = take<std::uint32_t>(rest, 1, file).front();
  const auto indices = take<std::uint32_t>(rest, index_count, file);
  std::vector<Warp::Triangle> triangles;
  const std::size_t stride = version_2 && header.counts[0] == separate_triangles ? 3 : 1;
  for (std::size_t i = 0; i + 2 < indices.size(); i += stride) {
    const std::uint32_t largest = std::max({indices[i], indices[i + 1], indices[i + 2]});
    if (largest >= count)
      file.fail(0, fmt::format("the index {} is not one of its {} vertices.", largest, count));
    triangles.push_back({indices[i], indices[i + 1], indices[i + 2]});
  }

  const auto [x, y, z, w] = header.rotation_xyzw;
  const auto [up, down, left, right] = header.up_down_left_right_deg;
  if (!std::isfinite(x + y + z + w + up + down + left + right + glm::length(header.eye)))
    file.fail(0, "its view is not finite.");
  FramedMesh mesh;
  mesh.warp = warp_of(std::move(nodes), std::move(triangles), file);
  mesh.angles_deg = {left, right, down, up};
  mesh.rotation = glm::normalize(glm::dquat(w, x, y, z));
  mesh.eye = header.eye;
  return mesh;
}

}  // namespace cupola::display
