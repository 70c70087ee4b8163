#include <algorithm>
#include <cmath>
#include <set>

#include <spdlog/spdlog.h>
#include <unistd.h>

#include "cupola/display/detail/file_scope.hpp"
#include "cupola/display/detail/files.hpp"
#include "cupola/runtime/offline.hpp"

#include "commands.hpp"
#include "launching/child.hpp"
#include "signals.hpp"

namespace cupola::tool {
namespace {

namespace fs = std::filesystem;
using display::InputError;

constexpr double max_pixels = 8192.0 * 8192;
constexpr double max_frames = 1e8;

/// A bar on a terminal, and elsewhere a line for each tenth.
class Progress {
 public:
  Progress(std::string name, std::uint64_t total) : name_(std::move(name)), total_(total) {}

  void show(std::uint64_t done, bool drawn) {
    constexpr std::uint64_t width = 30;
    drawn_ += drawn ? 1 : 0;
    const bool terminal = isatty(STDERR_FILENO) != 0;
    if (!(terminal && drawn) && 10 * done / total_ == 10 * (done - 1) / total_) return;
    const double each_s = net::Seconds(net::Clock::now() - began_).count() /
                          static_cast<double>(std::max<std::uint64_t>(drawn_, 1));
    const auto left_s = static_cast<std::uint64_t>(each_s * static_cast<double>(total_ - done));
    fmt::print(stderr, "{} [{:<{}}] {}/{}, {}:{:02}:{:02} left {}", name_,
               std::string(width * done / total_, '#'), width, done, total_, left_s / 3600,
               left_s / 60 % 60, left_s % 60, terminal && done < total_ ? '\r' : '\n');
    if (done == total_ && drawn_ < total_)
      spdlog::info("{} of them were there already.", total_ - drawn_);
  }

 private:
  std::string name_;
  std::uint64_t total_;
  std::uint64_t drawn_ = 0;
  net::Clock::time_point began_ = net::Clock::now();
};

std::vector<std::size_t> chosen_outputs(const Render& render, const display::Rig& rig) {
  std::vector<std::size_t> chosen;
  display::detail::Names names;
  for (const display::OutputSpec& output : rig.outputs) {
    if (render.output.value_or(output.name) == output.name) chosen.push_back(names.size());
    names.push_back(output.name);
  }
  if (!chosen.empty()) return chosen;
  const std::string name = render.output.value_or("");
  throw InputError({rig.file}, fmt::format("no output is called \"{}\". {}", name,
                                           display::detail::suggestion(name, names)));
}

void resize(display::OutputSpec& output, int long_side) {
  const glm::dvec2 size =
      glm::dvec2(output.size) * (1.0 * long_side / std::max(output.size.x, output.size.y));
  if (size.x * size.y > max_pixels + 1)
    throw InputError(
        {}, fmt::format(
                "--size would make {:.0f}x{:.0f} pixels, and the limit is as many as 8192x8192.",
                size.x, size.y));
  const glm::ivec2 eyes(output.stereo == display::Stereo::side_by_side ? 2 : 1,
                        output.stereo == display::Stereo::top_bottom ? 2 : 1);
  output.size = glm::max(glm::ivec2(glm::round(size / glm::dvec2(eyes))), 1) * eyes;
}

std::uint64_t count_frames(const Render& render, const runtime::Scene& scene) {
  if (render.frames) return *render.frames;
  const double duration_s =
      render.duration_s.value_or(runtime::length_of(scene) - render.job.view.start_s);
  const double frames = std::ceil(duration_s * render.job.rate_hz - 1e-6);
  if (frames < 1)
    throw InputError(
        {}, "the scene has nothing that says how long it is from there. Give --duration SECONDS.");
  if (frames > max_frames)
    throw InputError({}, "that is more than 100,000,000 frames. Give a shorter --duration.");
  return static_cast<std::uint64_t>(frames);
}

/// Not even --force replaces what the show is made of.
void refuse_own_source(const std::vector<fs::path>& replaced,
                       const display::detail::FileStamps& rig_files,
                       const runtime::Loaded<runtime::Scene>& scene) {
  std::set<fs::path> of_rig;
  for (const auto& [file, stamp] : rig_files) of_rig.insert(fs::weakly_canonical(file));
  std::set<fs::path> sources;
  for (const runtime::BundleFile& file : scene.bundle.files)
    sources.insert(fs::weakly_canonical(file.path));
  for (const fs::path& file : scene.value->shared_media) sources.insert(fs::weakly_canonical(file));
  for (const fs::path& file : replaced) {
    const fs::path real = fs::weakly_canonical(file);
    if (!sources.contains(real) && !of_rig.contains(real)) continue;
    throw InputError({file.string()},
                     fmt::format("the {} is made from this file. Render to another name.",
                                 sources.contains(real) ? "scene" : "rig"));
  }
}

/// It changes with any of the scene's files, and with an application's program.
std::uint64_t identity_of(const runtime::Loaded<runtime::Scene>& scene,
                          const runtime::Hooks& application) {
  std::vector<fs::path> files = scene.value->shared_media;
  if (application.update || application.prepare) files.emplace_back(own_program());
  std::uint64_t identity = scene.bundle.id;
  for (const fs::path& file : files) {
    const display::detail::FileStamp stamp = display::detail::stamp_of(file);
    identity = (identity * 31 + stamp.size) * 31 + static_cast<std::uint64_t>(stamp.changed_ns);
  }
  return identity;
}

/// Frames that were made from anything else must not be taken for this job's.
void claim_sequence(const runtime::OfflineJob& job, const std::string& recipe, bool force) {
  const fs::path note =
      job.target.parent_path() / fmt::format(".{}.cupola", job.target.filename().string());
  const bool is_same = fs::exists(note) && display::detail::read_file(note, 1 << 20) == recipe;
  if (is_same && !force) return;
  for (const fs::path& file : runtime::frames_on_disk(job.target)) {
    if (!force) {
      throw InputError(
          {file.string()},
          "it is there already, and is not from this rig, scene and options.\n  Render to "
          "another name, or add --force to replace all such frames.");
    }
    fs::remove(file);
  }
  display::detail::write_atomically(note, recipe);
}

std::string recipe_of(const runtime::OfflineJob& job, const display::Rig& rig,
                      std::uint64_t scene) {
  const runtime::ViewOptions& view = job.view;
  const display::OutputSpec& output = rig.outputs[job.output];
  const display::Pose camera = view.camera.value_or(display::Pose{glm::dvec3(NAN)});
  const glm::dvec3 angles = display::degrees_of(camera.rotation);
  return fmt::format(
      "cupola-render 1\nrig {:016x}\nscene {:016x}\noutput {} {} {}\nrate {}\nat {}\nquality "
      "{}\npattern {}\nlayout {}\n"
      "time {}\nvisibility {}\ncamera {} {} {} {} {} {}\n",
      rig.fingerprint, scene, job.output, output.size.x, output.size.y, job.rate_hz, view.start_s,
      static_cast<int>(view.quality), static_cast<int>(view.pattern),
      view.layout ? static_cast<int>(*view.layout) : -1, view.time ? view.time->seconds : NAN,
      view.visibility_m.value_or(NAN), camera.position.x, camera.position.y, camera.position.z,
      angles.x, angles.y, angles.z);
}

}  // namespace

void execute(const Render& render) {
  fs::path target = render.job.target;
  if (!target.has_extension()) target /= "%05d.png";
  const std::string kind = display::detail::extension_of(target);
  const bool is_film = kind == ".mp4" || kind == ".mov" || kind == ".mkv";
  const bool is_sequence = runtime::file_of_frame(target, 0).has_value();
  if (is_film ? is_sequence : kind != ".png")
    throw InputError({target.string()},
                     "this must be an .mp4, .mov or .mkv, a .png, a pattern such as "
                     "frames/%05d.png, or a directory.");
  display::detail::FileStamps rig_files;
  display::Rig rig = [&] {
    display::detail::FileScope scope;
    display::Rig read = render.rig.read_screens();
    rig_files = scope.asked_for();
    return read;
  }();
  const std::vector<std::size_t> outputs = chosen_outputs(render, rig);
  // All of them, since the size of light points follows from the whole rig.
  for (display::OutputSpec& output : rig.outputs) {
    if (render.size) resize(output, *render.size);
    output.samples = runtime::samples_at(render.job.view.quality, output.samples);
  }
  const runtime::Loaded<runtime::Scene> scene = runtime::load_scene(render.scene.file);
  log_warnings(display::warnings_for(rig));
  log_warnings(scene.value->warnings);
  if (!is_film && !is_sequence && (render.duration_s || render.frames > 1))
    throw InputError({target.string()},
                     "this is one picture. For several, give a pattern such as frames/%05d.png.");

  std::vector<runtime::OfflineJob> jobs;
  for (const std::size_t index : outputs) {
    const display::OutputSpec& output = rig.outputs[index];
    runtime::OfflineJob& job = jobs.emplace_back(render.job);
    job.output = index;
    job.frames = is_film || is_sequence ? count_frames(render, *scene.value) : 1;
    job.target =
        outputs.size() > 1 ? target.parent_path() / output.name / target.filename() : target;
    if (is_film && (output.size.x % 2 != 0 || output.size.y % 2 != 0))
      throw InputError(
          output.place,
          fmt::format("a film's sides must be even, and not {}x{}. Give another --size.",
                      output.size.x, output.size.y));
    refuse_own_source(is_sequence ? runtime::frames_on_disk(job.target) : std::vector{job.target},
                      rig_files, scene);
    if (!is_sequence && !render.force && fs::exists(job.target))
      throw InputError({job.target.string()}, "it is there already. Add --force to replace it.");
    display::detail::prepare_directory(job.target.parent_path());
    if (is_sequence)
      claim_sequence(job, recipe_of(job, rig, identity_of(scene, job.view.application)),
                     render.force);
  }
  catch_stop_signals();
  for (runtime::OfflineJob& job : jobs) {
    Progress progress(rig.outputs[job.output].name, job.frames);
    job.progress = [&](std::uint64_t done, bool drawn) {
      progress.show(done, drawn);
      return requested() == runtime::Request::none;
    };
    if (!runtime::render_offline(rig, *scene.value, job))
      throw std::runtime_error(is_sequence ? "\nStopped. The same command goes on from here."
                                           : "\nStopped, so no film is written.");
  }
}

}  // namespace cupola::tool
