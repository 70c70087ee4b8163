#include "support/gltf.hpp"

#include <span>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace cupola::test {
namespace {

using nlohmann::json;

std::string base64(std::span<const std::byte> bytes) {
  constexpr std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  unsigned held = 0;
  int bits = 0;
  for (const std::byte byte : bytes) {
    held = held << 8 | std::to_integer<unsigned>(byte);
    for (bits += 8; bits >= 6; bits -= 6) text += digits[held >> (bits - 6) & 63];
  }
  if (bits > 0) text += digits[held << (6 - bits) & 63];
  return text.append((4 - text.size() % 4) % 4, '=');
}

/// Adds four vertices' values, or one value for all four, and returns the accessor's index.
std::size_t add_accessor(json& file, std::vector<float> values, std::size_t width) {
  for (std::size_t i = 0; values.size() < 4 * width; ++i) values.push_back(values[i]);
  const auto bytes = std::as_bytes(std::span(values));
  const std::size_t index = file["accessors"].size();
  file["buffers"].push_back({{"byteLength", bytes.size()},
                             {"uri", "data:application/octet-stream;base64," + base64(bytes)}});
  file["bufferViews"].push_back({{"buffer", index}, {"byteLength", bytes.size()}});
  file["accessors"].push_back({{"bufferView", index},
                               {"componentType", 5126},
                               {"count", 4},
                               {"type", fmt::format("VEC{}", width)}});
  return index;
}

}  // namespace

std::string gltf_of(const std::vector<Square>& squares, const std::vector<std::string>& images,
                    const std::string& sampler) {
  json file = json::parse(R"({"asset": {"version": "2.0"}, "scene": 0, "scenes": [{"nodes": []}],
      "extensionsUsed": ["KHR_materials_unlit", "KHR_texture_transform"]})");
  file["samplers"].push_back(json::parse(sampler));
  for (std::size_t i = 0; i < images.size(); ++i) {
    file["images"].push_back({{"uri", images[i]}});
    file["textures"].push_back({{"source", i}, {"sampler", 0}});
  }
  for (std::size_t i = 0; i < squares.size(); ++i) {
    const Square& square = squares[i];
    json attributes;
    attributes["POSITION"] = add_accessor(file, {-1, -1, 0, 1, -1, 0, -1, 1, 0, 1, 1, 0}, 3);
    attributes["TEXCOORD_0"] = add_accessor(file, {0, 1, 1, 1, 0, 0, 1, 0}, 2);
    attributes["TEXCOORD_1"] = add_accessor(file, {1, 0, 0, 0, 1, 1, 0, 1}, 2);
    if (square.normals) attributes["NORMAL"] = add_accessor(file, {0, 0, 1}, 3);
    if (!square.tangent.empty()) attributes["TANGENT"] = add_accessor(file, square.tangent, 4);
    if (!square.colour.empty()) attributes["COLOR_0"] = add_accessor(file, square.colour, 4);
    constexpr int triangle_strip = 5;
    file["meshes"][i]["primitives"][0] = {
        {"attributes", attributes}, {"material", i}, {"mode", triangle_strip}};
    file["materials"].push_back(json::parse(square.material));
    file["nodes"].push_back(json::parse(square.node));
    file["nodes"][i]["mesh"] = i;
    file["scenes"][0]["nodes"].push_back(i);
  }
  return file.dump(1);
}

std::string unlit(const std::string& pbr, const std::string& beside) {
  return fmt::format(
      R"({{"extensions": {{"KHR_materials_unlit": {{}}}}, "pbrMetallicRoughness": {{{}}}{}{}}})",
      pbr, beside.empty() ? "" : ", ", beside);
}

}  // namespace cupola::test
