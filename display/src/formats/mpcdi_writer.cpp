#include <algorithm>
#include <chrono>
#include <cmath>
#include <sstream>

#include <fmt/chrono.h>
#include <pugixml.hpp>

#include "cupola/display/exchange.hpp"
#include "cupola/display/ray_map.hpp"

#include "files/archive.hpp"
#include "geometry/packing.hpp"

namespace cupola::display {
namespace {

/// The zip file's comment, which is its last bytes.
constexpr std::string_view signature = "Exported by Cupola";
/// Where a3 puts what has a direction but no screen.
constexpr double far_m = 10;
/// The cosine of the widest angle from its axis that a frustum is given.
constexpr double widest_cosine = 0.12;

/// A whole window, for the centre eye.
struct Window {
  FloatImage sights;  ///< From the eye; NaN where unlit.
  FloatImage alpha;
  FloatImage beta;
};

Window trace_window(const Rig& rig, std::size_t index) {
  const OutputSpec& output = rig.outputs[index];
  Window window{{output.size, glm::vec3(NAN)}, {output.size, glm::vec3(0)}, {}};
  for (Pane pane : panes_of(output)) {
    const Viewport& viewport = output.viewports[pane.viewport];
    const RayMap map = build_ray_map(rig, index, pane);
    const Tone tone = build_tone(rig, index, pane, &map);
    if (!tone.lift.pixels.empty() && window.beta.pixels.empty())
      window.beta = {output.size, glm::vec3(0)};
    const glm::vec3 eye = viewport.viewpoint.value_or(rig.viewer.pose.position);
    for (int i = 0; i < pane.size.x * pane.size.y; ++i) {
      const glm::ivec2 own(i % pane.size.x, i / pane.size.x);
      const glm::ivec2 at = pane.origin + own;
      const Ray& ray = map.rays.at(own.x, own.y);
      if (!ray.lit()) continue;
      const glm::vec3 lift = tone.lift.pixels.empty() ? glm::vec3(0) : tone.lift.at(own.x, own.y);
      glm::vec3 alpha =
          ray.weight * (tone.shade.pixels.empty() ? glm::vec3(1) : tone.shade.at(own.x, own.y));
      // MPCDI multiplies by 1 - beta, where a computed black level takes the floor off all alike.
      if (tone.floor > 0) alpha *= (1 - tone.floor) / (1.0F - lift);
      window.sights.at(at.x, at.y) = map.directions ? ray.target * float{far_m} : ray.target - eye;
      window.alpha.at(at.x, at.y) = alpha;
      if (!window.beta.pixels.empty()) window.beta.at(at.x, at.y) = lift;
    }
  }
  return window;
}

/// The axis of nearly the narrowest cone around the output, if a frustum can hold that. The method
/// is that of Badoiu and Clarkson, "Smaller core-sets for balls", 2003.
std::optional<glm::dvec3> axis_of(const Rig& rig, const OutputSpec& output) {
  const std::vector<glm::dvec3> directions = lit_directions(output, rig.viewer);
  if (directions.empty()) return {};
  glm::dvec3 centre = directions.front();
  const auto farthest = [&] {
    return std::ranges::min(directions, {}, [&](glm::dvec3 d) { return glm::dot(d, centre); });
  };
  for (int step = 2; step < 200; ++step) centre += (farthest() - centre) / (1.0 * step);
  centre = glm::normalize(centre);
  if (!(glm::dot(farthest(), centre) > widest_cosine)) return {};
  return centre;
}

void add_value(pugi::xml_node parent, const char* name, const std::string& text) {
  parent.append_child(name).text() = text.c_str();
}

/// Adds the frustum, and turns each sight into its place in that frustum's picture.
void add_frustum(pugi::xml_node region, glm::dvec3 axis, FloatImage& sights) {
  const glm::dvec3 aim = glm::round(degrees_toward(axis) * 100.0) / 100.0;
  const glm::dmat3 room_from_view = glm::mat3_cast(rotation_from_degrees(aim));
  // It holds its own axis, so that readers who take the angles as magnitudes agree.
  glm::dvec2 low(0);
  glm::dvec2 high(0);
  for (glm::vec3& sight : sights.pixels) {
    if (std::isnan(sight.x)) continue;
    const glm::dvec3 view = glm::dvec3(sight) * room_from_view;
    sight = {view.x / -view.z, view.y / -view.z, 0};
    low = glm::min(low, glm::dvec2(sight));
    high = glm::max(high, glm::dvec2(sight));
  }
  const glm::dvec2 low_deg = glm::floor(glm::degrees(glm::atan(low)) * 100.0 - 5.0) / 100.0;
  const glm::dvec2 high_deg = glm::ceil(glm::degrees(glm::atan(high)) * 100.0 + 5.0) / 100.0;
  low = glm::tan(glm::radians(low_deg));
  high = glm::tan(glm::radians(high_deg));
  for (glm::vec3& sight : sights.pixels)
    sight = {(glm::dvec2(sight) - low) / (high - low), sight.z};

  const pugi::xml_node frustum = region.append_child("frustum");
  for (const auto& [name, degrees] : {std::pair("yaw", aim.x),
                                      {"pitch", aim.y},
                                      {"roll", 0.0},
                                      {"rightAngle", high_deg.x},
                                      {"leftAngle", low_deg.x},
                                      {"upAngle", high_deg.y},
                                      {"downAngle", low_deg.y}}) {
    add_value(frustum, name, fmt::format("{:.2f}", degrees));
  }
}

void add_map(pugi::xml_node fileset, const char* kind, const std::string& path,
             const FloatImage& light, std::vector<SourceFile>& members) {
  if (light.pixels.empty()) return;
  const pugi::xml_node map = fileset.append_child(kind);
  add_value(map, "path", path);
  add_value(map, "componentDepth", "3");
  add_value(map, "bitDepth", "16");
  add_value(map, "gammaEmbedded", "1.0");
  members.push_back({path, encode_linear_png(light)});
}

/// MPCDI has no stereo. Of a packed pair it gets one picture, at one eye's size.
Rig in_mono(Rig rig) {
  rig.viewer.pose.rotation = rotation_from_degrees(glm::dvec3(0));
  for (OutputSpec& output : rig.outputs) {
    if (std::holds_alternative<Goggles>(output.viewports.front().optics)) {
      throw InputError(
          output.place,
          fmt::format("output \"{}\" is a viewer, which MPCDI cannot describe.", output.name));
    }
    output.size /= eyes_packed(output.stereo);
    output.stereo = Stereo::none;
    output.omnidirectional = false;
  }
  return rig;
}

std::string package_of(const Rig& rig, std::optional<MpcdiProfile> profile) {
  if (rig.outputs.empty()) throw InputError({rig.file}, "the rig has no output to export.");
  std::vector<std::optional<glm::dvec3>> axes;
  for (const OutputSpec& output : rig.outputs) {
    if (axes.emplace_back(axis_of(rig, output))) continue;
    if (profile == MpcdiProfile::frustum) {
      throw InputError(output.place,
                       fmt::format("output \"{}\" is too wide for one frustum. Use the profile a3.",
                                   output.name));
    }
    profile = MpcdiProfile::screen_points;
  }
  const bool points = profile == MpcdiProfile::screen_points;

  pugi::xml_document manifest;
  pugi::xml_node root = manifest.append_child("MPCDI");
  const std::string date = fmt::format("{:%F %T}", fmt::gmtime(std::chrono::system_clock::now()));
  for (const auto& [name, value] : {std::pair("profile", points ? "a3" : "3d"),
                                    {"geometry", "2"},
                                    {"color", "4"},
                                    {"date", date.c_str()},
                                    {"version", "2.0"}}) {
    root.append_attribute(name) = value;
  }
  pugi::xml_node display = root.append_child("display");
  pugi::xml_node files = root.append_child("files");
  std::vector<SourceFile> members(1);
  for (std::size_t i = 0; i < rig.outputs.size(); ++i) {
    const OutputSpec& output = rig.outputs[i];
    pugi::xml_node buffer = display.append_child("buffer");
    pugi::xml_node region = buffer.append_child("region");
    for (pugi::xml_node node : {buffer, region}) {
      node.append_attribute("id") = output.name.c_str();
      node.append_attribute("xResolution") = output.size.x;
      node.append_attribute("yResolution") = output.size.y;
    }
    for (const auto& [name, value] : {std::pair("x", 0), {"y", 0}, {"xSize", 1}, {"ySize", 1}})
      region.append_attribute(name) = value;

    Window window = trace_window(rig, i);
    if (!points) add_frustum(region, *axes[i], window.sights);
    pugi::xml_node fileset = files.append_child("fileset");
    fileset.append_attribute("region") = output.name.c_str();
    const pugi::xml_node warp = fileset.append_child("geometryWarpFile");
    const std::string stem = fmt::format("region{}", i);
    add_value(warp, "path", stem + ".pfm");
    add_value(warp, "interpolation", "linear");
    if (points) {
      add_value(warp, "geometricUnit", "m");
      add_value(warp, "originOf3DData", "idealEyePoint");
    }
    // The packages that exist have the top row first, unlike an ordinary PFM image.
    window.sights.flip_rows();
    members.push_back({stem + ".pfm", encode_pfm(window.sights)});
    add_map(fileset, "alphaMap", stem + "_alpha.png", window.alpha, members);
    add_map(fileset, "betaMap", stem + "_beta.png", window.beta, members);
  }
  std::ostringstream text;
  manifest.save(text, "  ");
  members.front() = {"mpcdi.xml", text.str()};
  return zipped(members, signature);
}

}  // namespace

std::string export_mpcdi(const Rig& rig, std::optional<MpcdiProfile> profile) {
  return package_of(in_mono(rig), profile);
}

bool is_own_export(std::string_view bytes) { return bytes.ends_with(signature); }

}  // namespace cupola::display
