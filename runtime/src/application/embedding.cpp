#include <fmt/core.h>
#include <xxhash.h>

#include "cupola/display/detail/files.hpp"
#include "cupola/display/rig_check.hpp"
#include "cupola/runtime/installation.hpp"
#include "cupola/runtime/node.hpp"
#include "cupola/runtime/recording.hpp"

namespace cupola::runtime {

// As a file it is sent to other nodes, and into recordings, like any other scene.
std::optional<std::filesystem::path> scene_file_of(const Hooks& application,
                                                   const std::filesystem::path& cache) {
  if (!application.scene_file.empty()) return application.scene_file;
  if (application.scene.empty() && !application.prepare) return {};
  const std::string text =
      application.scene.empty() ? "format = 1\ndraw_world = false\n" : application.scene;
  std::filesystem::path file =
      cache / "applications" / fmt::format("{:016x}.toml", XXH3_64bits(text.data(), text.size()));
  // Writing it again would look like an edit to a node that is showing it.
  if (!std::filesystem::exists(file) || display::detail::read_file(file, SIZE_MAX) != text) {
    display::detail::prepare_directory(file.parent_path());
    display::detail::write_atomically(file, text);
  }
  return file;
}

void open_store(NodeFiles& files, const RunOptions& options, const std::filesystem::path& cache) {
  if (!files.store && (files.rig.value->nodes.size() > 1 || options.replay))
    files.store.emplace(cache);
  if (options.replay) files.sent_scene = options.replay->unpack(*files.store);
}

void run_node(const NodeChoice& choice, RunOptions options) {
  const std::filesystem::path cache = choice.cache.value_or(usual_cache());
  NodeFiles files;
  files.rig = load_rig(find_named(Shipped::rigs, choice.rig));
  if (choice.scene) files.scene = find_named(Shipped::scenes, *choice.scene);
  files.usual_scene = scene_file_of(options.view.application, cache);
  const display::Rig& rig = *files.rig.value;
  if (const auto clashes = display::port_clashes(rig); !clashes.empty())
    throw display::InputError({}, clashes.front());
  open_store(files, options, cache);
  if (!options.key) options.key = choice.key.for_rig(rig);
  const std::size_t node = choice.node.empty() ? 0 : display::find_node(rig, choice.node);
  choose_display(rig.nodes[node], false);
  run_node(files, node, options);
}

}  // namespace cupola::runtime
