#include <algorithm>
#include <cmath>
#include <optional>

#include <assimp/scene.h>
#include <glm/gtc/type_ptr.hpp>

#include "assets/import.hpp"

namespace cupola::runtime {
namespace {

constexpr std::size_t most_morphs = 1024;

glm::vec3 finite(const aiVector3D& v) {
  const glm::vec3 value(v.x, v.y, v.z);
  return glm::all(glm::lessThan(glm::abs(value), glm::vec3(1e12F))) ? value : glm::vec3(0);
}

std::optional<std::uint32_t> node_called(const Model& model, std::string_view name) {
  const auto found = std::ranges::find(model.nodes, name, &ModelNode::name);
  if (found == model.nodes.end()) return {};
  return static_cast<std::uint32_t>(found - model.nodes.begin());
}

/// `add` appends one key's values.
template <typename Key, typename Add>
void add_track(Animation& animation, std::optional<std::uint32_t> node, Track::Target target,
               std::span<Key> keys, double ticks_per_s, Add add) {
  Track track{node.value_or(0), target, {}, {}};
  for (const Key& key : keys) {
    track.times_s.push_back(static_cast<float>(key.mTime / ticks_per_s));
    add(key, track.values);
  }
  const auto is_finite = [](float value) { return std::abs(value) < 1e12F; };
  if (node && !track.values.empty() && std::ranges::all_of(track.times_s, is_finite) &&
      std::ranges::all_of(track.values, is_finite) && std::ranges::is_sorted(track.times_s)) {
    animation.duration_s = std::max<double>(animation.duration_s, track.times_s.back());
    animation.tracks.push_back(std::move(track));
  }
}

void add_morph_track(Animation& animation, const aiMeshMorphAnim& channel, const Model& model,
                     double ticks_per_s) {
  // The FBX importer puts the mesh's number after the node's name.
  const std::string_view name = channel.mName.C_Str();
  const std::span keys(channel.mKeys, channel.mNumKeys);
  std::size_t count = 0;
  for (const aiMeshMorphKey& key : keys) {
    for (const unsigned morph : std::span(key.mValues, key.mNumValuesAndWeights))
      count = std::max(count, std::min<std::size_t>(morph + std::size_t{1}, most_morphs));
  }
  add_track(
      animation, node_called(model, name.substr(0, name.rfind('*'))), Track::Target::morph_weights,
      keys, ticks_per_s, [&](const aiMeshMorphKey& key, std::vector<float>& values) {
        values.resize(values.size() + count);
        for (unsigned i = 0; i < key.mNumValuesAndWeights; ++i) {
          if (key.mValues[i] < count)
            values[values.size() - count + key.mValues[i]] = static_cast<float>(key.mWeights[i]);
        }
      });
}

}  // namespace

void import_deformation(const aiMesh& source, std::span<const std::uint32_t> origins,
                        const Model& model, Mesh& mesh) {
  std::vector<Influence> influences(source.mNumVertices);
  for (const aiBone* bone : std::span(source.mBones, source.mNumBones)) {
    const auto node = node_called(model, bone->mName.C_Str());
    const glm::mat4 offset = glm::transpose(glm::make_mat4(&bone->mOffsetMatrix.a1));
    if (!node || !(glm::length(offset * glm::vec4(1)) < 1e12F)) continue;
    for (const aiVertexWeight& pull : std::span(bone->mWeights, bone->mNumWeights)) {
      // The four strongest are kept.
      Influence& on = influences.at(pull.mVertexId);
      int weakest = 0;
      for (int i = 1; i < 4; ++i) weakest = on.weights[i] < on.weights[weakest] ? i : weakest;
      if (!(pull.mWeight > on.weights[weakest] && pull.mWeight < 1e6F)) continue;
      on.weights[weakest] = pull.mWeight;
      on.joints[weakest] = static_cast<unsigned>(mesh.joints.size());
    }
    mesh.joints.push_back({offset, *node});
  }
  for (std::size_t i = 0; !mesh.joints.empty() && i < origins.size(); ++i)
    mesh.influences.push_back(influences[origins[i]]);

  for (const aiAnimMesh* shape : std::span(source.mAnimMeshes, source.mNumAnimMeshes)) {
    Morph& morph = mesh.morphs.emplace_back(
        Morph{{}, {}, std::abs(shape->mWeight) < 1e6F ? shape->mWeight : 0});
    const bool fits = shape->mNumVertices == source.mNumVertices;
    for (const std::uint32_t i : origins) {
      morph.positions.push_back(fits && shape->HasPositions()
                                    ? finite(shape->mVertices[i] - source.mVertices[i])
                                    : glm::vec3(0));
      morph.normals.push_back(fits && shape->HasNormals() && source.HasNormals()
                                  ? finite(shape->mNormals[i] - source.mNormals[i])
                                  : glm::vec3(0));
    }
  }
}

std::vector<Animation> import_animations(const aiScene& scene, const Model& model) {
  const auto add_vector = [](const aiVectorKey& key, std::vector<float>& values) {
    values.insert(values.end(), {key.mValue.x, key.mValue.y, key.mValue.z});
  };
  const auto add_rotation = [](const aiQuatKey& key, std::vector<float>& values) {
    values.insert(values.end(), {key.mValue.x, key.mValue.y, key.mValue.z, key.mValue.w});
  };
  std::vector<Animation> animations;
  for (const aiAnimation* source : std::span(scene.mAnimations, scene.mNumAnimations)) {
    const double rate = source->mTicksPerSecond > 0 ? source->mTicksPerSecond : 25;
    Animation& animation = animations.emplace_back(Animation{source->mName.C_Str(), 0, {}});
    for (const aiNodeAnim* channel : std::span(source->mChannels, source->mNumChannels)) {
      using Target = Track::Target;
      const auto node = node_called(model, channel->mNodeName.C_Str());
      add_track(animation, node, Target::position,
                std::span(channel->mPositionKeys, channel->mNumPositionKeys), rate, add_vector);
      add_track(animation, node, Target::rotation,
                std::span(channel->mRotationKeys, channel->mNumRotationKeys), rate, add_rotation);
      add_track(animation, node, Target::scale,
                std::span(channel->mScalingKeys, channel->mNumScalingKeys), rate, add_vector);
    }
    for (const aiMeshMorphAnim* channel :
         std::span(source->mMorphMeshChannels, source->mNumMorphMeshChannels))
      add_morph_track(animation, *channel, model, rate);
  }
  return animations;
}

}  // namespace cupola::runtime
