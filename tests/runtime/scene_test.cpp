#include "cupola/runtime/scene.hpp"

#include <gmock/gmock.h>

#include "support/gltf.hpp"
#include "support/scratch.hpp"

namespace cupola::runtime {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::StartsWith;

const std::string sound = R"(format = 1
sun = { azimuth = 90, elevation = 30 }
[[model]]
name = "crate"
shape = "box"
[[path]]
name = "walk"
keys = [{ time = 0, position = [1, 2, 3] },
        { time = 5, orientation = [90, 0, 0] }]
[[entity]]
name = "cart"
path = "walk"
[[entity]]
parent = "cart"
model = "crate"
instances = [{ position = [0, 0, 1] }, { scale = 2, color = [1, 0, 0] }]
grid = { count = [3, 1, 2], spacing = [10, 0, 100] }
)";

TEST(Scene, HoldsWhatTheFileSays) {
  const Scene scene = parse_scene(sound, "s.toml");
  EXPECT_LT(glm::distance(scene.environment.toward_sun, {std::sqrt(0.75), 0.5, 0}), 1e-12);
  EXPECT_EQ(scene.paths.at(0).keys.at(1).position, glm::dvec3(1, 2, 3));
  EXPECT_EQ(scene.entities.at(1).initial.parent, 0);
  const auto& instances = scene.entities.at(1).instances;
  ASSERT_EQ(instances.size(), 12U);
  EXPECT_EQ(instances[10].transform.pose.position, glm::dvec3(20, 0, 101));
  EXPECT_EQ(instances[11].transform.scale, glm::dvec3(2));
  EXPECT_EQ(instances[11].tint, glm::vec4(1, 0, 0, 1));
}

TEST(Scene, EachMistakeIsReportedWithItsLineAndCause) {
  for (const auto& [from, to, line, cause] :
       std::vector<std::tuple<const char*, const char*, int, const char*>>{
           {"format = 1", "format = 7", 1, "Use a newer Cupola"},
           {"format = 1", "output = []", 1, "this is a rig"},
           {"format = 1", "city.buildings = 0", 1, "from 1 to 2000000"},
           {"azimuth", "azimut", 2, R"(Did you mean "azimuth"?)"},
           {R"(shape = "box")", R"(file = "gone.glb")", 5,
            R"(model "crate": gone.glb: cannot read it: No such file)"},
           {R"(shape = "box")", "file = 'a.glb'\ncolor = [1, 1, 1]", 6, "no effect beside"},
           {"time = 5", "time = 0", 9, "Times must increase"},
           {R"(path = "walk")", R"(path = "wlak")", 12, R"(Did you mean "walk"?)"},
           {R"(path = "walk")", R"(parent = "cart")", 12, "must come before it"},
           {R"(model = "crate")", "", 13, R"(needs the key "model")"},
           {"scale = 2", "scale = -2", 16, "not -2"},
           {"[3, 1, 2]", "[3000000, 3000000, 3000000]", 13, "the limit is 4000000"},
       }) {
    const std::string text = test::replaced(sound, from, to);
    EXPECT_THAT(test::error_of([&] { (void)parse_scene(text, "s.toml"); }),
                AllOf(StartsWith("s.toml:" + std::to_string(line) + ": "), HasSubstr(cause)));
  }
}

TEST(Scene, FindsModelsBesideItselfAndItsFingerprintFollowsThem) {
  const test::Scratch scratch;
  const auto scene =
      scratch.write("show/Scene.TOML", R"(model = [{ name = 'm', file = 'mödels\a b.gltf' }])");
  scratch.write("show/mödels/a b.gltf", test::gltf_of({{}}));
  const std::uint64_t before = read_scene(scene).fingerprint;
  EXPECT_EQ(read_scene(scene).fingerprint, before);
  scratch.write("show/mödels/a b.gltf", test::gltf_of({{.node = R"({"translation": [1, 0, 0]})"}}));
  EXPECT_NE(read_scene(scene).fingerprint, before);
}

}  // namespace
}  // namespace cupola::runtime
