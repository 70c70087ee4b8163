#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "cupola/display/detail/files.hpp"

#include "import/importers.hpp"

namespace cupola::display {
namespace {

double angle_of(const Element& element, Element::Names spellings) {
  const Element* found = element.find_any(spellings);
  return found != nullptr ? found->as_number() : 0;
}

/// SGCT's plane is fixed in the room, at a distance from the origin and not from the viewer.
Keys planar(const Element& projection, bool xml) {
  const Element& fov = projection.need("fov");
  const auto edges = [&](std::string_view whole, std::string_view low, std::string_view high) {
    std::optional<double> half;
    if (fov.find(whole) != nullptr) half = fov.number(whole) / 2;
    const glm::dvec2 found(-fov.number(low, half), fov.number(high, half));
    if (!(found.x > -89.9 && found.y < 89.9 && found.y - found.x > 0.001)) {
      fov.fail(fmt::format(
          R"("{}" and "{}" are {} and {} degrees. Each is measured outward from the middle and must be under 90, and together they must be above 0.)",
          low, high, -found.x, found.y));
    }
    return found;
  };
  Keys keys = frustum_keys(edges("hfov", "left", "right"), edges("vfov", "down", "up"),
                           sgct_rotation(projection.or_empty("orientation")));
  keys.set("distance", (xml ? fov : projection).number("distance", 10));
  if (const Element* offset = projection.find("offset")) keys.set("position", xyz_of(*offset));
  return keys;
}

Keys plane(const Element& projection) {
  auto corners = projection.all({"pos"});
  if (corners.empty())
    corners = {&projection.need("lowerleft"), &projection.need("upperleft"),
               &projection.need("upperright")};
  if (corners.size() != 3)
    projection.fail(
        "a projection plane needs three corners: lower left, upper left and upper right.");
  const glm::dvec3 lower_left = xyz_of(*corners[0]);
  const glm::dvec3 upper_left = xyz_of(*corners[1]);
  return wall_keys({lower_left, lower_left + xyz_of(*corners[2]) - upper_left, upper_left});
}

Keys fisheye(const Element& projection, const SgctCanvas& canvas, const std::string& mesh_type) {
  Keys keys;
  keys.set("type", "fisheye")
      .set("aperture", projection.number("fov", 180))
      .set("tilt", projection.number("tilt", 0));
  const double diameter_m = projection.number("diameter", 14.8);
  if (canvas.stereo) keys.set("radius", diameter_m / 2);
  if (const Element* offset = projection.find("offset")) {
    const glm::dvec3 right_forward_up = xyz_of(*offset);
    keys.set("offset", glm::dvec3(right_forward_up.x, right_forward_up.z, -right_forward_up.y));
  }
  glm::dvec2 kept(1);
  if (const Element* crop = projection.find("crop")) {
    Keys sides;
    for (const char* side : {"left", "right", "top", "bottom"})
      sides.set(side, crop->number(side, 0));
    keys.set("crop", sides);
    kept -= glm::dvec2(crop->number("left", 0) + crop->number("right", 0),
                       crop->number("top", 0) + crop->number("bottom", 0));
  }
  if (!projection.flag("keepaspectratio", true)) return keys.set("aspect", kept.x / kept.y);
  return keys.set("aspect", mesh_type == ".data" ? 1 : canvas.aspect);
}

/// SGCT's panoramas are read from a cube that stands at 45 degrees to forward.
Keys panorama(const Element& projection, const SgctCanvas& canvas, bool cylindrical) {
  Keys keys;
  keys.set("type", cylindrical ? "cylindrical" : "equirectangular");
  if (!cylindrical) return keys.set("orientation", glm::dvec3(45, 0, 0));
  const double radius_m = projection.number("radius", 5);
  if (canvas.stereo) keys.set("radius", radius_m);
  const double bottom = projection.number("heightoffset", 0);
  keys.set("vertical", glm::degrees(glm::atan(glm::dvec2(bottom, bottom + 1))));
  return keys.orient(rotation_from_degrees({-45 - projection.number("rotation", 0), 0, 0}));
}

std::vector<Keys> four_mesh_mirror(const Element& projection, Draft& draft) {
  const glm::dquat tilt = rotation_from_degrees({0, 45 - projection.number("tilt", 0), 0});
  std::vector<Keys> faces;
  for (const auto& [name, turn] : {std::pair("bottom", glm::dvec3(0)),
                                   {"left", {-90, 0, 0}},
                                   {"right", {90, 0, 0}},
                                   {"top", {0, 90, 0}}}) {
    const Element& mesh = projection.need("geometry").need(name);
    Keys& keys =
        faces.emplace_back(frustum_keys({-45, 45}, {-45, 45}, tilt * rotation_from_degrees(turn)));
    if (const auto path = draft.locate(mesh.place(), mesh.text)) {
      keys.set("warp", Keys().set("file", draft.path_to(*path)).set("x_range", "aspect"));
    }
  }
  return faces;
}

}  // namespace

glm::dquat sgct_rotation(const Element& element) {
  if (element.find("w") != nullptr) {
    const glm::dvec3 axis = xyz_of(element);
    return glm::normalize(glm::dquat(element.number("w"), axis));  // All zeros is no turn.
  }
  return rotation_from_degrees({angle_of(element, {"yaw", "heading", "azimuth"}),
                                angle_of(element, {"pitch", "elevation"}),
                                angle_of(element, {"roll", "bank"})});
}

std::vector<Keys> sgct_projection(const Element& viewport, const SgctCanvas& canvas, Draft& draft) {
  // JSON gives the kind as a member, and XML as the element's own name.
  const Element* projection = viewport.find("projection");
  const bool xml = projection == nullptr;
  for (const Element& child : viewport.children) {
    const std::string name = lower_case(child.name);
    if (xml && (name.ends_with("projection") || name.ends_with("plane")))
      projection = viewport.find(name);
  }
  if (projection == nullptr) return {};
  const std::string written = xml ? projection->name : projection->need("type").text;
  const std::string kind = lower_case(written);
  if (kind == "noprojection") return {};
  if (kind == "sphericalmirrorprojection") return four_mesh_mirror(*projection, draft);

  const std::string mesh = viewport.string("mesh");
  const std::string mesh_type = detail::extension_of(mesh);
  Keys keys;
  if (kind == "planarprojection" || kind == "texturemappedprojection") {
    keys = planar(*projection, xml);
  } else if (kind == "projectionplane" || kind == "viewplane") {
    keys = plane(*projection);
  } else if (kind == "fisheyeprojection") {
    keys = fisheye(*projection, canvas, mesh_type);
  } else if (kind == "equirectangularprojection" || kind == "cylindricalprojection") {
    keys = panorama(*projection, canvas, kind.starts_with('c'));
  } else if (kind == "cubemapprojection" || kind.starts_with("spout")) {
    projection->fail(fmt::format("{} is for Spout or NDI output, which Cupola does not have.",
                                 excerpt(written)));
  } else {
    projection->fail(fmt::format("the projection \"{}\" is unknown.", excerpt(written)));
  }

  const auto path = mesh.empty() ? std::nullopt : draft.locate(viewport.need("mesh").place(), mesh);
  if (!path) return {keys};
  keys = framed_view(load_source(*path), draft).value_or(keys);
  if (mesh_type == ".pfm" && kind != "texturemappedprojection") {
    return {
        keys.set("warp", Keys().set("file", draft.path_to(*path)).set("layout", "source_halves"))};
  }
  return {keys.set("warp", draft.path_to(*path))};
}

}  // namespace cupola::display
