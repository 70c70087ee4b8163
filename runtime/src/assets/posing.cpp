#include "assets/posing.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace cupola::runtime {
namespace {

/// A model at one time.
struct Stance {
  std::vector<glm::dmat4> parent_from_node;
  std::map<std::uint32_t, std::vector<float>> morph_weights;
};

std::vector<float> value_at(const Track& track, float time_s) {
  const std::size_t width = track.values.size() / track.times_s.size();
  const auto after = static_cast<std::size_t>(std::ranges::upper_bound(track.times_s, time_s) -
                                              track.times_s.begin());
  const std::size_t first = std::max<std::size_t>(after, 1) - 1;
  const std::size_t second = std::min(after, track.times_s.size() - 1);
  const float along = first == second ? 0
                                      : (time_s - track.times_s[first]) /
                                            (track.times_s[second] - track.times_s[first]);
  const float* a = &track.values[first * width];
  const float* b = &track.values[second * width];
  if (track.target == Track::Target::rotation) {
    const glm::quat turn =
        glm::normalize(glm::slerp(glm::normalize(glm::quat(a[3], a[0], a[1], a[2])),
                                  glm::normalize(glm::quat(b[3], b[0], b[1], b[2])), along));
    return {turn.x, turn.y, turn.z, turn.w};
  }
  std::vector<float> value(width);
  for (std::size_t i = 0; i < width; ++i) value[i] = glm::mix(a[i], b[i], along);
  return value;
}

Transform taken_apart(const glm::dmat4& matrix) {
  glm::dmat3 axes(matrix);
  glm::dvec3 scale(glm::length(axes[0]), glm::length(axes[1]), glm::length(axes[2]));
  if (glm::determinant(axes) < 0) scale = -scale;
  for (int i = 0; i < 3; ++i) axes[i] = scale[i] != 0 ? axes[i] / scale[i] : glm::dmat3(1)[i];
  return {{matrix[3], glm::quat_cast(axes)}, scale};
}

Stance stance_of(const Model& model, double time_s) {
  Stance stance;
  for (const ModelNode& node : model.nodes)
    stance.parent_from_node.push_back(node.parent_from_node);
  std::map<std::uint32_t, Transform> moved;
  for (const Animation& animation : model.animations) {
    const double rounds =
        animation.duration_s > 0 ? time_s * model.animation_speed / animation.duration_s : 0;
    const auto own_time_s =
        static_cast<float>((rounds - std::floor(rounds)) * animation.duration_s);
    for (const Track& track : animation.tracks) {
      std::vector<float> v = value_at(track, own_time_s);
      if (track.target == Track::Target::morph_weights) {
        stance.morph_weights[track.node] = std::move(v);
        continue;
      }
      if (!moved.contains(track.node))
        moved[track.node] = taken_apart(model.nodes[track.node].parent_from_node);
      Transform& transform = moved[track.node];
      if (track.target == Track::Target::position) transform.pose.position = {v[0], v[1], v[2]};
      if (track.target == Track::Target::rotation)
        transform.pose.rotation = {v[3], v[0], v[1], v[2]};
      if (track.target == Track::Target::scale) transform.scale = {v[0], v[1], v[2]};
    }
  }
  for (const auto& [node, transform] : moved) stance.parent_from_node[node] = matrix_of(transform);
  return stance;
}

std::vector<glm::dmat4> chained(const Model& model, std::vector<glm::dmat4> nodes) {
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (model.nodes[i].parent >= 0)
      nodes[i] = nodes[static_cast<std::size_t>(model.nodes[i].parent)] * nodes[i];
  }
  return nodes;
}

void deform(const Mesh& mesh, std::uint32_t node, const Stance& stance,
            const std::vector<glm::dmat4>& model_from_node, std::vector<Vertex>& vertices) {
  vertices = mesh.vertices;
  const auto weights = stance.morph_weights.find(node);
  for (std::size_t m = 0; m < mesh.morphs.size(); ++m) {
    const Morph& morph = mesh.morphs[m];
    const bool animated = weights != stance.morph_weights.end() && m < weights->second.size();
    const float weight = animated ? weights->second[m] : morph.weight;
    for (std::size_t i = 0; weight != 0 && i < vertices.size(); ++i) {
      vertices[i].position += morph.positions[i] * weight;
      vertices[i].normal += morph.normals[i] * weight;
    }
  }
  // Joints alone place a skin, so the frame of the mesh's own node is taken back out.
  if (glm::determinant(model_from_node[node]) == 0) return;
  const glm::dmat4 mesh_from_model = glm::inverse(model_from_node[node]);
  std::vector<glm::mat4> joints;
  joints.reserve(mesh.joints.size());
  for (const Joint& joint : mesh.joints)
    joints.emplace_back(mesh_from_model * model_from_node[joint.node] *
                        glm::dmat4(joint.joint_from_mesh));
  for (std::size_t i = 0; i < mesh.influences.size(); ++i) {
    const Influence& on = mesh.influences[i];
    const float total = glm::dot(on.weights, glm::vec4(1));
    if (total == 0) continue;
    glm::mat4 skin(0);
    for (int j = 0; j < 4; ++j) skin += joints[on.joints[j]] * (on.weights[j] / total);
    Vertex& vertex = vertices[i];
    vertex.position = skin * glm::vec4(vertex.position, 1);
    vertex.normal = glm::mat3(skin) * vertex.normal;
    vertex.tangent = {glm::mat3(skin) * glm::vec3(vertex.tangent), vertex.tangent.w};
  }
}

bool is_lively(const Model& model) {
  return !model.nodes.empty() &&
         (!model.animations.empty() || std::ranges::any_of(model.meshes, &Mesh::deforms));
}

}  // namespace

void keep_compatible_animations(Model& model) {
  std::set<std::uint32_t> moved;
  std::erase_if(model.animations, [&](const Animation& animation) {
    if (std::ranges::any_of(animation.tracks,
                            [&](const Track& track) { return moved.contains(track.node); }))
      return true;
    for (const Track& track : animation.tracks) moved.insert(track.node);
    return false;
  });
}

std::vector<ActorMesh> meshes_of(const Scene& scene, const Actor& actor) {
  if (actor.kind >= scene.kinds.size()) return {};
  const Kind& kind = scene.kinds[actor.kind];
  const Model& model = scene.models[kind.model];
  std::vector<glm::dmat4> nodes;
  if (!model.animations.empty() || !actor.parts.empty()) {
    nodes = stance_of(model, actor.animation_s).parent_from_node;
    for (const PartState& part : actor.parts) {
      if (part.node < nodes.size())
        nodes[part.node] *= part.visible ? matrix_of({part.pose}) : glm::dmat4(0);
    }
    nodes = chained(model, std::move(nodes));
  }
  const glm::dmat4 world_from_model = matrix_of(actor.transform) * matrix_of(kind.transform);
  std::vector<ActorMesh> meshes;
  for (const Part& part : model.parts) {
    const glm::dmat4& place = nodes.empty() || part.node < 0
                                  ? part.model_from_mesh
                                  : nodes[static_cast<std::size_t>(part.node)];
    if (place[3].w != 0) meshes.push_back({kind.model, part.mesh, world_from_model * place});
  }
  return meshes;
}

Box Poses::bounds_of(std::uint32_t model, std::uint32_t mesh) const {
  const Model& own = scene_.models[model];
  const bool turns = own.materials[own.meshes[mesh].material].billboard != Billboard::none;
  Box bounds;
  for (const Vertex& vertex : vertices_of(model, mesh)) {
    bounds.add(turns ? glm::vec3(glm::length(vertex.position)) : vertex.position);
    if (turns) bounds.add(-bounds.high);
  }
  return bounds;
}

Poses::Poses(const Scene& scene) : scene_(scene), lively_(scene.entities.size()) {
  for (std::uint32_t i = 0; i < scene.models.size(); ++i) {
    if (runtime::is_lively(scene.models[i])) by_model_[i] = {};
  }
  for (std::size_t i = 0; i < scene.entities.size(); ++i) {
    const Entity& entity = scene.entities[i];
    lively_[i] =
        !by_model_.empty() && std::ranges::any_of(entity.instances, [&](const Instance& it) {
          return by_model_.contains(it.model);
        });
    if (!entity.part) continue;
    const auto parent = static_cast<std::size_t>(entity.initial.parent);
    movers_[parent].push_back(i);
    lively_[parent] = true;
  }
}

void Poses::update(const SceneState& state) {
  for (auto& [index, nodes] : by_model_) {
    const Model& model = scene_.models[index];
    const Stance stance = stance_of(model, state.show_time_s());
    nodes = chained(model, stance.parent_from_node);
    for (const Part& part : model.parts) {
      if (!model.meshes[part.mesh].deforms()) continue;
      deform(model.meshes[part.mesh], static_cast<std::uint32_t>(part.node), stance, nodes,
             shapes_[{index, part.mesh}]);
    }
  }
  for (const auto& [entity, movers] : movers_) {
    const Model& model = scene_.models[scene_.entities[entity].instances.at(0).model];
    std::vector<glm::dmat4> nodes = stance_of(model, state.show_time_s()).parent_from_node;
    for (const std::size_t mover : movers) {
      const EntityState& given = state.entities.at(mover);
      nodes.at(*scene_.entities[mover].part) *=
          given.visible ? matrix_of(given.transform) : glm::dmat4(0);
    }
    by_entity_[entity] = chained(model, std::move(nodes));
  }
}

const glm::dmat4& Poses::model_from_mesh(std::size_t entity, std::uint32_t model,
                                         const Part& part) const {
  if (!lively_[entity] || part.node < 0) return part.model_from_mesh;
  const auto node = static_cast<std::size_t>(part.node);
  if (const auto own = by_entity_.find(entity); own != by_entity_.end()) return own->second[node];
  const auto shared = by_model_.find(model);
  return shared != by_model_.end() && !shared->second.empty() ? shared->second[node]
                                                              : part.model_from_mesh;
}

}  // namespace cupola::runtime
