#include <algorithm>

#include <fmt/core.h>
#include <xxhash.h>

#include "assets/posing.hpp"
#include "assets/shapes.hpp"
#include "scene/reading.hpp"

namespace cupola::runtime {
namespace {

enum Shape : std::size_t { box, sphere, plane, card, airliner };

Model read_shape(const Table& table, const std::filesystem::path& file) {
  const std::size_t shape = table.choice("shape", {"box", "sphere", "plane", "card", "airliner"});
  if (shape == airliner) {
    refuse_together(table, "shape",
                    {"image", "opacity", "emissive", "metallic", "roughness", "unlit"});
    return airliner_model(table.vec3("color", share, glm::dvec3(0.03, 0.12, 0.45)));
  }
  const auto fraction = [&](std::string_view key, double fallback) {
    return static_cast<float>(table.number(key, share, fallback));
  };
  const float opacity = fraction("opacity", 1);
  const Material material{
      .shading = table.flag("unlit", false) ? Shading::unlit : Shading::lit,
      .alpha = opacity < 1 ? Alpha::blend : Alpha::opaque,
      .double_sided = shape >= plane,
      .base_colour = {table.vec3("color", share, glm::dvec3(table.has("image") ? 1 : 0.8)),
                      opacity},
      .emissive = table.vec3("emissive", light, glm::dvec3(0)),
      .metallic = fraction("metallic", 0),
      .roughness = fraction("roughness", 0.8)};
  Model model = model_of(shape == box      ? box_mesh()
                         : shape == sphere ? sphere_mesh(48)
                         : shape == plane  ? plane_mesh()
                                           : card_mesh(),
                         material);
  if (table.has("image")) {
    model.images.push_back(
        read_image(table, "image", table.text("image"), file, display::decode_picture));
    Material& pictured = model.materials.front();
    pictured.textures[base_colour_map] = {.image = 0, .wrap_u = Wrap::clamp, .wrap_v = Wrap::clamp};
    if (opacity == 1 &&
        std::ranges::any_of(model.images[0].pixels, [](glm::u8vec4 c) { return c.a < 128; }))
      pictured.alpha = Alpha::mask;
  }
  return model;
}

void choose_animation(const Table& table, Model& model) {
  model.animation_speed = table.number("animation_speed", {-1000, 1000}, 1);
  std::vector<Animation>& all = model.animations;
  if (!table.has("animation")) return all.clear();
  if (all.empty()) table.fail("animation", "this model has no animation.");
  if (table.has_text("animation") && table.text("animation") == "all")
    return keep_compatible_animations(model);
  display::detail::Names names;
  for (const Animation& animation : all) names.push_back(animation.name);
  const std::size_t chosen = table.has_number("animation")
                                 ? static_cast<std::size_t>(table.integer(
                                       "animation", {0, static_cast<double>(all.size() - 1)}))
                                 : table.choice("animation", names);
  all = {Animation(all[chosen])};
}

/// The whole model turns about its own origin, so each part's place is baked into its mesh.
void make_billboard(Model& model, Billboard kind) {
  std::vector<Mesh> meshes;
  for (Part& part : model.parts) {
    const Mesh& source = model.meshes[part.mesh];
    Mesh& mesh = meshes.emplace_back(Mesh{source.vertices, source.indices, source.material});
    const glm::mat4 place = part.model_from_mesh;
    for (Vertex& vertex : mesh.vertices) {
      vertex.position = place * glm::vec4(vertex.position, 1);
      vertex.normal = glm::mat3(place) * vertex.normal;
    }
    part = {.mesh = static_cast<std::uint32_t>(meshes.size() - 1)};
  }
  model.meshes = std::move(meshes);
  model.nodes.clear();
  for (Material& material : model.materials) {
    material.billboard = kind;
    material.double_sided = true;
  }
}

}  // namespace

void read_model(const Table& table, const std::filesystem::path& file, Scene& scene) {
  table.allow({"name", "file", "shape", "color", "image", "opacity", "emissive", "metallic",
               "roughness", "unlit", "animation", "animation_speed", "billboard"});
  refuse_together(
      table, "file",
      {"shape", "color", "image", "opacity", "emissive", "metallic", "roughness", "unlit"});
  refuse_together(table, "billboard", {"animation"});
  const std::string name = table.text("name");
  if (table.has("shape")) {
    scene.models.push_back(read_shape(table, file));
  } else {
    const auto path = display::detail::path_beside(file, table.text("file"));
    try {
      LoadedModel loaded = load_model(path);
      scene.models.push_back(std::move(loaded.model));
      scene.warnings.insert(scene.warnings.end(), loaded.warnings.begin(), loaded.warnings.end());
      scene.fingerprint =
          XXH3_64bits_withSeed(&loaded.fingerprint, sizeof(loaded.fingerprint), scene.fingerprint);
    } catch (const display::InputError& error) {
      table.fail("file", fmt::format("model \"{}\": {}", name, error.what()));
    }
  }
  choose_animation(table, scene.models.back());
  if (const std::size_t kind = table.choice("billboard", {"none", "upright", "facing"}, 0);
      kind != 0)
    make_billboard(scene.models.back(), static_cast<Billboard>(kind));
}

}  // namespace cupola::runtime
