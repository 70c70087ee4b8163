#include <cmath>
#include <numbers>

#include <glm/gtc/matrix_transform.hpp>

#include "assets/shapes.hpp"

namespace cupola::runtime {
namespace {

const glm::vec4 paint(0.8, 0.8, 0.8, 1);
const glm::vec4 metal(0.42, 0.44, 0.47, 1);
const glm::vec4 dark(0.02, 0.02, 0.025, 1);

/// An ellipse.
struct Section {
  glm::vec3 centre;
  glm::vec3 first;
  glm::vec3 second;
  glm::vec4 colour;
};

/// A smooth skin over sections, and with `both_sides` its mirror image too.
void loft(Mesh& mesh, std::initializer_list<Section> sections, bool both_sides = false) {
  constexpr std::uint32_t around = 14;
  for (const float side : {1.0F, -1.0F}) {
    if (side < 0 && !both_sides) break;
    const auto first = static_cast<std::uint32_t>(mesh.vertices.size());
    for (const Section& section : sections) {
      for (std::uint32_t i = 0; i < around; ++i) {
        const float angle = 2 * std::numbers::pi_v<float> * static_cast<float>(i) / around;
        const glm::vec3 point =
            section.centre + section.first * std::cos(angle) + section.second * std::sin(angle);
        mesh.vertices.push_back({.position = point * glm::vec3(side, 1, 1),
                                 .normal = glm::vec3(0),
                                 .colour = section.colour});
      }
    }
    for (std::uint32_t i = 0; i < around * (sections.size() - 1); ++i) {
      const std::uint32_t a = first + i;
      const std::uint32_t b = first + i - i % around + (i + 1) % around;
      mesh.indices.insert(mesh.indices.end(), {a, b, b + around, a, b + around, a + around});
      const auto at = [&](std::uint32_t index) { return mesh.vertices[index].position; };
      const glm::vec3 normal = glm::cross(at(b + around) - at(a), at(a + around) - at(b));
      for (const std::uint32_t corner : {a, b, a + around, b + around})
        mesh.vertices[corner].normal += normal;
    }
    for (Vertex& vertex : std::span(mesh.vertices).subspan(first))
      vertex.normal = glm::normalize(vertex.normal + 1e-9F);
  }
}

Section tube(glm::vec3 centre, float radius, glm::vec4 colour) {
  return {centre, {radius, 0, 0}, {0, radius, 0}, colour};
}

Section foil(glm::vec3 centre, float chord, glm::vec4 colour) {
  return {centre, {0, 0, chord / 2}, {0, chord / 17, 0}, colour};
}

Mesh airframe(glm::vec4 livery) {
  Mesh mesh;
  loft(mesh, {tube({0, -0.55, -18}, 0.02F, metal), tube({0, -0.5, -17.6}, 0.6F, paint),
              tube({0, -0.35, -16.4}, 1.2F, paint), tube({0, -0.08, -14.6}, 1.8F, paint),
              tube({0, 0, -12.5}, 2, paint), tube({0, 0, 7}, 2, paint),
              tube({0, 0.2, 11}, 1.75F, paint), tube({0, 0.3, 12}, 1.62F, livery),
              tube({0, 0.8, 17}, 0.85F, livery), tube({0, 1.05, 20}, 0.2F, metal)});
  loft(mesh, {tube({0, 0.5, -16.3}, 0.05F, dark),
              {{0, 0.6, -15.9}, {1.08, 0, 0}, {0, 0.45, 0}, dark},
              {{0, 0.7, -15}, {1.44, 0, 0}, {0, 0.5, 0}, dark}});
  loft(mesh,
       {foil({1, -1.1, -0.6}, 7.2F, metal), foil({6.3, -0.65, 0.9}, 4, metal),
        foil({17, 0.35, 5.2}, 1.5F, metal), foil({17.5, 0.9, 5.7}, 1.1F, livery),
        foil({17.8, 2.5, 6.9}, 0.4F, livery)},
       true);
  loft(mesh,
       {foil({0.4, 1, 16.3}, 3.8F, metal), foil({6.2, 1.6, 19}, 1.3F, metal),
        foil({6.3, 1.6, 19.1}, 0.05F, metal)},
       true);
  const auto fin = [&](glm::vec3 centre, float chord) {
    return Section{centre, {0, 0, chord / 2}, {chord / 20, 0, 0}, livery};
  };
  loft(mesh, {fin({0, 1.3, 14}, 6.4F), fin({0, 7.8, 18.2}, 2), fin({0, 7.85, 18.2}, 0.05F)});
  loft(mesh,
       {tube({5.7, -2, -4.4}, 0.02F, dark), tube({5.7, -2, -4.5}, 0.85F, dark),
        tube({5.7, -2, -5.1}, 0.92F, metal), tube({5.7, -2, -4.6}, 1.1F, livery),
        tube({5.7, -2, -2.6}, 1.05F, livery), tube({5.7, -1.9, -1.6}, 0.65F, metal),
        tube({5.7, -1.85, -0.2}, 0.05F, dark)},
       true);
  return mesh;
}

void add_leg(Mesh& mesh, glm::vec3 top, float wheel_m) {
  const glm::vec3 axle(top.x, -3.6F + wheel_m, top.z);
  const auto strut = [&](glm::vec3 centre) {
    return Section{centre, {0.13, 0, 0}, {0, 0, 0.13}, metal};
  };
  const auto tyre = [&](float across, float radius) {
    return Section{axle + glm::vec3(across * wheel_m, 0, 0), {0, radius, 0}, {0, 0, radius}, dark};
  };
  loft(mesh, {strut(top), strut(axle)}, top.x > 0);
  loft(mesh, {tyre(-1, 0.02F), tyre(-1, wheel_m), tyre(1, wheel_m), tyre(1, 0.02F)}, top.x > 0);
}

}  // namespace

Model airliner_model(glm::vec3 livery) {
  Model model = model_of(airframe({livery, 1}), {.double_sided = true, .roughness = 0.35F});
  const auto add_part = [&](const char* name, glm::dvec3 hinge) -> Mesh& {
    const glm::dmat4 place = glm::translate(glm::dmat4(1), hinge);
    model.parts.push_back({place, static_cast<std::uint32_t>(model.meshes.size()),
                           static_cast<std::int32_t>(model.nodes.size())});
    model.nodes.push_back({name, -1, place});
    return model.meshes.emplace_back();
  };
  Mesh& gear = add_part("gear", {0, 0, 0});
  add_leg(gear, {0, -1.6, -13}, 0.38F);
  add_leg(gear, {3.8, -0.9, 1.5}, 0.58F);
  loft(add_part("flaps", {0, -0.95, 2.8}),
       {foil({2, -0.08, 0.7}, 1.6F, metal), foil({6.3, 0.28, 0.6}, 1.4F, metal)}, true);
  return model;
}

}  // namespace cupola::runtime
