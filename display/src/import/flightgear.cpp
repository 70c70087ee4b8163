// FlightGear's camera group, from /sim/rendering of a property list.

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include <fmt/core.h>

#include "import/importers.hpp"

namespace cupola::display {
namespace {

struct Camera {
  glm::dquat rotation{1, 0, 0, 0};
  glm::dvec2 low{0};  ///< The lower left corner, as tangents.
  glm::dvec2 high{0};
  glm::dvec2 physical{0};  ///< The picture's width and height, in the file's own unit.
  glm::dvec2 bezel_low{0};
  glm::dvec2 bezel_high{0};
};

/// FlightGear turns right-handedly about y, x and z, so its heading and roll are Cupola's negated.
glm::dquat rotation_of(const Element& camera) {
  const Element* view = camera.find("view");
  if (view == nullptr) return rotation_from_degrees({camera.number("heading-deg", 0), 0, 0});
  return rotation_from_degrees({-view->number("heading-deg", 0), view->number("pitch-deg", 0),
                                -view->number("roll-deg", 0)});
}

/// Two points of a camera's picture, from its centre in its physical unit.
using Hinge = std::array<glm::dvec2, 2>;

/// The outer edge of the bezel on one side: -1 or 1 along `axis`.
Hinge edge_of(const Camera& camera, int axis, double side) {
  Hinge hinge{-camera.physical / 2.0, camera.physical / 2.0};
  for (glm::dvec2& end : hinge)
    end[axis] = side * (camera.physical[axis] / 2 +
                        (side < 0 ? camera.bezel_low : camera.bezel_high)[axis]);
  return hinge;
}

Hinge points_of(const Element& owner) {
  const auto points = owner.all({"point"});
  if (points.size() != 2) owner.fail("it needs two points.");
  for (const Element* point : points) point->pass_over({"n"});
  return {glm::dvec2(points[0]->number("x", 0), points[0]->number("y", 0)),
          {points[1]->number("x", 0), points[1]->number("y", 0)}};
}

/// Scales and shifts the camera's picture so that its hinge lies where its parent's does.
void hinge_to(Camera& camera, const Hinge& own, const Camera& parent, const Hinge& theirs) {
  Hinge seen;
  for (std::size_t i = 0; i < 2; ++i) {
    const glm::dvec2 tangents =
        glm::mix(parent.low, parent.high, theirs[i] / parent.physical + 0.5);
    const glm::dvec3 view =
        glm::inverse(camera.rotation) * parent.rotation * glm::dvec3(tangents, -1);
    seen[i] = glm::dvec2(view) / -view.z;
  }
  const double scale = glm::distance(seen[0], seen[1]) / glm::distance(own[0], own[1]);
  const glm::dvec2 centre = (seen[0] + seen[1] - scale * (own[0] + own[1])) / 2.0;
  camera.low = centre - scale * camera.physical / 2.0;
  camera.high = centre + scale * camera.physical / 2.0;
}

class FlightGearImporter {
 public:
  explicit FlightGearImporter(Draft& draft) : draft_(draft) {}

  void run(const Element& group) {
    for (const Element* window : group.all({"window"})) window_for(*window);
    for (const Element* camera : group.all({"camera"})) read_camera(*camera);
    std::erase_if(draft_.outputs,
                  [](const DraftOutput& output) { return output.viewports.empty(); });
    if (draft_.outputs.empty()) group.fail("it has no camera with a perspective view.");
    for (DraftOutput& output : draft_.outputs) finish_window(output, group);
    pass_over_markup(group);
    draft_.note_unseen(group);
  }

 private:
  /// Types and indices belong to the property list, and the clipping planes are Cupola's own
  /// affair.
  static void pass_over_markup(const Element& element) {
    element.pass_over({"type", "n", "far", "host-name", "display"});
    for (const Element& child : element.children) pass_over_markup(child);
  }

  DraftOutput& window_for(const Element& window) {
    const std::string name = window.string("name");
    const auto known = windows_.find(name);
    if (!name.empty() && known != windows_.end()) return draft_.outputs[known->second];
    windows_[name] = draft_.outputs.size();
    DraftOutput output{
        .name = draft_.unique_name(
            "output", name.empty() ? fmt::format("window{}", draft_.outputs.size()) : name),
        .line = window.line,
        .size = {window.whole("width", 1, max_image_side, 0),
                 window.whole("height", 1, max_image_side, 0)}};
    if (window.find("x") != nullptr || window.find("y") != nullptr) {
      output.window.set("position", glm::dvec2(window.number("x", 0), window.number("y", 0)));
    }
    const int screen = window.whole("screen", 0, 255, 0);
    if (screen > 0) {
      output.window.set("monitor", 1.0 * screen);
      draft_.note(window.place(),
                  fmt::format(R"(X screen {0} of window "{1}" is taken as monitor {0}.)", screen,
                              output.name));
    }
    if (window.flag("fullscreen", false)) output.window.set("fullscreen", true);
    if (!window.flag("decoration", true)) output.window.set("borderless", true);
    return draft_.outputs.emplace_back(std::move(output));
  }

  void read_camera(const Element& element) {
    const Element* window = element.find("window");
    DraftOutput& output = window_for(window != nullptr ? *window : element);
    if (const Element* ortho = element.find("ortho")) {
      element.pass_over({"ortho", "panoramic-spherical", "viewport", "name"});
      return draft_.note(
          ortho->place(),
          R"(a camera with "ortho", as for "panoramic-spherical", is left out, so the view is not )"
          R"(distorted. A rig's "projector" describes a curved screen.)");
    }
    const Element& viewport = element.or_empty("viewport");
    std::optional<glm::dvec4> area;
    if (viewport.find("width") != nullptr) {
      area = {viewport.number("x", 0), viewport.number("y", 0), viewport.number("width"),
              viewport.number("height")};
    }
    const Element& physical = element.or_empty("physical-dimensions");
    const Element& bezel = physical.or_empty("bezel");
    Camera camera{.rotation = rotation_of(element),
                  .physical = {physical.number("width", area ? area->z : 1024),
                               physical.number("height", area ? area->w : 768)},
                  .bezel_low = {bezel.number("left", 0), bezel.number("bottom", 0)},
                  .bezel_high = {bezel.number("right", 0), bezel.number("top", 0)}};
    if (!read_own_projection(element, camera) && !read_hinged_projection(element, camera)) {
      const double aspect = !area && output.size.x > 0 ? 1.0 * output.size.y / output.size.x
                                                       : camera.physical.y / camera.physical.x;
      const glm::dvec2 half = glm::dvec2(1, aspect) * std::tan(glm::radians(55.0 / 2));
      const glm::dvec2 shear(element.number("shear-x", 0), element.number("shear-y", 0));
      camera.low = (shear - 1.0) * half;
      camera.high = (shear + 1.0) * half;
      draft_.note(element.place(),
                  "this camera follows FlightGear's zoom, so its usual 55 degrees are assumed.");
    }
    cameras_[element.string("name")] = camera;

    const glm::dvec2 low = glm::degrees(glm::atan(camera.low));
    const glm::dvec2 high = glm::degrees(glm::atan(camera.high));
    Keys keys = frustum_keys({low.x, high.x}, {low.y, high.y}, camera.rotation);
    if (const glm::dvec3 eye = xyz_of(element.or_empty("view")); eye != glm::dvec3(0))
      keys.set("viewpoint", eye);
    output.viewports.push_back({keys, element.line, area});
    aspects_[output.name] = (camera.high.x - camera.low.x) / (camera.high.y - camera.low.y);
  }

  static bool read_own_projection(const Element& element, Camera& camera) {
    glm::dvec2 centre(0);
    glm::dvec2 half(0);
    if (const Element* frustum = element.find("frustum")) {
      const double near = frustum->number("near");
      if (near <= 0) frustum->fail("\"near\" must be above 0.");
      camera.low = glm::dvec2(frustum->number("left"), frustum->number("bottom")) / near;
      camera.high = glm::dvec2(frustum->number("right"), frustum->number("top")) / near;
      return true;
    }
    if (const Element* perspective = element.find("perspective")) {
      half = glm::dvec2(perspective->number("aspect-ratio", 1), 1) *
             std::tan(glm::radians(perspective->number("fovy-deg", 55) / 2));
      centre = glm::dvec2(perspective->number("offset-x", 0), perspective->number("offset-y", 0)) /
               std::max(perspective->number("near", 1), 1e-9);
    } else if (const Element* master = element.find("master-perspective")) {
      const double distance = master->number("eye-distance", 0.4 * camera.physical.x);
      half = camera.physical / (2 * distance);
      centre = -glm::dvec2(master->number("x-offset", 0), master->number("y-offset", 0)) / distance;
    } else {
      return false;
    }
    camera.low = centre - half;
    camera.high = centre + half;
    return true;
  }

  bool read_hinged_projection(const Element& element, Camera& camera) const {
    const Element* hinge =
        element.find_any({"right-of-perspective", "left-of-perspective", "above-perspective",
                          "below-perspective", "reference-points-perspective"});
    if (hinge == nullptr) return false;
    const Element& name = hinge->need("parent-camera");
    const auto found = cameras_.find(name.text);
    if (found == cameras_.end())
      name.fail(fmt::format("no camera before this one is called \"{}\".", excerpt(name.text)));
    const Camera& parent = found->second;
    if (hinge->is("reference-points-perspective")) {
      hinge_to(camera, points_of(hinge->need("this")), parent, points_of(hinge->need("parent")));
      return true;
    }
    const int axis = hinge->is("above-perspective") || hinge->is("below-perspective") ? 1 : 0;
    const double side =
        hinge->is("right-of-perspective") || hinge->is("above-perspective") ? 1 : -1;
    hinge_to(camera, edge_of(camera, axis, -side), parent, edge_of(parent, axis, side));
    return true;
  }

  /// A full-screen window has no size in the file, and viewports count from the bottom.
  void finish_window(DraftOutput& output, const Element& group) {
    if (output.size.x == 0 || output.size.y == 0) {
      glm::dvec2 size(0);
      for (const DraftViewport& viewport : output.viewports) {
        if (viewport.area)
          size = glm::max(size, glm::dvec2(viewport.area->x + viewport.area->z,
                                           viewport.area->y + viewport.area->w));
      }
      const double aspect = aspects_[output.name];
      if (size.x < 1) size = {std::isfinite(aspect) ? 1080 * aspect : 0, 1080};
      output.size = glm::clamp(glm::round(size), 1.0, 1e6);
      draft_.note({group.place().file, output.line},
                  fmt::format("window \"{}\" has no size, so {}x{} is assumed.", output.name,
                              output.size.x, output.size.y));
    }
    for (DraftViewport& viewport : output.viewports) {
      if (viewport.area) viewport.area->y = output.size.y - viewport.area->y - viewport.area->w;
    }
  }

  Draft& draft_;
  std::map<std::string, std::size_t> windows_;
  std::map<std::string, Camera> cameras_;
  std::map<std::string, double> aspects_;
};

}  // namespace

void import_flightgear(const Element& root, Draft& draft) {
  // A file that is included from elsewhere starts further down the tree.
  const Element* element = &root;
  for (const char* name : {"sim", "rendering", "camera-group"}) {
    if (const Element* child = element->find(name)) element = child;
  }
  if (element->find("camera") == nullptr)
    root.fail("it lacks /sim/rendering/camera-group with a camera in it.");
  FlightGearImporter(draft).run(*element);
}

}  // namespace cupola::display
