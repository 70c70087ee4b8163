#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "cupola/display/detail/file_scope.hpp"

#include "assets/markers.hpp"
#include "media/film.hpp"
#include "media/lettering.hpp"
#include "scene/reading.hpp"

namespace cupola::runtime {
namespace {

namespace fs = std::filesystem;

constexpr const char* usual_font = "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf";
constexpr std::size_t max_text_bytes = 4096;
constexpr std::size_t max_sequence = 1'000'000;
constexpr double usual_rate_hz = 30;

/// A shared file is on every node already, and is not sent.
MediaFile locate(const fs::path& name, bool shared) {
  return {name, shared ? name : display::detail::real_file(name)};
}

FilmFacts examine(const MediaFile& file) {
  if (!display::detail::stamp_of(file.real).exists)
    throw std::runtime_error("there is no such file");
  return examine_film(file);
}

void load_sequence(const std::vector<fs::path>& names, bool shared, Footage& footage) {
  if (names.size() > max_sequence) throw std::runtime_error("it has more than a million images");
  for (const fs::path& name : names) footage.sequence.push_back(locate(name, shared));
  // One bad image is only one black frame, even if it is the first.
  for (std::size_t i = 0;; ++i) {
    try {
      footage.shape = read_still(footage.sequence[i])->planes.front().size;
      return;
    } catch (const std::runtime_error&) {
      if (i + 1 == std::min<std::size_t>(names.size(), 10)) throw;
    }
  }
}

Layout layout_for(glm::dvec2 shape, const fs::path& file) {
  const auto is = [&](double aspect) { return std::abs(shape.x / shape.y / aspect - 1) < 0.01; };
  if (is(1)) return Layout::dome_master;
  if (is(2) || is(4)) return Layout::equirectangular;
  // Cameras take photographs of 3 by 2.
  const bool is_photograph = display::detail::extension_of(file).starts_with(".jp");
  return is(6) || (is(1.5) && !is_photograph) ? Layout::cube : Layout::panel;
}

/// What cannot be read makes a black layer and a warning, since the show must go on.
Layer load_layer(const fs::path& path, bool shared, double rate_hz,
                 std::vector<std::string>& warnings) {
  Layer layer;
  layer.name = path.stem();
  Footage footage{.name = path.string(), .rate_hz = rate_hz};
  try {
    if (const auto names = list_sequence(path, shared); !names.empty()) {
      load_sequence(names, shared, footage);
    } else if (const MediaFile file = locate(path, shared); is_image(path)) {
      footage.still = read_still(file);
      footage.shape = footage.still->planes.front().size;
    } else {
      const FilmFacts facts = examine(file);
      layer.duration_s = facts.duration_s;
      if (facts.has_sound) layer.sound = file.real;
      if (!facts.shape) return layer;
      footage = {
          .name = footage.name, .shape = *facts.shape, .rate_hz = facts.rate_hz, .film = file};
      if (facts.high_dynamic_range)
        warnings.push_back(footage.name + ": it has high dynamic range, and will look pale.");
    }
    if (!footage.sequence.empty())
      layer.duration_s = static_cast<double>(footage.sequence.size()) / rate_hz;
  } catch (const std::runtime_error& error) {
    const bool has_picture = !is_sound(path);
    layer.trouble = fmt::format("{}: {}. It {}.", footage.name, error.what(),
                                has_picture ? "is shown as black" : "is silent");
    warnings.push_back(layer.trouble);
    if (!has_picture) return layer;
    footage = {.name = footage.name};
  }
  layer.layout = layout_for(footage.shape, path);
  layer.footage = std::make_shared<const Footage>(std::move(footage));
  return layer;
}

fs::path path_in(const Table& table, std::string_view key, const fs::path& file) {
  return table.flag("shared", false) ? file.parent_path() / table.text(key)
                                     : display::detail::path_beside(file, table.text(key));
}

Layer read_footage(const Table& table, const fs::path& file, Scene& scene) {
  const bool shared = table.flag("shared", false);
  std::vector<std::string> warnings;
  Layer layer = load_layer(path_in(table, "file", file), shared,
                           table.number("rate", {0.001, 1000}, usual_rate_hz), warnings);
  if (table.has("sound")) {
    const Layer track = load_layer(path_in(table, "sound", file), shared, usual_rate_hz, warnings);
    layer.sound = track.sound;
    if (layer.duration_s == 0) layer.duration_s = track.duration_s;
    if (layer.trouble.empty()) layer.trouble = track.trouble;
  }
  for (const std::string_view key : {"file", "sound"}) {
    if (!shared || !table.has(key)) continue;
    std::ranges::copy(list_sequence(path_in(table, key, file), true),
                      std::back_inserter(scene.shared_media));
    scene.shared_media.push_back(path_in(table, key, file));
  }
  for (const std::string& warning : warnings)
    scene.warnings.push_back(display::located(table.place("file"), warning));
  return layer;
}

Layer read_text(const Table& table, const fs::path& file, Scene& scene) {
  refuse_together(table, "text", {"file"});
  const std::string text = table.text("text");
  if (text.empty() || text.size() > max_text_bytes)
    table.fail("text", fmt::format("a text needs 1 to {} bytes.", max_text_bytes));
  if (!table.has("font") && !display::detail::is_file(usual_font))
    table.fail("text",
               R"(the usual font is missing. Install fonts-dejavu-core, or give a "font".)");
  Lettering lettering = read_image(table, "font", table.text("font", usual_font), file,
                                   [&](const std::string& font) { return set_text(text, font); });
  if (!lettering.missing.empty()) {
    scene.warnings.push_back(display::located(
        table.place("text"),
        fmt::format(
            R"(the font has no U+{:04X}, so that shows as a box. Give a "font" that has it.)",
            std::uint32_t{lettering.missing.front()})));
  }
  Layer layer;
  const glm::dvec2 shape = lettering.picture.size;
  const double line = std::tan(glm::radians(table.number("size", {0.01, 120}, 5) / 2));
  layer.width_deg = 2 * glm::degrees(std::atan(line * shape.x / lettering.line_pixels));
  layer.footage = std::make_shared<const Footage>(
      Footage{.name = "a text", .shape = shape, .still = frame_of(std::move(lettering.picture))});
  return layer;
}

void read_placing(const Table& table, Layer& layer) {
  layer.name = table.text("name", layer.name);
  if (table.has("frame")) layer.in_dome = table.choice("frame", {"room", "dome"}) == 1;
  const bool is_panel = layer.layout == Layout::panel;
  if (table.has("azimuth") || table.has("elevation") || table.has("roll") || table.has("size") ||
      table.has("text")) {
    layer.aim_deg = {table.number("azimuth", {-360, 360}, 0),
                     table.number("elevation", {-90, 90}, 0), table.number("roll", {-360, 360}, 0)};
  }
  if (!is_panel && table.has("size"))
    table.fail("size", R"("size" is only for the layout "panel".)");
  if (!table.has("text")) layer.width_deg = table.number("size", {0.01, 170}, layer.width_deg);
  layer.colour = table.vec3("color", share, layer.colour);
  layer.opacity = table.number("opacity", share, 1);
  layer.visible = table.flag("visible", true);
  layer.playing = table.flag("playing", layer.visible);
}

display::detail::Names with_placing_keys(display::detail::Names keys) {
  keys.insert(keys.end(), {"name", "file", "frame", "azimuth", "elevation", "roll", "size", "color",
                           "opacity", "visible"});
  return keys;
}

Layer read_media(const Table& table, const fs::path& file, Scene& scene) {
  table.allow(with_placing_keys(
      {"layout", "stereo", "aperture", "rate", "sound", "volume", "loop", "playing", "shared"}));
  Layer layer = read_footage(table, file, scene);
  layer.layout = static_cast<Layout>(
      table.choice("layout", {layout_names.begin(), layout_names.end()},
                   static_cast<std::size_t>(table.has("size") ? Layout::panel : layer.layout)));
  if (table.has("stereo"))
    layer.packing =
        static_cast<Packing>(table.choice("stereo", {"none", "side_by_side", "top_bottom"}));
  layer.aperture_deg = table.number("aperture", {1, 360}, layer.aperture_deg);
  layer.volume = table.number("volume", {0, 4}, 1);
  layer.loop = table.flag("loop", false) && layer.duration_s > 0;
  read_placing(table, layer);
  return layer;
}

Layer read_overlay(const Table& table, const fs::path& file, Scene& scene) {
  table.allow(with_placing_keys({"text", "font"}));
  if (!table.has("text") && !table.has("file"))
    table.fail({}, R"(an overlay needs a "text" or a "file".)");
  refuse_together(table, "file", {"font"});
  Layer layer =
      table.has("text") ? read_text(table, file, scene) : read_footage(table, file, scene);
  layer.layout = Layout::panel;
  if (!table.has("text")) layer.width_deg = 20;
  layer.loop = layer.duration_s > 0;
  layer.aim_deg = glm::dvec3(0);
  read_placing(table, layer);
  return layer;
}

}  // namespace

void read_layers(const Table& root, const fs::path& file, Scene& scene) {
  for (const auto& [key, read] : {std::pair("media", &read_media), {"overlay", &read_overlay}}) {
    for (const Table& table : root.tables(key, max_layers / 2)) {
      Layer layer = read(table, file, scene);
      const auto is_taken = [&] {
        return std::ranges::count(scene.layers, layer.name, &Layer::name) > 0;
      };
      if (is_taken() && table.has("name"))
        table.fail("name", fmt::format("an earlier media or overlay is already called \"{}\".",
                                       layer.name));
      for (std::size_t number = scene.layers.size() + 1; layer.name.empty() || is_taken(); ++number)
        layer.name = fmt::format("{} {}", key, number);
      scene.layers.push_back(std::move(layer));
    }
  }
}

bool has_sound(const Scene& scene) {
  return std::ranges::any_of(scene.layers, [](const Layer& layer) { return !layer.sound.empty(); });
}

bool is_media(const fs::path& path) {
  return is_image(path) || is_film_or_sound(path) || !list_sequence(path, false).empty();
}

Scene scene_of_media(const fs::path& path) {
  Scene scene;
  Layer& layer = scene.layers.emplace_back(load_layer(path, false, usual_rate_hz, scene.warnings));
  layer.loop = layer.duration_s > 0;
  add_markers(scene);
  scene.has_world = false;
  return scene;
}

}  // namespace cupola::runtime
