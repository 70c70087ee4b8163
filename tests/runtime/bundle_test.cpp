#include "cupola/runtime/bundle.hpp"

#include <gmock/gmock.h>

#include "support/scratch.hpp"

namespace cupola::runtime {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;

class Bundles : public testing::Test {
 protected:
  /// It names its files as Windows allows, and through the directory above.
  fs::path write_site(const fs::path& root, const std::string& comment = {}) const {
    scratch.write(root / "Models/Tri.OBJ",
                  "mtllib tri.mtl\nusemtl red\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    scratch.write(root / "Models/TRI.mtl", "newmtl red\nKd 0.75 0 0\nmap_Kd gone.png\n");
    scratch.write(root / "Models/private.txt", "not for the cluster");
    return scratch.write(root / "shows/show.toml",
                         comment + R"(model = [{ name = 'm', file = '..\models\tri.obj' }])"
                                   "\nentity = [{ model = 'm' }]");
  }

  test::Scratch scratch;
  net::Store store{scratch / "cache"};
};

TEST_F(Bundles, HoldWhatTheSceneNamesAndAreReadAlikeWhereThoseFilesAreNot) {
  const Loaded<Scene> here = load_scene(write_site("site"));
  std::vector<std::string> names;
  names.reserve(here.bundle.files.size());
  for (const BundleFile& file : here.bundle.files) names.push_back(file.path.filename());
  EXPECT_THAT(names, testing::UnorderedElementsAre("show.toml", "Tri.OBJ", "TRI.mtl"));
  deposit(here.bundle, store);
  fs::remove_all(scratch / "site");
  const Bundle sent = decode_manifest(encode_manifest({{}, here.bundle})).scene;
  const Loaded<Scene> there = load_scene(sent, store);
  const Model& model = there.value->models.at(0);
  EXPECT_EQ(model.materials.at(model.meshes.at(0).material).base_colour.r,
            here.value->models[0].materials.back().base_colour.r);
  EXPECT_EQ(there.value->fingerprint, here.value->fingerprint);
}

TEST_F(Bundles, CannotMakeANodeReadItsOwnFiles) {
  Bundle bundle = load_scene(write_site("site")).bundle;
  deposit(bundle, store);
  std::erase_if(bundle.files,
                [](const BundleFile& file) { return file.path.extension() == ".OBJ"; });
  EXPECT_THAT(test::error_of([&] { (void)load_scene(bundle, store); }), HasSubstr("No such file"));
}

TEST_F(Bundles, AreTheSameWhereverTheyLieButNotWithAnotherMaterial) {
  const std::uint64_t id = load_scene(write_site("a")).bundle.id;
  const fs::path copy = write_site("b/deeper", "# a comment\n");
  EXPECT_EQ(load_scene(copy).bundle.id, id);
  scratch.write("b/deeper/Models/TRI.mtl", "newmtl red\nKd 0 1 0\n");
  EXPECT_NE(load_scene(copy).bundle.id, id);
}

TEST_F(Bundles, AFailedReadStillSaysWhichFileWouldMendIt) {
  display::detail::FileStamps asked_for;
  const fs::path scene = scratch.write("s.toml", "model = [{ name = 'm', file = 'soon.glb' }]");
  EXPECT_THROW((void)load_scene(scene, &asked_for), display::InputError);
  EXPECT_FALSE(asked_for.at(scratch / "soon.glb").exists);
}

TEST_F(Bundles, AnImportedRigTravelsWithItsWarpMeshEvenThroughASymbolicLink) {
  scratch.write("elsewhere/mesh.data",
                "2\n2 2\n-1 -1 0.3 0.3 1\n1 -1 0.7 0.3 1\n-1 1 0.3 0.7 1\n1 1 0.7 0.7 1\n");
  const fs::path file =
      scratch.write("site/sgct.json", R"({"version": 1, "masteraddress": "localhost", "nodes": [
      {"address": "localhost", "port": 20401, "windows": [{"size": {"x": 64, "y": 64}, "viewports": [
      {"mesh": "warp.data", "projection": {"type": "FisheyeProjection"}}]}]}]})");
  fs::create_symlink("../elsewhere/mesh.data", scratch / "site/warp.data");
  const Loaded<display::Rig> here = load_rig(file);
  deposit(here.bundle, store);
  fs::remove_all(scratch / "site");
  fs::remove_all(scratch / "elsewhere");
  const Loaded<display::Rig> there = load_rig(here.bundle, store);
  EXPECT_TRUE(display::lit_directions(there.value->outputs.at(0), {}) ==
              display::lit_directions(here.value->outputs.at(0), {}));
}

TEST_F(Bundles, EveryTruncatedManifestIsRefused) {
  const Bundle bundle = load_scene(write_site("site")).bundle;
  for (net::Bytes bytes = encode_manifest({bundle, bundle}); !bytes.empty();) {
    bytes.pop_back();
    EXPECT_THROW((void)decode_manifest(bytes), std::runtime_error);
  }
}

}  // namespace
}  // namespace cupola::runtime
