// Scalable's mesh: keywords with values; then vertices as "x y brightness p q", with x and y in
// pixels; then faces as "[ a b c ]".

#include <map>

#include <fmt/core.h>

#include "formats/warp_files.hpp"

namespace cupola::display {
namespace {

using Keywords = std::map<std::string, double>;

double value_of(const Keywords& keywords, const std::string& name, double fallback) {
  const auto found = keywords.find(name);
  return found != keywords.end() ? found->second : fallback;
}

Warp::Triangle read_face(const Lines& lines, std::size_t vertex_count) {
  std::vector<std::uint32_t> corners;
  for (std::string_view field : lines.fields()) {
    if (field.starts_with('[')) field.remove_prefix(1);
    if (field.ends_with(']')) field.remove_suffix(1);
    if (field.empty()) continue;
    const double index = parse_number(field).value_or(-1);
    if (index < 0 || index >= static_cast<double>(vertex_count)) {
      lines.fail(fmt::format("the index \"{}\" is not one of the {} vertices so far.",
                             excerpt(field), vertex_count));
    }
    corners.push_back(static_cast<std::uint32_t>(index));
  }
  if (corners.size() != 3 || !lines.line().ends_with(']'))
    lines.fail("a face has three vertices, as in [ 0 1 2 ].");
  return {corners[0], corners[1], corners[2]};
}

void read_view(const Keywords& keywords, FramedMesh& mesh) {
  const auto view = [&](const std::string& name) {
    return value_of(keywords, "perspective_" + name, 0);
  };
  if (keywords.contains("perspective_left") || keywords.contains("perspective_right")) {
    mesh.angles_deg = {view("left"), view("right"), view("bottom"), view("top")};
  }
  const auto turn = [&](const std::string& name, glm::dvec3 axis) {
    return glm::angleAxis(glm::radians(view(name)), axis);
  };
  mesh.rotation = turn("roll", {0, 0, 1}) * turn("yaw", {0, 1, 0}) * turn("pitch", {1, 0, 0});
  mesh.offset = {view("xoffset"), view("yoffset"), view("zoffset")};
  for (const char* name : {"apply_mask", "apply_black_level", "apply_color", "do_no_warp",
                           "use_sphere_sample_coordinate_system"}) {
    if (value_of(keywords, name, 0) != 0) mesh.ignored.emplace_back(name);
  }
}

}  // namespace

FramedMesh parse_scalable(const SourceFile& file) {
  Keywords keywords;
  std::vector<Warp::Node> nodes;
  std::vector<Warp::Triangle> triangles;
  Lines lines(file);
  while (lines.next()) {
    if (lines.line().starts_with('[')) {
      triangles.push_back(read_face(lines, nodes.size()));
    } else if (lines.starts_with_number()) {
      lines.expect_fields(5, "x, y, brightness, p and q");
      nodes.push_back(
          {{lines.number(0), lines.number(1)},
           {{1 - lines.number(4), lines.number(3), 0}, static_cast<float>(lines.number(2) / 255)}});
    } else if (const std::string name = lower_case(lines.fields().front());
               name == "vertices" || name == "faces") {
      keywords[name] = lines.whole(1, 1, int{max_mesh_nodes} * (name == "faces" ? 2 : 1));
    } else if (name == "nativexres" || name == "nativeyres") {
      keywords[name] = lines.whole(1, 1, max_image_side);
    } else if (name.starts_with("perspective_") || name.starts_with("ortho_")) {
      keywords[name] = lines.number(1);
    } else if (lines.fields().size() > 1 && keywords.size() < 1000) {
      keywords[name] = parse_number(lines.fields()[1]).value_or(0);
    }
    if (nodes.size() > max_mesh_nodes || triangles.size() > 2 * max_mesh_nodes)
      lines.fail("it has more vertices or faces than a mesh may.");
  }
  for (const auto& [name, shown] : {std::pair("vertices", "VERTICES"),
                                    {"faces", "FACES"},
                                    {"nativexres", "NATIVEXRES"},
                                    {"nativeyres", "NATIVEYRES"}}) {
    if (!keywords.contains(name)) file.fail(0, fmt::format("it lacks {}.", shown));
  }
  if (keywords["vertices"] != static_cast<double>(nodes.size()) ||
      keywords["faces"] != static_cast<double>(triangles.size())) {
    lines.fail(
        fmt::format("it ends with {} vertices and {} faces, where its header gives {} and {}.",
                    nodes.size(), triangles.size(), keywords["vertices"], keywords["faces"]));
  }

  FramedMesh mesh;
  mesh.size = {keywords["nativexres"], keywords["nativeyres"]};
  const glm::dvec2 low(value_of(keywords, "ortho_left", 0), value_of(keywords, "ortho_bottom", 0));
  const glm::dvec2 high(value_of(keywords, "ortho_right", 1), value_of(keywords, "ortho_top", 1));
  if (low.x == high.x || low.y == high.y) file.fail(0, "its ORTHO_ edges enclose no area.");
  for (Warp::Node& node : nodes) {
    const glm::dvec2 upward = (glm::dvec2(node.uv) / glm::dvec2(*mesh.size) - low) / (high - low);
    node.uv = {upward.x, 1 - upward.y};
  }
  mesh.warp = warp_of(std::move(nodes), std::move(triangles), file);
  read_view(keywords, mesh);
  return mesh;
}

}  // namespace cupola::display
