#pragma once

#include <string>
#include <vector>

namespace cupola::test {

/// What a test wants to say about a glTF square. Each text is JSON.
struct Square {
  std::string material = "{}";
  std::string node = "{}";  ///< Such as its translation.
  bool normals = true;
  std::vector<float> tangent{};  ///< For all four corners, if not empty.
  std::vector<float> colour{};
};

/// A glTF file of squares from -1 to 1 in x and y, facing +z. TEXCOORD_0 has the image upright, and
/// TEXCOORD_1 has it upside down. Texture i is `images[i]`, through `sampler`.
[[nodiscard]] std::string gltf_of(const std::vector<Square>& squares,
                                  const std::vector<std::string>& images = {},
                                  const std::string& sampler = "{}");

/// The JSON of an unlit material with these members in its pbrMetallicRoughness, and these beside.
[[nodiscard]] std::string unlit(const std::string& pbr, const std::string& beside = {});

}  // namespace cupola::test
