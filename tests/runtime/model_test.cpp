#include "cupola/runtime/model.hpp"

#include <random>

#include <gmock/gmock.h>
#include <unistd.h>

#include "cupola/display/errors.hpp"

#include "assets/isolation.hpp"
#include "support/gltf.hpp"
#include "support/scratch.hpp"

namespace cupola::runtime {
namespace {

using namespace std::chrono_literals;
using test::error_of;
using testing::HasSubstr;

class ModelFile : public testing::Test {
 protected:
  LoadedModel load(const std::string& name, const std::string& bytes) const {
    return load_model(scratch.write(name, bytes));
  }

  test::Scratch scratch;
};

TEST_F(ModelFile, ASyntaxErrorInGltfNamesItsLine) {
  EXPECT_THAT(
      error_of([&] { load("a.gltf", "{\n\"asset\": {\"version\": \"2.0\"},\n\"nodes\": [,]\n}"); }),
      HasSubstr("a.gltf:3: cannot load this model: it is not valid JSON: syntax error"));
  EXPECT_THAT(error_of([&] { load("a.gltf", R"({"asset": {"version": "3.0"}})"); }),
              HasSubstr(R"(asset.version is "3.0")"));
  EXPECT_THAT(
      error_of([&] { load("a.glb", std::string("glTF\2\0\0\0\0\1\0\0\2\0\0\0JSON{}", 22)); }),
      HasSubstr("cut short, with 22 of its 256 bytes"));
}

TEST_F(ModelFile, WhatCannotBeDrawnIsRefusedWithTheCause) {
  EXPECT_THAT(error_of([&] { load("a.xyz", "hello, this is not a model"); }),
              HasSubstr("no known model format"));
  EXPECT_THAT(error_of([&] { load("a.obj", "v 0 0 0\nv 1 0 0\nl 1 2\n"); }),
              HasSubstr("no triangles"));
  EXPECT_THAT(error_of([&] { load("a.obj", "v 0 0 0\nv 1 0 0\nv 0 nan 0\nf 1 2 3\n"); }),
              HasSubstr("not at a finite position"));
}

TEST_F(ModelFile, AMissingImageIsAWarningAndTheRestIsKept) {
  const LoadedModel loaded =
      load("a.gltf",
           test::gltf_of({{test::unlit(R"("baseColorTexture": {"index": 0})")}}, {"gone.png"}));
  EXPECT_THAT(loaded.warnings,
              testing::ElementsAre(HasSubstr(R"(drawn without the image "gone.png")")));
  EXPECT_EQ(loaded.model.meshes.at(0).indices.size(), 6U);
}

TEST_F(ModelFile, GltfSavedOnWindowsLoads) {
  std::string wide = "\xFF\xFE";
  for (const char c : test::gltf_of({{}})) wide += {c, '\0'};
  EXPECT_EQ(load("wide.GLTF", wide).model.parts.size(), 1U);
  EXPECT_EQ(load("marked.gltf", "\xEF\xBB\xBF" + test::gltf_of({{}})).model.parts.size(), 1U);
}

TEST_F(ModelFile, AMeshWithoutNormalsGetsThoseOfItsFaces) {
  const Mesh mesh = load("a.gltf", test::gltf_of({{.normals = false}})).model.meshes.at(0);
  EXPECT_EQ(mesh.vertices.size(), 4U);
  for (const Vertex& vertex : mesh.vertices) EXPECT_EQ(vertex.normal, glm::vec3(0, 0, 1));
}

TEST_F(ModelFile, SeededDamageEitherLoadsOrIsAnErrorThatNamesTheFile) {
  const std::string whole = test::gltf_of({{}, {.tangent = {1, 0, 0, 1}}});
  std::mt19937 random(1);
  for (int trial = 0; trial < 150; ++trial) {
    std::string bytes = whole;
    bytes[bytes.find_first_of("0123456789", random() % (bytes.size() - 50))] = "09-e"[random() % 4];
    if (trial % 10 == 0) bytes.resize(random() % bytes.size());
    try {
      EXPECT_FALSE(load("a.gltf", bytes).model.parts.empty());
    } catch (const display::InputError& error) {
      EXPECT_THAT(error.what(), HasSubstr("a.gltf"));
    }
  }
}

TEST(Isolation, ACrashOrAHangIsOnlyAnError) {
  const auto error_from = [](void (*misbehave)()) {
    return error_of(
        [&] { (void)run_isolated([&] { return misbehave(), std::vector<std::byte>(); }, 1s); });
  };
  EXPECT_EQ(error_from([] { std::abort(); }), "crashed (Aborted)");
  EXPECT_EQ(error_from([] { pause(); }), "did not finish within 1 s");
}

}  // namespace
}  // namespace cupola::runtime
