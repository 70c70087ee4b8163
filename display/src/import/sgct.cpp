// SGCT's configuration, in JSON or in the XML of versions 2 and 3. The two differ in little but
// case.

#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "import/importers.hpp"

namespace cupola::display {
namespace {

glm::dvec2 pair_of(const Element& element, glm::dvec2 fallback) {
  return {element.number("x", fallback.x), element.number("y", fallback.y)};
}

class SgctImporter {
 public:
  SgctImporter(const Element& root, Draft& draft) : root_(root), draft_(draft) {}

  void run() {
    root_.pass_over({"version", "meta", "generator", "$schema"});
    read_settings();
    read_users();
    const auto nodes = root_.all({"nodes", "node"});
    if (nodes.empty()) root_.fail("it has no node.");
    for (const Element* node : nodes) read_node(*node);
    // SGCT's master is the first node at the master's address, and here the first node leads.
    const auto master =
        std::ranges::find(draft_.nodes, root_.string("masteraddress"), &DraftNode::host);
    if (master != draft_.nodes.end()) std::rotate(draft_.nodes.begin(), master, master + 1);
    draft_.note_unseen(root_);
  }

 private:
  void read_settings() {
    const Element& display = root_.or_empty("settings").or_empty("display");
    vsync_ = display.number("swapinterval", 1) != 0;
    if (const double rate = display.number("refreshrate", 0); rate > 0)
      draft_.top.set("rate", rate);

    const Element& scene = root_.or_empty("scene");
    if (const glm::dvec3 offset = xyz_of(scene.or_empty("offset")); offset != glm::dvec3(0))
      draft_.scene.set("offset", offset);
    draft_.scene.orient(sgct_rotation(scene.or_empty("orientation")));
    if (const Element* scale = scene.find("scale")) {
      const double factor = scale->children.empty() ? scale->as_number() : scale->number("value");
      if (factor != 1) draft_.scene.set("scale", factor);
    }
  }

  void read_users() {
    for (const Element* user : root_.all({"users", "user"})) {
      const glm::dvec3 position = xyz_of(user->or_empty("pos"));
      const double separation_m = user->number("eyeseparation", 0.06);
      const std::string name = user->string("name", "default");
      users_[name] = position;
      if (name != "default" && !draft_.viewer.entries.empty()) continue;
      draft_.viewer = Keys()
                          .set("position", position)
                          .set("eye_separation", separation_m)
                          .orient(sgct_rotation(user->or_empty("orientation")));
      viewer_ = position;
    }
  }

  void read_node(const Element& node) {
    const Element* address = node.find_any({"address", "ip"});
    const std::string name =
        draft_.unique_name("node", node.string("name", fmt::format("node{}", draft_.nodes.size())));
    draft_.nodes.push_back({name, (address != nullptr ? *address : node.need("address")).text,
                            node.whole("port", 1, 65535), node.line});
    const auto windows = node.all({"windows", "window"});
    for (const Element* window : windows) {
      DraftOutput output{
          .name = draft_.unique_name(
              "output", window->string("name", fmt::format("window{}", draft_.outputs.size()))),
          .line = window->line,
          .node = name};
      read_window(*window, output);
      read_views(*window, *source_of(*window, windows), output);
      draft_.outputs.push_back(std::move(output));
    }
  }

  /// The window whose picture this one shows: usually itself.
  static const Element* source_of(const Element& window,
                                  const std::vector<const Element*>& siblings) {
    const int wanted = window.whole("blitwindowid", -1, 1'000'000, -1);
    if (wanted < 0) return &window;
    window.pass_over({"viewports", "viewport", "draw3d"});
    for (std::size_t i = 0; i < siblings.size(); ++i) {
      if (siblings[i]->whole("id", 0, 1'000'000, static_cast<int>(i)) == wanted) return siblings[i];
    }
    window.need("blitwindowid").fail(fmt::format("no window of this node has the id {}.", wanted));
  }

  void read_window(const Element& window, DraftOutput& output) {
    window.pass_over({"id", "draw2d"});
    const bool fullscreen = window.flag("fullscreen", false);
    if (const Element* size = window.find("size")) {
      output.size = {size->whole("x", 1, max_image_side), size->whole("y", 1, max_image_side)};
    } else if (window.find("mpcdi") == nullptr) {
      output.size = fullscreen ? glm::ivec2(1920, 1080) : glm::ivec2(1280, 720);
      draft_.note(window.place(), fmt::format("window \"{}\" has no size, so {}x{} is assumed.",
                                              output.name, output.size.x, output.size.y));
    }
    if (const Element* position = window.find("pos"))
      output.window.set("position", glm::round(pair_of(*position, {0, 0})));
    // SGCT heeds the monitor only in full screen, and measures positions on the whole desktop.
    if (const int monitor = window.whole("monitor", -1, 255, 0); fullscreen) {
      output.window.set("fullscreen", true).set("monitor", 1.0 * std::max(monitor, 0));
    }
    if (!window.flag("border", true) || !window.flag("decorated", true))
      output.window.set("borderless", true);
    if (!vsync_) output.window.set("vsync", false);
    if (const Element* samples = window.find_any({"msaa", "numberofsamples"}))
      output.keys.set("samples", std::clamp(samples->as_number(), 1.0, 16.0));
    read_stereo(window, output);
  }

  void read_stereo(const Element& window, DraftOutput& output) {
    static const std::map<std::string, std::string> modes{{"none", "none"},
                                                          {"no_stereo", "none"},
                                                          {"test", "none"},
                                                          {"dummy", "none"},
                                                          {"active", "quad_buffer"},
                                                          {"quadbuffer", "quad_buffer"},
                                                          {"side_by_side", "side_by_side"},
                                                          {"top_bottom", "top_bottom"},
                                                          {"checkerboard", "checkerboard"},
                                                          {"vertical_interlaced", "rows"},
                                                          {"anaglyph_red_cyan", "anaglyph"},
                                                          {"anaglyph_wimmer", "anaglyph_dubois"}};
    stereo_ = false;
    const Element* stereo = window.find("stereo");
    if (stereo == nullptr) return;
    std::string name = lower_case(stereo->string("type", stereo->text));
    bool swapped = name.ends_with("_inverted");
    if (swapped) name.erase(name.rfind('_'));
    const auto mode = modes.find(name);
    if (mode == modes.end())
      stereo->fail(fmt::format("Cupola has no stereo mode like \"{}\".", excerpt(name)));
    if (name == "anaglyph_wimmer")
      draft_.note(stereo->place(), "\"anaglyph_wimmer\" is shown as Dubois's red-cyan anaglyph.");
    if (name == "test" || name == "dummy")
      draft_.note(stereo->place(), fmt::format("the stereo mode \"{}\" is shown as mono.", name));
    if (mode->second == "none") return;
    stereo_ = true;
    // SGCT gives the left eye the bottom row, and Cupola the top one.
    if ((mode->second == "rows" || mode->second == "checkerboard") && output.size.y % 2 == 0)
      swapped = !swapped;
    output.keys.set("stereo", mode->second);
    if (swapped) output.keys.set("swap_eyes", true);
  }

  void read_views(const Element& window, const Element& source, DraftOutput& output) {
    if (const Element* package = source.find("mpcdi")) return read_package(*package, output);
    const glm::dvec2 rendered = pair_of(source.or_empty("res"), output.size);
    const bool flip_x = window.flag("mirrorx", false);
    const bool flip_y = window.flag("mirrory", false);
    for (const Element* viewport : source.all({"viewports", "viewport"})) {
      viewport->pass_over({"name", "type", "tracked"});
      const glm::dvec2 size = pair_of(viewport->or_empty("size"), {1, 1});
      const glm::dvec2 from_bottom = pair_of(viewport->or_empty("pos"), {0, 0});
      glm::dvec2 origin(from_bottom.x, 1 - from_bottom.y - size.y);
      // Thirds are written as 0.33333 and 0.66667.
      if (std::min({origin.x, origin.y, from_bottom.y, 1 - origin.x - size.x}) < -1e-4) {
        viewport->fail("this viewport's pos and size take it outside its window.");
      }
      origin = glm::max(glm::mix(origin, 1.0 - origin - size, glm::bvec2(flip_x, flip_y)), 0.0);
      const std::string eye = lower_case(viewport->string("eye", "center"));
      const bool one_eye = eye == "left" || eye == "right";
      if (!one_eye && eye != "center")
        viewport->need("eye").fail(
            fmt::format(R"(the eye "{}" is not left, right or center.)", excerpt(eye)));
      for (Keys& keys : sgct_projection(
               *viewport, {rendered.x * size.x / (rendered.y * size.y), stereo_ || one_eye},
               draft_)) {
        if (one_eye && !stereo_) keys.set("eye", eye);
        if (flip_x || flip_y)
          keys.set("flip", flip_x && flip_y ? "both" : flip_x ? "horizontal" : "vertical");
        add_masks_and_user(*viewport, keys);
        output.viewports.push_back(
            {keys, viewport->line,
             glm::dvec4(origin, size) * glm::dvec4(output.size, output.size)});
      }
    }
    if (output.viewports.empty()) {
      draft_.note(window.place(),
                  fmt::format("window \"{}\" has no projection, so it shows a plain view ahead.",
                              output.name));
      output.viewports.push_back({operator_view(), window.line});
    }
    if (&source == &window && !window.flag("draw3d", true)) {
      draft_.note(
          window.place(),
          fmt::format(
              R"(window "{}" has "draw3d" off, for an interface that Cupola lacks, so it shows the scene.)",
              output.name));
    }
  }

  void add_masks_and_user(const Element& viewport, Keys& keys) {
    // Both of SGCT's masks multiply the picture.
    for (const auto& [element, key] : {std::pair(viewport.find_any({"blendmask", "mask"}), "blend"),
                                       {viewport.find("blacklevelmask"), "mask"}}) {
      const auto path = element != nullptr && !element->text.empty()
                            ? draft_.locate(element->place(), element->text)
                            : std::nullopt;
      if (path) keys.set(key, draft_.path_to(*path));
    }
    const Element* user = viewport.find("user");
    if (user == nullptr || user->text.empty()) return;
    if (!users_.contains(user->text))
      user->fail(fmt::format("no user is called \"{}\".", excerpt(user->text)));
    if (users_[user->text] != viewer_) keys.set("viewpoint", users_[user->text]);
  }

  void read_package(const Element& named, DraftOutput& output) {
    const auto path = draft_.locate(named.place(), named.text);
    if (!path) return;
    const Mpcdi package(load_source(*path));
    if (output.size == glm::ivec2(0))
      output.size = glm::min(glm::round(package.regions().front().buffer_size), 1e6);
    for (std::size_t i = 0; i < package.regions().size(); ++i) {
      const MpcdiRegion& region = package.regions()[i];
      output.viewports.push_back(
          {mpcdi_keys(package, *path, i, draft_), named.line,
           glm::dvec4(region.origin, region.extent) * glm::dvec4(output.size, output.size)});
    }
  }

  const Element& root_;
  Draft& draft_;
  bool vsync_ = true;
  bool stereo_ = false;  ///< Of the window in hand.
  glm::dvec3 viewer_{0};
  std::map<std::string, glm::dvec3> users_;
};

}  // namespace

void import_sgct(const Element& root, Draft& draft) { SgctImporter(root, draft).run(); }

}  // namespace cupola::display
