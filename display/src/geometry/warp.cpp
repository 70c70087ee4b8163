#include "cupola/display/warp.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace cupola::display {
namespace {

double cross(glm::dvec2 a, glm::dvec2 b) { return a.x * b.y - a.y * b.x; }

glm::ivec2 bin_of(glm::dvec2 uv, glm::ivec2 bins) {
  return glm::clamp(uv * glm::dvec2(bins), glm::dvec2(0), glm::dvec2(bins - 1));
}

}  // namespace

Warp::Warp(std::vector<Node> nodes, std::vector<Triangle> triangles) {
  const int side = std::clamp(static_cast<int>(std::sqrt(triangles.size())), 1, 1024);
  Mesh mesh{std::move(nodes), std::move(triangles), {glm::ivec2(side), {}}};
  // A real mesh puts each triangle in a few bins.
  std::size_t room = 64 * mesh.triangles.size() + 100'000;
  for (std::uint32_t index = 0; index < mesh.triangles.size(); ++index) {
    glm::vec2 low(INFINITY);
    glm::vec2 high(-INFINITY);
    bool drawn = true;
    for (const std::uint32_t corner : mesh.triangles[index]) {
      const Node& node = mesh.nodes.at(corner);
      low = glm::min(low, node.uv);
      high = glm::max(high, node.uv);
      drawn = drawn && node.sample.brightness >= 0 &&
              std::isfinite(node.uv.x + node.uv.y + node.sample.source.x + node.sample.source.y);
    }
    if (!drawn || high.x < 0 || high.y < 0 || low.x > 1 || low.y > 1) continue;
    const glm::ivec2 first = bin_of(low, mesh.bins.size);
    const glm::ivec2 last = bin_of(high, mesh.bins.size);
    for (int y = first.y; y <= last.y; ++y) {
      for (int x = first.x; x <= last.x; ++x) {
        if (room-- == 0) throw std::length_error("its triangles lie over each other many times");
        mesh.bins.at(x, y).push_back(index);
      }
    }
  }
  form_ = std::move(mesh);
}

Warp::Warp(FloatImage grid, bool centres) : form_(Grid{std::move(grid), centres}) {}

std::optional<WarpSample> Warp::look_up(const Mesh& mesh, glm::dvec2 uv) {
  constexpr double slack = -1e-9;
  const glm::ivec2 bin = bin_of(uv, mesh.bins.size);
  const auto& candidates = mesh.bins.at(bin.x, bin.y);
  for (std::size_t i = candidates.size(); i-- > 0;) {
    const Triangle& triangle = mesh.triangles[candidates[i]];
    const Node& a = mesh.nodes[triangle[0]];
    const Node& b = mesh.nodes[triangle[1]];
    const Node& c = mesh.nodes[triangle[2]];
    const glm::dvec2 to_a = glm::dvec2(a.uv) - uv;
    const glm::dvec2 to_b = glm::dvec2(b.uv) - uv;
    const glm::dvec2 to_c = glm::dvec2(c.uv) - uv;
    const glm::dvec3 areas(cross(to_b, to_c), cross(to_c, to_a), cross(to_a, to_b));
    const glm::dvec3 share = areas / (areas.x + areas.y + areas.z);
    if (!(share.x >= slack && share.y >= slack && share.z >= slack && share.x <= 2)) continue;
    const glm::dvec3 brightness(a.sample.brightness, b.sample.brightness, c.sample.brightness);
    return WarpSample{glm::dmat3(a.sample.source, b.sample.source, c.sample.source) * share,
                      static_cast<float>(std::max(glm::dot(brightness, share), 0.0))};
  }
  return {};
}

std::optional<WarpSample> Warp::look_up(const Grid& grid, glm::dvec2 uv) {
  const glm::dvec2 size = grid.samples.size;
  const glm::dvec2 place = grid.centres ? uv * size - 0.5 : uv * (size - 1.0);
  // Beyond the outer centres, the outer cells carry on.
  const glm::ivec2 cell = glm::clamp(glm::floor(place), glm::dvec2(0), size - 2.0);
  const glm::dvec2 along = place - glm::dvec2(cell);
  glm::dvec3 sum(0);
  for (const glm::ivec2 corner : {glm::ivec2(0, 0), {1, 0}, {0, 1}, {1, 1}}) {
    const double share =
        (corner.x == 1 ? along.x : 1 - along.x) * (corner.y == 1 ? along.y : 1 - along.y);
    if (std::abs(share) > 1e-9)
      sum += share * glm::dvec3(grid.samples.at(cell.x + corner.x, cell.y + corner.y));
  }
  if (!std::isfinite(sum.x + sum.y + sum.z)) return {};
  return WarpSample{sum};
}

std::optional<WarpSample> Warp::at(glm::dvec2 uv) const {
  return std::visit([&](const auto& form) { return look_up(form, uv); }, form_);
}

}  // namespace cupola::display
