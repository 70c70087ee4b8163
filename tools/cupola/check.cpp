#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "commands.hpp"
#include "console/json.hpp"

namespace cupola::tool {
namespace {

double tidy(double minutes) { return std::round(minutes * 1000) / 1000; }

void print_as_json(const display::Rig& rig, const std::vector<std::string>& warnings) {
  Json report{{"outputs", Json::array()}, {"nodes", Json::array()}, {"warnings", warnings}};
  for (std::size_t i = 0; i < rig.outputs.size(); ++i) {
    const display::OutputSpec& output = rig.outputs[i];
    const display::Resolution resolution = display::resolution_of(rig, i);
    report["outputs"].push_back(
        {{"name", output.name},
         {"node", rig.nodes[output.node].name},
         {"size", {output.size.x, output.size.y}},
         {"type", output.type},
         {"eyes", output.stereo == display::Stereo::none ? 1 : 2},
         {"arcmin_per_pixel", tidy(resolution.median)},
         {"arcmin_per_pixel_range", {tidy(resolution.finest), tidy(resolution.coarsest)}}});
  }
  // Each goes in at its place in the file. Its size is its mirror's.
  for (const display::HeadsetSpec& headset : rig.headsets) {
    const auto earlier = [&](const auto& other) { return other.place.line < headset.place.line; };
    const glm::ivec2 size = headset.mirror ? headset.mirror->size : glm::ivec2(0);
    report["outputs"].insert(report["outputs"].begin() +
                                 std::ranges::count_if(rig.outputs, earlier) +
                                 std::ranges::count_if(rig.headsets, earlier),
                             Json{{"name", headset.name},
                                  {"node", rig.nodes[headset.node].name},
                                  {"size", {size.x, size.y}},
                                  {"type", "xr"},
                                  {"eyes", 2}});
  }
  for (const display::NodeSpec& node : rig.nodes) {
    report["nodes"].push_back({{"name", node.name}, {"host", node.host}, {"port", node.port}});
  }
  print_json(report);
}

void print_text(const display::Rig& rig) {
  const auto counted = [](std::size_t count, std::string_view noun) {
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
  };
  fmt::print("{}: {} on {}, at {} Hz\n", rig.file,
             counted(rig.outputs.size() + rig.headsets.size(), "output"),
             counted(rig.nodes.size(), "node"), rig.rate_hz);
  for (std::size_t i = 0; i < rig.outputs.size(); ++i) {
    const display::OutputSpec& output = rig.outputs[i];
    const display::Resolution resolution = display::resolution_of(rig, i);
    fmt::print(
        "  {:<12} {:>5}x{:<5} {:<6} {:<9} on {}, {:.2f} arc minutes per pixel ({:.2f} to {:.2f})\n",
        output.name, output.size.x, output.size.y,
        output.stereo == display::Stereo::none ? "mono" : "stereo", output.type,
        rig.nodes[output.node].name, resolution.median, resolution.finest, resolution.coarsest);
  }
  for (const display::HeadsetSpec& headset : rig.headsets)
    fmt::print("  {:<24} stereo xr        on {}, at its runtime's size\n", headset.name,
               rig.nodes[headset.node].name);
}

}  // namespace

void execute(const Check& check) {
  const display::Rig rig = check.rig.read();
  std::vector<std::string> warnings = display::warnings_for(rig);
  if (check.scene.file) {
    const runtime::Scene scene = check.scene.read();
    warnings.insert(warnings.end(), scene.warnings.begin(), scene.warnings.end());
  }
  if (check.json) return print_as_json(rig, warnings);
  log_warnings(warnings);
  print_text(rig);
}

}  // namespace cupola::tool
