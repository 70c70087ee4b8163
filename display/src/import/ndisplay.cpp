// Unreal Engine's nDisplay, versions 4.27 and 5. Unreal is in centimetres, with x forward, y right
// and z up. Its yaw, pitch and roll turn the same ways as Cupola's.

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/core.h>

#include "import/importers.hpp"

namespace cupola::display {
namespace {

/// Where a tracked head is put when the file leaves it on the floor.
constexpr double standing_height_m = 1.7;

glm::dvec4 rectangle_of(const Element& element) {
  return {element.number("x", 0), element.number("y", 0), element.number("w"), element.number("h")};
}

class NdisplayImporter {
 public:
  NdisplayImporter(const Element& root, Draft& draft)
      : root_(root), scene_(root.need("scene")), draft_(draft) {}

  void run() {
    for (const char* kind : {"xforms", "cameras", "screens"}) {
      for (const Element& part : scene_.or_empty(kind).children) parts_.emplace(part.name, &part);
    }
    const Element& cluster = root_.need("cluster");
    const Element& nodes = cluster.need("nodes");
    if (nodes.children.empty()) nodes.fail("it has no node.");
    place_viewer(nodes);
    for (const Element& node : nodes.children) read_node(node);
    const Element* primary = cluster.find_any({"primaryNode", "masterNode"});
    const auto leader = std::ranges::find(
        nodes.children, primary != nullptr ? primary->string("id") : "", &Element::name);
    if (leader != nodes.children.end()) {
      const auto first = draft_.nodes.begin() + (leader - nodes.children.begin());
      std::rotate(draft_.nodes.begin(), first, first + 1);
    }
    // nDisplay gives ports to the primary alone. Each node here needs one, counted on its own host.
    std::map<std::string, int> nodes_on;
    for (DraftNode& node : draft_.nodes) node.port = 20401 + nodes_on[node.host]++;
    note_the_rest(cluster, nodes);
  }

 private:
  /// Unreal's own housekeeping is passed over. What could have changed the picture is named.
  void note_the_rest(const Element& cluster, const Element& nodes) const {
    root_.pass_over(
        {"description", "version", "assetPath", "misc", "customParameters", "diagnostics"});
    cluster.pass_over({"primaryNode", "masterNode", "sync", "network", "failover"});
    for (const auto& [name, part] : parts_) {
      part->seen = true;
      part->pass_over({"parentId", "location", "rotation", "size", "interpupillaryDistance",
                       "swapEyes", "stereoOffset"});
    }
    for (const Element& node : nodes.children) {
      node.seen = true;
      for (const Element& viewport : node.or_empty("viewports").children) {
        viewport.seen = true;
        viewport.pass_over({"gPUIndex", "allowCrossGPUTransfer", "projectionPolicy"});
        if (viewport.number("bufferRatio", 1) != 1)
          draft_.note_ignored(viewport.place(), "bufferRatio");
      }
    }
    draft_.note_unseen(root_);
  }

  const Element& part_named(const Element& name) const {
    const auto found = parts_.find(name.text);
    if (found == parts_.end())
      name.fail(fmt::format("nothing in the scene is called \"{}\".", excerpt(name.text)));
    return *found->second;
  }

  Pose pose_of(const Element& part, int depth = 0) const {
    if (depth > 64)
      part.fail(
          fmt::format("\"{}\" is its own ancestor, or has more than 64.", excerpt(part.name)));
    const Element& location = part.or_empty("location");
    const Element& rotation = part.or_empty("rotation");
    Pose own{
        glm::dvec3(location.number("y", 0), location.number("z", 0), -location.number("x", 0)) /
            100.0,
        rotation_from_degrees(
            {rotation.number("yaw", 0), rotation.number("pitch", 0), rotation.number("roll", 0)})};
    if (part.string("parentId").empty()) return own;
    return within(pose_of(part_named(part.need("parentId")), depth + 1), own);
  }

  /// With no name, nDisplay takes the first camera.
  const Element& camera_of(const Element& viewport) const {
    if (!viewport.string("camera").empty()) return part_named(viewport.need("camera"));
    const auto& cameras = scene_.need("cameras").children;
    if (cameras.empty()) viewport.fail("the scene has no camera.");
    return cameras.front();
  }

  /// Null for a viewport that follows a camera in the game.
  const Element* screen_of(const Element& viewport) const {
    const Element& policy = viewport.need("projectionPolicy");
    const std::string type = lower_case(policy.need("type").text);
    if (type == "camera") return nullptr;
    if (type != "simple") {
      policy.fail(fmt::format(
          R"(viewport "{}" has the projection policy "{}", and Cupola reads only flat screens ("simple").)",
          excerpt(viewport.name), excerpt(type)));
    }
    return &part_named(policy.need("parameters").need("screen"));
  }

  void place_viewer(const Element& nodes) {
    std::vector<const Element*> viewports;
    std::map<std::string, int> uses;
    for (const Element& node : nodes.children) {
      for (const Element& viewport : node.or_empty("viewports").children) {
        viewports.push_back(&viewport);
        ++uses[camera_of(viewport).name];
      }
    }
    if (viewports.empty()) nodes.fail("no node has a viewport.");
    const Element& camera = *parts_.at(
        std::ranges::max_element(uses, {}, [](const auto& use) { return use.second; })->first);
    const Pose head = pose_of(camera);
    head_ = head.position;
    const auto is_floor_under_eye = [&](const Element* viewport) {
      const Element* screen = screen_of(*viewport);
      const Pose pose = screen != nullptr ? pose_of(*screen) : Pose{};
      return (pose.rotation * glm::dvec3(0, 0, 1)).y > 0.99 &&
             std::abs(pose.position.y - head_.y) < 0.01;
    };
    if (std::ranges::any_of(viewports, is_floor_under_eye)) {
      lift_ = {0, standing_height_m, 0};
      draft_.note(camera.place(), fmt::format("camera \"{}\" lies on the floor until a tracker "
                                              "moves it, so the viewer is put {} m above it.",
                                              excerpt(camera.name), standing_height_m));
    }
    draft_.viewer.set("position", head_ + lift_)
        .orient(head.rotation)
        .set("eye_separation", camera.number("interpupillaryDistance", 6.4) / 100);
  }

  Keys view_of(const Element& viewport) {
    const Element* screen = screen_of(viewport);
    const Pose pose = screen != nullptr ? pose_of(*screen) : Pose{};
    const Element& camera = camera_of(viewport);
    const glm::dvec3 eye = pose_of(camera).position;
    if (screen == nullptr || glm::distance(pose.position, eye) < 0.001) {
      draft_.note(viewport.place(), fmt::format("viewport \"{}\" has no screen in front of its "
                                                "camera, so it shows a plain view ahead.",
                                                excerpt(viewport.name)));
      return operator_view();
    }
    const Element& size = screen->need("size");
    const glm::dvec2 half = glm::dvec2(size.number("width"), size.number("height")) / 200.0;
    const auto corner = [&](double x, double y) {
      return pose.position + pose.rotation * glm::dvec3(x * half.x, y * half.y, 0);
    };
    Keys keys = wall_keys({corner(-1, -1), corner(1, -1), corner(-1, 1)});
    if (glm::distance(eye, head_) > 1e-6) keys.set("viewpoint", eye);
    return keys;
  }

  /// "left", "right" or "none".
  std::string eye_of(const Element& viewport) const {
    const Element& camera = camera_of(viewport);
    const std::string eye = lower_case(camera.string("stereoOffset"));
    if (eye != "left" && eye != "right") return "none";
    return (eye == "left") != camera.flag("swapEyes", false) ? "left" : "right";
  }

  void read_node(const Element& node) {
    const std::string name = draft_.unique_name("node", node.name);
    draft_.nodes.push_back({name, node.need("host").text, 0, node.line});
    node.pass_over({"sound", "graphicsAdapter"});
    const auto& viewports = node.or_empty("viewports").children;
    if (viewports.empty()) return;

    DraftOutput output{
        .name = draft_.unique_name("output", node.name), .line = node.line, .node = name};
    const auto area_of = [](const Element& viewport) {
      return rectangle_of(viewport.need("region"));
    };
    // A left and a right eye in the very same place can only be the two pages of a stereo window.
    const auto has_twin = [&](const Element& one) {
      return std::ranges::any_of(viewports, [&](const Element& other) {
        return eye_of(one) != "none" && eye_of(other) != "none" && eye_of(one) != eye_of(other) &&
               area_of(one) == area_of(other);
      });
    };
    if (viewports.size() > 256) node.fail("a window can have 256 viewports at most.");
    const bool paged = std::ranges::all_of(viewports, has_twin);
    if (paged) output.keys.set("stereo", "quad_buffer");
    glm::dvec2 extent(0);
    for (const Element& viewport : viewports) {
      const std::string eye = eye_of(viewport);
      if (paged && eye == "right") continue;
      const glm::dvec4 area = area_of(viewport);
      output.viewports.push_back({view_of(viewport), viewport.line, area});
      if (!paged && eye != "none") output.viewports.back().keys.set("eye", eye);
      extent = glm::max(extent, glm::dvec2(area.x + area.z, area.y + area.w));
    }
    const glm::dvec4 window = rectangle_of(node.need("window"));
    output.size = glm::clamp(window.z > 0 && window.w > 0 ? glm::dvec2(window.z, window.w) : extent,
                             0.0, 1e6);
    if (node.flag("fullScreen", false)) {
      output.window.set("fullscreen", true);
    } else {
      output.window.set("position", glm::dvec2(window)).set("borderless", true);
    }
    draft_.outputs.push_back(std::move(output));
  }

  const Element& root_;
  const Element& scene_;
  Draft& draft_;
  std::map<std::string, const Element*> parts_;
  glm::dvec3 head_{0};
  glm::dvec3 lift_{0};
};

}  // namespace

void import_ndisplay(const Element& root, Draft& draft) { NdisplayImporter(root, draft).run(); }

}  // namespace cupola::display
