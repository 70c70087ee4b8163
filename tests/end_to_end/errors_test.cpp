#include <algorithm>

#include "end_to_end/show.hpp"
#include "support/gltf.hpp"

namespace cupola::test {
namespace {

/// Every case runs the five-node dome, whose nodes must not each repeat the message.
class Errors : public Show {
 protected:
  /// Expects one message, of a line and perhaps an indented cure, that holds all of `parts`.
  static void expect_failure(const Words& arguments, int status, const Words& parts,
                             const Words& environment = {}) {
    const Outcome outcome = run_cupola(arguments, environment);
    EXPECT_EQ(outcome.status, status) << outcome.err;
    EXPECT_EQ(outcome.out, "");
    EXPECT_THAT(outcome.err, testing::MatchesRegex("[^\n]+\n(  [^\n]+\n)?"));
    for (const std::string& part : parts) EXPECT_THAT(outcome.err, testing::HasSubstr(part));
  }

  fs::path rig = shipped_rig("dome5", "");
  Words start{"run", rig, "--scale=0.05", "--frames=1"};
  Words headless = start + Words{"--headless"};
};

TEST_F(Errors, ABadOrMissingRigIsBadInputToEveryCommand) {
  const fs::path bad = scratch.write("bad.toml", "format = 1\n\n[viewer]\npositon = [0, 0, 0]\n");
  for (const Words& command : {Words{"run"},
                               {"check"},
                               {"probe", "--out", scratch / "p"},
                               {"preview", "--out", scratch / "p.png"}}) {
    expect_failure(command + Words{bad}, 2, {"bad.toml:4: ", R"(Did you mean "position"?)"});
    expect_failure(command + Words{scratch / "gone.toml"}, 2, {"gone.toml: ", "No such file"});
  }
}

TEST_F(Errors, AMissingModelNamesTheScenesLine) {
  const fs::path scene = scratch.write("s.toml", "[[model]]\nname = 'm'\nfile = 'gone.glb'\n");
  expect_failure(headless + Words{"--scene", scene}, 2, {"s.toml:3: ", "gone.glb", "No such file"});
}

TEST_F(Errors, ABrokenModelIsBadInput) {
  expect_failure(
      headless + Words{"--scene", scratch.write("cut.gltf", gltf_of({{}}).substr(0, 300))}, 2,
      {"cut.gltf:", "cannot load"});
  expect_failure(headless + Words{"--scene", scratch.write("empty.glb", "")}, 2, {"empty.glb: "});
}

TEST_F(Errors, ABusyPortNamesItsNodeAndLine) {
  const std::string text = contents(rig);
  for (const std::size_t at : {text.find("127.0.0.1:"), text.rfind("127.0.0.1:")}) {
    const std::string address = text.substr(at, text.find('"', at) - at);
    const Socket squatter;
    ASSERT_TRUE(squatter.listen_on(static_cast<std::uint16_t>(std::stoi(address.substr(10)))));
    const auto line = 1 + std::ranges::count(text.substr(0, at), '\n');
    expect_failure(
        headless, 1,
        {"dome5.toml:" + std::to_string(line) + ": ", address, "Address already in use"});
  }
}

TEST_F(Errors, TwoNodesOnOnePortAreRefusedBeforeEitherStarts) {
  const fs::path twice = scratch.write(
      "twice.toml",
      "node = [{ name = 'a', address = '127.0.0.1:7' },\n{ name = 'b', address = 'localhost:7' }]");
  expect_failure({"run", twice}, 2, {"twice.toml:2: ", "both use port 7"});
}

TEST_F(Errors, ARigThatReachesBeyondLoopbackNeedsAKey) {
  // No node gets as far as the network.
  const fs::path site = scratch.write("site.toml", "[[node]]\nname = 'a'\naddress = '192.0.2.1:7'");
  for (const char* command : {"run", "launch", "status", "stop", "doctor"})
    expect_failure({command, site}, 2, {"site.toml:3: ", "cupola keygen", "--insecure"});
  expect_failure({"run", site, "--insecure"}, 2, {"no node has an address of this machine"});
  expect_failure({"run", site, "--key", rig}, 2, {"dome5.toml: ", "not a cluster key"});
}

TEST_F(Errors, KeygenKeepsItsKeyPrivateAndReplacesNone) {
  const fs::path key = scratch / "keys/site.key";
  run({"keygen", key});
  const std::string first = contents(key);
  EXPECT_THAT(first, testing::MatchesRegex("cupola-key 1\n[0-9a-f]{64}\n"));
  EXPECT_EQ(fs::status(key).permissions(), fs::perms::owner_read | fs::perms::owner_write);
  expect_failure({"keygen", key}, 2, {"site.key: ", "--force"});
  EXPECT_EQ(contents(key), first);
  run({"keygen", "--out", key, "--force"});
  EXPECT_NE(contents(key), first);
}

TEST_F(Errors, ExportReplacesItsOwnPackageButNotASites) {
  const Words export_it{"export", rig, "--scale=0.02", "--out", scratch / "a.mpcdi"};
  run(export_it);
  run(export_it);
  scratch.write("a.mpcdi", "the site's own");
  expect_failure(export_it, 2, {"a.mpcdi: ", "--force"});
  EXPECT_EQ(contents(scratch / "a.mpcdi"), "the site's own");
}

TEST_F(Errors, NoOpenGl45SaysWhatThereIs) {
  expect_failure(headless, 1, {"needs OpenGL 4.5", "offers 3.3"}, {"MESA_GL_VERSION_OVERRIDE=3.3"});
  expect_failure({"probe", rig, "--out", scratch / "p"}, 1, {"needs OpenGL 4.5", "no driver"},
                 {"__EGL_VENDOR_LIBRARY_FILENAMES=" + (scratch / "none.json").string()});
}

TEST_F(Errors, NoDisplaySuggestsHeadless) { expect_failure(start, 1, {"--headless"}, {"DISPLAY"}); }

TEST_F(Errors, ADirectoryThatCannotBeWrittenFailsBeforeTheShow) {
  expect_failure(headless + Words{"--capture", rig / "below-a-file"}, 1,
                 {"below-a-file", "Not a directory"});
}

TEST_F(Errors, BadUsageIsStatusTwo) {
  expect_failure({"rnu", rig}, 2, {R"(Did you mean "run"?)"});
  expect_failure({"run"}, 2, {"RIG"});
  expect_failure({"run", rig, "--frames=-1"}, 2, {"--frames", "-1"});
  expect_failure({"run", rig, "--camera=1,2,3"}, 2, {"six numbers"});
  expect_failure({"run", rig, "--camera=1,2,3,nan,0,0"}, 2, {"--camera", "nan"});
  expect_failure({"run", rig, "--time=25:00"}, 2, {"--time", "21:30"});
  expect_failure({"run", rig, "--cull=some"}, 2, {"none, frustum or occlusion"});
  expect_failure({"run", rig, "--node=frnot"}, 2, {R"(Did you mean "front"?)"});
  expect_failure({"preview", rig, "--out", rig}, 2, {".png"});
}

}  // namespace
}  // namespace cupola::test
