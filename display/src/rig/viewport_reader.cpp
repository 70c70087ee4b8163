#include "formats/mpcdi.hpp"
#include "formats/warp_files.hpp"
#include "geometry/packing.hpp"
#include "rig/reading.hpp"

namespace cupola::display {
namespace {

/// Which of two words the key holds, if it is there.
std::optional<bool> either(const Table& table, std::string_view key, std::string_view no,
                           std::string_view yes) {
  if (!table.has(key)) return {};
  return table.choice(key, {no, yes}) == 1;
}

/// `key = "file"`, or `key = { file = "file", ... }` with these other keys.
template <typename Parse>
auto with_file_and_options(const Table& table, std::string_view key, Names others, Reading& reading,
                           Parse parse) {
  const bool plain = table.has_text(key);
  const Table options = table.table(plain ? "" : key);
  others.emplace_back("file");
  options.allow(others);
  return parse(options, [&](auto read) {
    return reading.with_file(plain ? table : options, plain ? key : "file", read);
  });
}

void read_shade(const Table& table, std::string_view key, double gamma, Reading& reading,
                Shade& shade) {
  if (!table.has(key)) return;
  shade =
      with_file_and_options(table, key, {"gamma"}, reading, [&](const Table& options, auto load) {
        return Shade{load(parse_shade), options.number("gamma", gammas, gamma)};
      });
}

std::shared_ptr<const Warp> read_warp(const Table& table, const Canvas& canvas, Reading& reading) {
  return with_file_and_options(
      table, "warp", {"layout", "first_row", "x_range"}, reading,
      [&](const Table& options, auto load) {
        const WarpOptions chosen{
            .aspect = canvas.whole.x / canvas.whole.y,
            .x_spans_aspect = either(options, "x_range", "unit", "aspect"),
            .layout = static_cast<PfmLayout>(
                options.choice("layout", {"output", "source", "source_halves"}, 0)),
            .top_row_first = either(options, "first_row", "bottom", "top").value_or(true)};
        return load(
            [&](const SourceFile& file) { return parse_warp(file, chosen, reading.rig.notes); });
      });
}

Canvas canvas_of(const OutputSpec& output, bool warped) {
  const Viewport& viewport = output.viewports.back();
  const glm::dvec2 whole = glm::dvec2(output.size) * (viewport.high - viewport.low);
  return {whole, whole / glm::dvec2(eyes_packed(output.stereo)), warped};
}

void read_mpcdi(const Table& table, Reading& reading, OutputSpec& output) {
  MpcdiChoices choices;
  for (const MpcdiSwitch& words : mpcdi_switches)
    choices.*words.choice = either(table, words.key, words.no, words.yes);
  if (table.has("unit")) choices.unit_m = table.number("unit", {1e-6, 1000});
  if (table.has("alpha_gamma")) choices.alpha_gamma = table.number("alpha_gamma", gammas);
  const bool named = table.has_text("region");
  const std::string id = named ? table.text("region") : "";
  const auto index = static_cast<std::size_t>(named ? 0 : table.integer("region", {0, 1e6}, 0));
  const MpcdiView view = reading.with_file(table, "file", [&](SourceFile file) {
    const Mpcdi package(std::move(file));
    return package.view(named ? package.find(id) : index, choices, reading.rig.notes);
  });

  reading.rig.fingerprint += view.loose_files;
  if (output.size == glm::ivec2(0)) output.size = view.size;
  Viewport& viewport = output.viewports.back();
  viewport.optics = view.optics;
  viewport.warp = view.warp;
  viewport.viewpoint = view.viewpoint;
  viewport.blend = view.alpha;
  viewport.black = view.beta;
  if (!table.has("content")) return;
  if (!view.content_size) table.fail("content", "only a package of profile 2d takes \"content\".");
  const Table content = table.table("content");
  Names keys = optics_keys(optics_types()[content.choice("type", optics_types())]);
  keys.emplace_back("type");
  content.allow(keys);
  read_optics(content, {*view.content_size, *view.content_size, false}, reading, viewport);
}

}  // namespace

Names viewport_keys(std::string_view type) {
  Names keys = type == "mpcdi"
                   ? Names{"file",        "region", "yaw",  "warp_values", "first_row", "grid",
                           "coordinates", "up",     "unit", "alpha_gamma", "content"}
                   : optics_keys(type);
  keys.insert(keys.end(), {"name", "type", "flip", "eye", "viewpoint", "blend", "mask", "black"});
  if (type != "mpcdi") keys.emplace_back("warp");
  return keys;
}

void read_viewport(const Table& table, Reading& reading, OutputSpec& output) {
  Viewport& viewport = output.viewports.back();
  viewport.place = table.place();
  if (table.text("type") == "mpcdi") {
    read_mpcdi(table, reading, output);
  } else {
    const Canvas canvas = canvas_of(output, table.has("warp"));
    read_optics(table, canvas, reading, viewport);
    if (canvas.warped) viewport.warp = read_warp(table, canvas, reading);
  }
  const std::size_t flip = table.choice("flip", {"none", "horizontal", "vertical", "both"}, 0);
  viewport.flip = {(flip & 1) != 0, (flip & 2) != 0};
  if (const auto right = either(table, "eye", "left", "right"))
    viewport.eye = *right ? Eye::right : Eye::left;
  if (table.has("viewpoint")) viewport.viewpoint = table.vec3("viewpoint", room_m);
  read_shade(table, "blend", output.gamma, reading, viewport.blend);
  read_shade(table, "mask", output.gamma, reading, viewport.mask);
  read_shade(table, "black", output.gamma, reading, viewport.black);
  require_light(viewport);
}

}  // namespace cupola::display
