#include "console/aligner.hpp"

#include <algorithm>

#include <spdlog/spdlog.h>

#include "cupola/display/detail/files.hpp"
#include "cupola/display/preview.hpp"

namespace cupola::tool {
namespace {

namespace fs = std::filesystem;
using display::Alignment;
using display::detail::Table;
using View = runtime::Desk::View;

constexpr int map_side = 480;

std::uint32_t read_projector(const Table& command, const display::Rig& rig) {
  display::detail::Names names;
  for (const auto [output, viewport] : display::projectors_of(rig))
    names.push_back(rig.outputs[output].viewports[viewport].name);
  if (names.empty()) command.fail({}, R"(the rig has no output of type "projector".)");
  return static_cast<std::uint32_t>(command.choice("projector", names));
}

Alignment alignment_in(const View& view, std::size_t projector) {
  return display::alignment_of(*view.rig, projector, view.state.show.adjustments);
}

display::Projector projector_in(const View& view, std::size_t projector) {
  return display::aligned(
      std::get<display::Projector>(display::viewport_of(*view.rig, projector).optics),
      alignment_in(view, projector));
}

/// In the pixels that the projector's own picture has.
glm::dvec2 size_of(const display::Rig& rig, std::size_t projector) {
  const display::Viewport& viewport = display::viewport_of(rig, projector);
  return glm::dvec2(rig.outputs[display::projectors_of(rig)[projector].output].size) *
         (viewport.high - viewport.low);
}

/// A dome's points go by its own angles, and any other screen's by those from the viewer's seat.
std::optional<glm::dvec3> point_at(const display::Rig& rig, const display::Projector& projector,
                                   glm::dvec2 angles_deg) {
  const auto* sphere = std::get_if<display::Sphere>(&projector.screen);
  const glm::dvec3 origin = sphere != nullptr ? sphere->centre() : rig.viewer.pose.position;
  glm::dvec3 direction = display::rotation_from_degrees({angles_deg, 0}) * glm::dvec3(0, 0, -1);
  if (sphere != nullptr) {
    // A dome's rim is a known place too, so its edge does not count.
    const glm::dvec3 pole = sphere->pole();
    return origin + sphere->radius_m() *
                        (glm::dmat3({1, 0, 0}, pole, glm::cross({1, 0, 0}, pole)) * direction);
  }
  const auto range = display::first_hit(projector.screen, origin, direction);
  return range ? std::optional(origin + *range * direction) : std::nullopt;
}

/// Twelve points at round angles, spread over the picture.
Json suggest_markers(const View& view, std::size_t index) {
  const display::Projector projector = projector_in(view, index);
  std::vector<std::pair<glm::ivec2, glm::dvec2>> candidates;
  for (int spacing : {15, 5, 1}) {
    if (candidates.size() >= 30) break;
    candidates.clear();
    for (int elevation = spacing - 90; elevation < 90; elevation += spacing) {
      for (int azimuth = spacing - 180; azimuth <= 180; azimuth += spacing) {
        const auto point = point_at(*view.rig, projector, glm::dvec2(azimuth, elevation));
        const auto reach = point ? display::lit_from(projector, *point) : std::nullopt;
        const auto lit = reach ? display::trace(projector, reach->uv) : std::nullopt;
        if (lit && glm::distance(*lit, *point) < 0.01 &&
            reach->uv == glm::clamp(reach->uv, 0.04, 0.96))
          candidates.push_back({{azimuth, elevation}, reach->uv});
      }
    }
  }
  Json markers = Json::array();
  for (int i = 0; i < 12 && !candidates.empty(); ++i) {
    const glm::dvec2 goal = 0.1 + 0.8 * glm::dvec2(glm::ivec2(i % 4, i / 4)) / glm::dvec2(3, 2);
    const auto nearest = std::ranges::min_element(
        candidates, {}, [&](const auto& it) { return glm::distance(it.second, goal); });
    const auto [angles, in_lens] = *nearest;
    const glm::dvec2 uv =
        glm::mix(in_lens, 1.0 - in_lens, display::viewport_of(*view.rig, index).flip);
    markers.push_back({{"uv", {uv.x, uv.y}}, {"azimuth", angles.x}, {"elevation", angles.y}});
    candidates.erase(nearest);
  }
  return {{"markers", markers}};
}

void read_values(const Table& table, bool adds, Alignment& alignment) {
  const std::vector<display::AlignmentField> fields = display::fields_of(alignment);
  display::detail::Names keys;
  for (const display::AlignmentField& field : fields) keys.push_back(field.key);
  table.allow(keys);
  for (const auto& [key, values, range, of_output] : fields) {
    if (!table.has(key)) continue;
    constexpr display::detail::Range any{-1e6, 1e6};
    const glm::dvec3 given = values.size() == 3   ? table.vec3(key, any)
                             : values.size() == 2 ? glm::dvec3(table.vec2(key, any), 0)
                                                  : glm::dvec3(table.number(key, any));
    for (int i = 0; double& value : values) value = given[i++] + (adds ? value : 0);
  }
}

fs::path back_up(const fs::path& file, const std::string& bytes) {
  for (int number = 1;; ++number) {
    fs::path backup = fmt::format("{}.{}.bak", file.string(), number);
    if (fs::exists(fs::symlink_status(backup))) continue;
    display::detail::write_atomically(backup, bytes);
    fs::permissions(backup, fs::status(file).permissions());
    return backup;
  }
}

}  // namespace

std::shared_ptr<const View> leaders_view(const runtime::Desk& desk) {
  auto view = desk.view();
  if (!view) throw runtime::Desk::Unavailable("this node does not lead.");
  return view;
}

Json projectors_in(const View& view) {
  const display::Rig& rig = *view.rig;
  Json projectors = Json::array();
  for (const auto [output, viewport] : display::projectors_of(rig)) {
    const std::size_t index = projectors.size();
    Alignment alignment = alignment_in(view, index);
    Json values = Json::object();
    for (const display::AlignmentField& field : display::fields_of(alignment)) {
      values[std::string(field.key)] =
          field.values.size() == 1 ? Json(field.values[0])
                                   : Json(std::vector(field.values.begin(), field.values.end()));
    }
    projectors.push_back(
        {{"name", rig.outputs[output].viewports[viewport].name},
         {"output", rig.outputs[output].name},
         {"size", {size_of(rig, index).x, size_of(rig, index).y}},
         {"changed", !display::is_alike(alignment, display::alignment_of(rig, index))},
         {"values", values}});
  }
  return {{"projectors", projectors}, {"can_undo", !view.state.show.adjustments.empty()}};
}

std::optional<Json> Aligner::obey(const std::string& name, const Table& command) {
  const std::scoped_lock guard(commanding_);
  const auto view = leaders_view(desk_);
  Json more = Json::object();
  if (name == "align") {
    align(command, *view);
  } else if (name == "suggest") {
    command.allow({"projector"});
    return suggest_markers(*view, read_projector(command, *view->rig));
  } else if (name == "markers") {
    mark(command, *view);
  } else if (name == "solve") {
    more = solve(command, *view);
  } else if (name == "undo") {
    desk_.send(runtime::Undo{}, *view, command_patience);
  } else if (name == "save") {
    more = save(*view);
  } else {
    return {};
  }
  more.update(projectors_in(*leaders_view(desk_)));
  return more;
}

void Aligner::align(const Table& command, const View& view) {
  command.allow({"projector", "set", "nudge"});
  const std::uint32_t projector = read_projector(command, *view.rig);
  Alignment alignment = alignment_in(view, projector);
  const bool is_fisheye = alignment.lens_aperture_deg != 0;
  read_values(command.table("set"), false, alignment);
  read_values(command.table("nudge"), true, alignment);
  if (is_fisheye && alignment.lens_aperture_deg == 0)
    command.fail({}, R"("lens_aperture" cannot be 0.)");
  display::require_usable(*view.rig, {projector, alignment});
  desk_.send(display::Adjustment{projector, alignment}, view, command_patience);
}

void Aligner::mark(const Table& command, const View& view) {
  command.allow({"projector", "markers", "chosen"});
  runtime::Markers markers{
      command.has("markers") ? read_projector(command, *view.rig) : 0,
      {},
      static_cast<std::uint32_t>(command.integer("chosen", {0, display::max_sightings}, 0))};
  for (const Table& marker : command.tables("markers", display::max_sightings)) {
    marker.allow({"uv", "azimuth", "elevation", "point"});
    markers.uv.push_back(marker.vec2("uv", {0, 1}));
  }
  desk_.send(markers, view, command_patience);
}

Json Aligner::solve(const Table& command, const View& view) {
  command.allow({"projector", "markers", "apply"});
  const std::uint32_t index = read_projector(command, *view.rig);
  const display::Projector projector = projector_in(view, index);
  std::vector<display::Sighting> sightings;
  for (const Table& marker : command.tables("markers", display::max_sightings)) {
    marker.allow({"uv", "azimuth", "elevation", "point"});
    const auto point = marker.has("point") ? marker.vec3("point", {-1e4, 1e4})
                                           : point_at(*view.rig, projector,
                                                      {marker.number("azimuth", {-360, 360}),
                                                       marker.number("elevation", {-90, 90})});
    if (!point)
      marker.fail(
          {}, fmt::format("there is no screen at the angles of marker {}.", sightings.size() + 1));
    sightings.push_back({marker.vec2("uv", {0, 1}), *point});
  }
  if (display::viewport_of(*view.rig, index).warp)
    command.fail({}, "this projector has a warp file, so its picture is not that of a plain lens.");
  const glm::bvec2 flip = display::viewport_of(*view.rig, index).flip;
  for (display::Sighting& sighting : sightings)
    sighting.uv = glm::mix(sighting.uv, 1.0 - sighting.uv, flip);
  const display::Solution solution = display::solve_alignment(projector, alignment_in(view, index),
                                                              size_of(*view.rig, index), sightings);
  display::require_usable(*view.rig, {index, solution.alignment});
  if (command.flag("apply", true))
    desk_.send(display::Adjustment{index, solution.alignment}, view, command_patience);
  return {{"rms_px", solution.rms_px}, {"residuals_px", solution.residuals_px}};
}

Json Aligner::save(const View& view) const {
  if (display::detail::extension_of(rig_file_) != ".toml")
    throw display::InputError(
        {rig_file_.string()},
        "only Cupola's own rig files are saved. Make one with cupola import.");
  const std::string before = display::detail::read_file(rig_file_, std::size_t{64} << 20);
  display::Rig rig = *view.rig;
  rig.file = rig_file_;
  const std::string text = display::detail::decode_text(before, rig.file);
  const std::string after = display::rewrite_rig(text, rig, view.state.show.adjustments);
  if (after == text) return {{"saved", nullptr}, {"backup", nullptr}};
  const fs::path file = fs::canonical(rig_file_);
  const fs::path backup = back_up(file, before);
  display::detail::write_atomically(file, after);
  fs::permissions(file, fs::status(backup).permissions());
  spdlog::info("the alignment is saved in {}, and the rig as it was in {}", file.string(),
               backup.string());
  return {{"saved", file.string()}, {"backup", backup.string()}};
}

std::string Aligner::coverage(const View& view) {
  const std::scoped_lock guard(mapping_);
  const std::vector<display::Adjustment>& adjustments = view.state.show.adjustments;
  if (mapped_rig_ != view.rig || mapped_adjustments_ != adjustments) {
    map_ = display::encode_png(
        display::coverage_map(display::aligned(*view.rig, adjustments), map_side));
    mapped_rig_ = view.rig;
    mapped_adjustments_ = adjustments;
  }
  return map_;
}

}  // namespace cupola::tool
