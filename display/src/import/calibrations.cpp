// Files that describe projectors but no cluster: MPCDI, domeprojection and lone warp meshes.

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "cupola/display/detail/file_scope.hpp"
#include "cupola/display/detail/files.hpp"

#include "formats/domeprojection.hpp"
#include "formats/warp_files.hpp"
#include "import/importers.hpp"

namespace cupola::display {
namespace {

namespace fs = std::filesystem;

const glm::ivec2 assumed_size(1920, 1080);

void add_output(Draft& draft, std::string_view name, glm::ivec2 size, Keys keys, int line = 0) {
  draft.outputs.push_back(
      {draft.unique_name("output", name), line, size, {{std::move(keys), line}}});
}

Keys domeprojection_view(const fs::path& path, Draft& draft) {
  const DomeprojectionFrustum frustum = parse_domeprojection_frustum(load_source(path));
  Keys keys = frustum_keys(frustum.horizontal_deg, frustum.vertical_deg,
                           rotation_from_degrees(frustum.orientation_deg));
  const Keys eye = Keys().set("position", frustum.eye);
  if (draft.outputs.empty()) draft.viewer = eye;
  if (draft.viewer.entries != eye.entries) keys.set("viewpoint", frustum.eye);
  return keys;
}

void note_assumed_size(const Place& place, Draft& draft) {
  draft.note(place,
             "it gives no resolution, so 1920x1080 is assumed. Import it and set \"size\" to "
             "change that.");
}

/// warpmap_0.csv and frustum_0.csv go together.
std::optional<fs::path> partner_of(const fs::path& path, std::string_view own,
                                   std::string_view other) {
  std::string name = lower_case(path.filename().string());
  const auto at = name.find(own);
  if (at == std::string::npos) return {};
  fs::path partner = detail::path_beside(path, name.replace(at, own.size(), other));
  if (!detail::is_file(partner)) return {};
  return partner;
}

void import_domeprojection_channel(const SourceFile& file, Draft& draft) {
  const bool is_frustum = is_domeprojection_frustum(file);
  if (!is_frustum) (void)parse_domeprojection_warp(file);
  const auto frustum = is_frustum ? file.path : partner_of(file.path, "warpmap", "frustum");
  const auto warp = is_frustum ? partner_of(file.path, "frustum", "warpmap") : file.path;
  if (!frustum)
    file.fail(0,
              "it lacks its frustum, which says what the warp shows. Put frustum_N.csv beside "
              "warpmap_N.csv.");
  Keys keys = domeprojection_view(*frustum, draft);
  if (warp) {
    keys.set("warp", draft.path_to(*warp));
  } else {
    draft.note({file.path.string()},
               "it has no warpmap_N.csv beside it, so the picture is not warped.");
  }
  // A channel's two files may both be given.
  const auto same_channel = [&](const DraftOutput& output) {
    return output.viewports.front().keys.entries == keys.entries;
  };
  if (std::ranges::any_of(draft.outputs, same_channel)) return;
  note_assumed_size({file.path.string()}, draft);
  add_output(draft, file.path.stem().string(), assumed_size, keys);
}

/// Nothing for a format that brings no view with it.
std::optional<FramedMesh> parse_framed(const SourceFile& file) {
  const std::string extension = detail::extension_of(file.path);
  if (extension == ".ol") return parse_scalable(file);
  if (extension == ".sgc") return parse_sciss(file);
  return {};
}

std::optional<Keys> view_of_mesh(const FramedMesh& mesh, const Place& place, Draft& draft) {
  for (const std::string& keyword : mesh.ignored) draft.note_ignored(place, keyword);
  if (!mesh.angles_deg) return {};
  Keys keys = frustum_keys(glm::dvec2(*mesh.angles_deg), {mesh.angles_deg->z, mesh.angles_deg->w},
                           mesh.rotation);
  // As in SGCT, the picture's plane stands 10 m from the origin.
  keys.set("distance", 10.0);
  if (mesh.offset != glm::dvec3(0)) keys.set("position", mesh.offset);
  if (mesh.eye) draft.viewer.set("position", *mesh.eye);
  return keys;
}

}  // namespace

Keys mpcdi_keys(const Mpcdi& package, const fs::path& file, std::size_t region, Draft& draft) {
  const MpcdiView view = package.view(region, {}, draft.notes);
  Keys keys;
  keys.set("type", "mpcdi").set("file", draft.path_to(file));
  if (package.regions().size() > 1) keys.set("region", static_cast<double>(region));
  for (const MpcdiSwitch& words : mpcdi_switches) {
    if (const auto chosen = view.choices.*words.choice)
      keys.set(words.key, *chosen ? words.yes : words.no);
  }
  if (view.choices.unit_m) keys.set("unit", *view.choices.unit_m);
  if (view.content_size) {
    keys.set("content", Keys().set("type", "frustum").set("horizontal", 60.0));
    const std::string note =
        located({file.string()},
                "profile 2d does not say what its picture shows, so a flat view 60 degrees wide is "
                "assumed. The key \"content\" says otherwise.");
    if (region == 0) draft.notes.push_back(note);
  }
  return keys;
}

void import_mpcdi(SourceFile file, bool named_for_file, Draft& draft) {
  const fs::path path = file.path;
  const Mpcdi package(std::move(file));
  for (std::size_t i = 0; i < package.regions().size(); ++i) {
    const MpcdiRegion& region = package.regions()[i];
    add_output(draft, named_for_file ? path.stem().string() : region.id, region.size,
               mpcdi_keys(package, path, i, draft));
  }
}

void import_domeprojection_index(const Element& root, Draft& draft) {
  root.pass_over({"type", "input-gamma"});
  const double map_gamma = root.number("gamma", 2.2);
  const double output_gamma = root.number("output-gamma", 2.2);
  for (const Element* channel : root.all({"channel"})) {
    const auto file = [&](std::string_view key) {
      return channel->string(key).empty() ? std::nullopt
                                          : draft.locate(channel->place(), channel->string(key));
    };
    (void)channel->need("frustum");
    const auto frustum = file("frustum");
    Keys keys = frustum ? domeprojection_view(*frustum, draft) : Keys();
    if (const auto warp = file("warpmap")) keys.set("warp", draft.path_to(*warp));
    for (const auto& [attribute, key] : {std::pair("blending", "blend"), {"blacklevel", "black"}}) {
      if (const auto image = file(attribute))
        keys.set(key, Keys().set("file", draft.path_to(*image)).set("gamma", map_gamma));
    }
    add_output(draft, "channel" + channel->string("id"), assumed_size, keys, channel->line);
    draft.outputs.back().keys.set("gamma", output_gamma);
  }
  if (draft.outputs.empty()) root.fail("it has no channel.");
  note_assumed_size(root.place(), draft);
  draft.note_unseen(root);
}

std::optional<Keys> framed_view(const SourceFile& file, Draft& draft) {
  const auto mesh = parse_framed(file);
  if (!mesh) return {};
  return view_of_mesh(*mesh, {file.path.string()}, draft);
}

void import_lone_warp(const SourceFile& file, Draft& draft) {
  const std::string extension = detail::extension_of(file.path);
  const Place place{file.path.string()};
  if (extension == ".csv") return import_domeprojection_channel(file, draft);
  glm::ivec2 size = assumed_size;
  Keys keys;
  if (const auto mesh = parse_framed(file)) {
    const auto view = view_of_mesh(*mesh, place, draft);
    if (!view) {
      file.fail(
          0,
          "it lacks PERSPECTIVE_LEFT, _RIGHT, _TOP and _BOTTOM, which say what the mesh shows. "
          "Name it as the \"warp\" of a rig's output instead.");
    }
    keys = *view;
    size = mesh->size.value_or(assumed_size);
    if (!mesh->size) note_assumed_size(place, draft);
  } else {
    if (extension == ".data" || extension == ".mesh") {
      size.x = static_cast<int>(std::clamp(std::round(aspect_of(parse_bourke(file)) * size.y), 1.0,
                                           1.0 * max_image_side));
    } else {
      // Read here, so that an error in it does not name the file twice.
      std::vector<std::string> unwanted_notes;
      (void)parse_warp(file, {}, unwanted_notes);
    }
    keys.set("type", "fisheye").set("aperture", 180.0);
    draft.note(place,
               fmt::format("a mesh gives neither its view nor its resolution, so a 180-degree dome "
                           "master at {}x{} is assumed. Import it to change those.",
                           size.x, size.y));
  }
  add_output(draft, file.path.stem().string(), size, keys.set("warp", draft.path_to(file.path)));
}

}  // namespace cupola::display
