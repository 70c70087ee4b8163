#include "cupola/runtime/offline.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <spdlog/spdlog.h>

#include "cupola/display/headless_context.hpp"
#include "cupola/runtime/simulation.hpp"

#include "media/mixer.hpp"
#include "node/director.hpp"
#include "node/scenery.hpp"

namespace cupola::runtime {
namespace {

namespace fs = std::filesystem;

/// An output of any size, as parts of which only one at a time has tiles.
class Mosaic {
 public:
  Mosaic(const display::Rig& rig, const Scene& scene, const OfflineJob& job)
      : size_(rig.outputs.at(job.output).size),
        renderer_(scene, job.view.culling,
                  detail_for(rig, scene, job.view.quality, job.view.application)) {
    // A tile can be larger than what it serves.
    const int side = std::max(2, std::min(job.part_side, display::largest_texture_side() / 4) & ~1);
    for (int y = 0; y < size_.y; y += side) {
      for (int x = 0; x < size_.x; x += side) {
        regions_.push_back({{x, y}, glm::min(size_ - glm::ivec2(x, y), side)});
        parts_.emplace_back(rig, job.output, regions_.back());
      }
    }
  }

  display::Picture draw(const SceneState& state) {
    display::Picture picture(size_, glm::u8vec4(0));
    renderer_.begin_frame(state);
    for (std::size_t i = 0; i < parts_.size(); ++i) {
      display::Output& part = parts_[i];
      part.set_dimming(state.show.light_at(state.time_s));
      if (state.pattern == display::Pattern::none) {
        part.draw(state.viewer.head, [&](const display::TileView& tile) { renderer_.draw(tile); });
      } else {
        part.draw(state.pattern, state.time_s);
      }
      display::finish_drawing();
      const display::Picture drawn = part.read_picture();
      if (parts_.size() > 1) part.release_tiles();
      const auto [origin, size] = regions_[i];
      for (int y = 0; y < size.y; ++y)
        std::copy_n(&drawn.at(0, y), size.x, &picture.at(origin.x, origin.y + y));
    }
    return picture;
  }

 private:
  display::HeadlessContext context_;
  glm::ivec2 size_;
  Renderer renderer_;
  std::vector<display::PixelRect> regions_;
  std::vector<display::Output> parts_;
};

/// Gives its clauses the file's name.
void writing(const fs::path& file, auto write) {
  try {
    write();
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(fmt::format("{}: cannot write it: {}.", file.string(), error.what()));
  }
}

}  // namespace

std::optional<fs::path> file_of_frame(const fs::path& target, std::uint64_t frame) {
  return is_pattern(target) ? std::optional(numbered(target, frame)) : std::nullopt;
}

std::vector<fs::path> frames_on_disk(const fs::path& pattern) {
  std::vector<fs::path> files = list_sequence(pattern, true);
  const std::string zero = numbered(pattern, 0).filename();
  const std::string one = numbered(pattern, 1).filename();
  const auto after_number = static_cast<std::size_t>(
      std::mismatch(zero.rbegin(), zero.rend(), one.rbegin()).first - zero.rbegin());
  const std::string widest = numbered(pattern, UINT64_MAX).filename();
  const auto before_number =
      static_cast<std::size_t>(std::ranges::mismatch(zero, widest).in1 - zero.begin());
  std::erase_if(files, [&](const fs::path& file) {
    const std::string name = file.filename();
    return numbered(
               pattern,
               std::strtoull(
                   name.substr(before_number, name.size() - before_number - after_number).c_str(),
                   nullptr, 10))
               .filename() != name;
  });
  return files;
}

double length_of(const Scene& scene) {
  const auto end_of = [&](std::optional<std::size_t> path) {
    return path ? scene.paths[*path].keys.back().time_s : 0;
  };
  double length_s = end_of(scene.camera.path);
  for (const Layer& layer : scene.layers) {
    if (layer.playing) length_s = std::max(length_s, layer.duration_s);
  }
  for (const Cue& cue : scene.cues) {
    if (!cue.at_s) continue;
    double lasts_s =
        std::max(cue.change.fade_s, cue.change.camera ? end_of(cue.change.camera->path) : 0);
    for (const LayerChange& change : cue.change.layers) {
      if (change.verb == LayerChange::Verb::play)
        lasts_s = std::max(lasts_s, scene.layers[change.layer].duration_s - change.from_s);
    }
    length_s = std::max(length_s, *cue.at_s + lasts_s);
  }
  return length_s;
}

std::vector<display::Picture> render_outputs(const display::Rig& rig, const Scene& scene,
                                             const ViewOptions& view) {
  std::vector<std::size_t> all(rig.outputs.size());
  std::iota(all.begin(), all.end(), 0);
  Scenery scenery(all.empty() ? nullptr : std::make_unique<display::HeadlessContext>());
  scenery.build(rig, all, scene, view.culling,
                detail_for(rig, scene, view.quality, view.application));
  scenery.draw(simulation_for(scene, rig, view, view.pattern).step(view.start_s));
  std::vector<display::Picture> pictures;
  for (const display::Output& output : scenery.outputs()) pictures.push_back(output.read_picture());
  return pictures;
}

bool render_offline(const display::Rig& rig, const Scene& scene, const OfflineJob& job) {
  Simulation simulation = simulation_for(scene, rig, job.view, job.view.pattern);
  simulation.leave_unattended();
  const int channels = has_sound(scene) ? rig.sound.channels : 0;
  Mixer mixer(scene.layers, channels);
  std::optional<FilmWriter> film;
  if (is_film_or_sound(job.target))
    writing(job.target, [&] {
      film.emplace(job.target, rig.outputs.at(job.output).size, job.rate_hz, channels);
    });
  std::optional<Mosaic> mosaic;
  const auto seconds_of = [&](std::uint64_t frame) {
    return static_cast<double>(frame) / job.rate_hz;
  };
  for (std::uint64_t frame = 0; frame < job.frames; ++frame) {
    const SceneState& state = simulation.step(job.view.start_s + seconds_of(frame));
    const std::optional<fs::path> file = file_of_frame(job.target, frame);
    const bool wanted = !file || !fs::exists(*file);
    if (wanted) {
      const display::Picture picture =
          (mosaic ? *mosaic : mosaic.emplace(rig, scene, job)).draw(state);
      if (film) {
        const auto samples = [&](std::uint64_t at) {
          return std::llround(seconds_of(at) * sound_rate_hz);
        };
        std::vector<float> sound(
            static_cast<std::size_t>((samples(frame + 1) - samples(frame)) * channels));
        mixer.mix(state.show, state.time_s, sound);
        if (const std::string trouble = mixer.take_trouble(); !trouble.empty())
          spdlog::warn(trouble);
        writing(job.target, [&] { film->add(picture, sound); });
      } else {
        display::write_png(file.value_or(job.target), picture);
      }
    }
    if (job.progress && !job.progress(frame + 1, wanted) && frame + 1 < job.frames) return false;
  }
  if (film) writing(job.target, [&] { film->finish(); });
  return true;
}

}  // namespace cupola::runtime
