#include <fmt/core.h>

#include "formats/obj.hpp"
#include "rig/reading.hpp"

namespace cupola::display {
namespace {

Surface read_mesh(const Table& table, Reading& reading) {
  table.allow({"name", "shape", "file", "scale", "position", "orientation"});
  const double scale = table.number("scale", {1e-6, 1000}, 1);
  const glm::dvec3 position = table.vec3("position", room_m, glm::dvec3(0));
  const glm::dquat rotation = read_orientation(table);
  const Obj obj = reading.with_file(table, "file", parse_obj);
  std::vector<MeshScreen::Triangle> triangles;
  for (const auto& corners : obj.triangles) {
    MeshScreen::Triangle& triangle = triangles.emplace_back();
    for (std::size_t i = 0; i < 3; ++i)
      triangle[i] = position + rotation * (obj.positions[corners[i].position] * scale);
  }
  return MeshScreen(std::move(triangles));
}

Surface read_surface(const Table& table, Reading& reading) {
  const std::size_t shape = table.choice("shape", {"plane", "cylinder", "sphere", "mesh"});
  if (shape == 3) return read_mesh(table, reading);
  if (shape == 0) {
    table.allow({"name", "shape", "lower_left", "lower_right", "upper_left"});
    return read_plane(table);
  }
  table.allow(shape == 1 ? Names{"name", "shape", "center", "radius", "arc", "bottom", "top"}
                         : Names{"name", "shape", "center", "radius", "aperture", "tilt"});
  const glm::dvec3 centre = table.vec3("center", room_m, glm::dvec3(0));
  const double radius_m = table.number("radius", length_m);
  if (shape == 2) {
    return Sphere(centre, radius_m, table.number("aperture", opening_deg, 180),
                  table.number("tilt", {-180, 180}, 0));
  }
  const double bottom_m = table.number("bottom", room_m);
  const double top_m = table.number("top", room_m);
  if (top_m <= bottom_m) {
    table.fail("top", fmt::format("top ({}) must be above bottom ({}).", top_m, bottom_m));
  }
  return Cylinder(centre, radius_m, table.number("arc", opening_deg, 360), bottom_m, top_m);
}

}  // namespace

Plane read_plane(const Table& table) {
  const Plane plane{table.vec3("lower_left", room_m), table.vec3("lower_right", room_m),
                    table.vec3("upper_left", room_m)};
  const glm::dvec3 across = plane.lower_right - plane.lower_left;
  const glm::dvec3 up = plane.upper_left - plane.lower_left;
  const double area = glm::length(glm::cross(across, up));
  if (area < 1e-9 || area < 1e-3 * glm::length(across) * glm::length(up)) {
    table.fail("lower_left",
               "the corners lower_left, lower_right and upper_left lie on one line, so they "
               "enclose no area.");
  }
  return plane;
}

ScreenSpec read_screen(const Table& table, Reading& reading) {
  Surface surface = read_surface(table, reading);
  return {read_name(table), std::move(surface), table.place()};
}

}  // namespace cupola::display
