#include <algorithm>
#include <csignal>

#include <gmock/gmock.h>

#include "support/pictures.hpp"
#include "support/troupe.hpp"

namespace cupola::test {
namespace {

using testing::HasSubstr;
using testing::Not;

/// A triangle that fills every wall, and whose colour is in a file that only its model names.
class Content : public testing::Test {
 protected:
  Content() {
    write_model("wall.obj");
    paint("1 0 0");
    scratch.write(scene, scene_of("wall.obj"));
  }

  static std::string scene_of(const std::string& model) {
    return "model = [{ name = 'm', file = 'models/" + model + "' }]\nentity = [{ model = 'm' }]\n";
  }
  void write_model(const std::string& name) const {
    scratch.write("site/models/" + name,
                  "mtllib wall.mtl\nusemtl m\nv -90 -90 -2\nv 90 -90 -2\nv 0 90 -2\nf 1 2 3\n");
  }
  void paint(const std::string& colour) const {
    scratch.write("site/models/wall.mtl", "newmtl m\nKd " + colour + '\n');
  }

  Words capturing(const Words& more = {}) const {
    return more + Words{"--capture", scratch / "out"};
  }

  /// Stops the show, and gives the node's last picture.
  Picture last_picture(std::size_t node) {
    troupe.signal(node, SIGINT);
    EXPECT_EQ(troupe[node].wait().status, 0) << troupe[node].err();
    return read_png(scratch / "out" / (Troupe::name_of(node) + ".png"));
  }
  static bool is_all(const Picture& picture, int channel) {
    return count_pixels(picture, [=](glm::ivec3 c) {
             return c[channel] > 2 * c[(channel + 1) % 3];
           }) == picture.pixels.size();
  }

  bool edition_changes_on_all(const std::string& before) const {
    return eventually([&] { return troupe.last(0).edition != before; }) && troupe.all_in_lock();
  }

  Troupe troupe{3};
  const Scratch& scratch = troupe.scratch;
  fs::path scene = scratch / "site/show.toml";
};

TEST_F(Content, FollowersFetchWhatTheyLackAndServeItOnWhenTheLeaderHasGone) {
  troupe.start(0, Words{"--scene", scene});
  troupe.start(1, Words{"--scene", troupe.scene()});
  ASSERT_TRUE(troupe.in_lock({0, 1}));
  EXPECT_THAT(troupe[1].err(), HasSubstr("fetching 3 files"));
  troupe.signal(0, SIGKILL);
  fs::remove_all(scratch / "site");
  ASSERT_TRUE(troupe.in_lock({1}));
  const Words third = capturing({"--scene", scene, "--cache", scratch / "cache"});
  troupe.start(2, third);
  ASSERT_TRUE(troupe.in_lock({1, 2}));
  EXPECT_THAT(troupe[2].err(), testing::ContainsRegex(R"(fetching 3 files.* from node "b")"));
  troupe.signal(2, SIGKILL);
  ASSERT_TRUE(troupe.in_lock({1}));
  troupe.start(2, third);
  ASSERT_TRUE(troupe.in_lock({1, 2}));
  EXPECT_THAT(troupe[2].err(), Not(HasSubstr("fetching")));
  EXPECT_TRUE(is_all(last_picture(2), 0));
}

TEST_F(Content, EditsOfTheSceneItsFilesAndTheRigEachReachAllNodesInOneFrame) {
  troupe.start(0, Words{"--scene", scene});
  troupe.start(1, Words{});
  troupe.start(2, capturing());
  ASSERT_TRUE(troupe.all_in_lock());
  const std::string rig = contents(troupe.rig());
  for (const auto& edit : std::vector<std::function<void()>>{
           [&] { paint("0 1 0"); },
           [&] { scratch.write(scene, contents(scene) + "fog.visibility = 1e6"); },
           [&] {
             scratch.write(troupe.rig(), std::string(rig).replace(rig.rfind("32]"), 2, "48"));
           }}) {
    const std::string before = troupe.last(0).edition;
    edit();
    ASSERT_TRUE(edition_changes_on_all(before));
  }
  // As another machine would have it: the rig with which the show began.
  troupe.signal(1, SIGKILL);
  const Process restarted(cupola({"run", scratch.write("old.toml", rig), "--node=b"}) +
                          troupe.options());
  ASSERT_TRUE(troupe.all_in_lock());
  const Picture picture = last_picture(2);
  EXPECT_EQ(picture.size, glm::ivec2(32, 48));
  EXPECT_TRUE(is_all(picture, 1));
  EXPECT_EQ(troupe.inconsistency(), "");
}

TEST_F(Content, ABadEditIsReportedAndTheShowGoesOnEvenForANodeThatJoinsMeanwhile) {
  Process& leader = troupe.start(0, Words{"--scene", scene});
  troupe.start(1, Words{});
  ASSERT_TRUE(troupe.in_lock({0, 1}));
  const std::string edition = troupe.last(0).edition;
  scratch.write(scene, "\nfog.visibilty = 5");
  EXPECT_TRUE(leader.logs("show.toml:2: "));
  const std::string rig = contents(troupe.rig());
  scratch.write(troupe.rig(), "cluster.node_timeout = 9\n" + rig);
  EXPECT_TRUE(leader.logs("needs a new start"));
  scratch.write(troupe.rig(), rig);
  scratch.write(scene, scene_of("soon.obj"));
  EXPECT_TRUE(leader.logs("soon.obj: cannot read it"));
  troupe.start(2, capturing({"--scene", scene}));
  ASSERT_TRUE(troupe.all_in_lock());
  EXPECT_EQ(troupe.last(2).edition, edition);

  paint("0 0 1");
  write_model("soon.obj");
  ASSERT_TRUE(edition_changes_on_all(edition));
  EXPECT_TRUE(is_all(last_picture(2), 2));
}

}  // namespace
}  // namespace cupola::test
