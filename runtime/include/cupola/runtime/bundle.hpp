#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "cupola/display/detail/file_scope.hpp"
#include "cupola/display/rig.hpp"
#include "cupola/net/store.hpp"
#include "cupola/runtime/renderer.hpp"

// Rigs and scenes together with the files that they were read from, so that they can be sent to
// other machines and read there.
namespace cupola::runtime {

struct BundleFile {
  std::filesystem::path path;  ///< On the machine that read it. Elsewhere it is only a label.
  net::FileId id;
};

/// A rig or a scene, and every file that reading it opened.
struct Bundle {
  std::filesystem::path main;  ///< Empty for the demo.
  std::vector<BundleFile> files;
  /// Equal for bundles that mean the same, wherever they lie and whatever their comments.
  std::uint64_t id = 0;
};

struct Manifest {
  Bundle rig;
  Bundle scene;
  Quality quality = Quality::medium;
  bool any_weather = false;  ///< As in `Detail`.

  /// Those of both, each content once.
  [[nodiscard]] std::vector<BundleFile> files() const;
};

[[nodiscard]] net::Bytes encode_manifest(const Manifest& manifest);
/// Throws `std::runtime_error`.
[[nodiscard]] Manifest decode_manifest(std::span<const std::byte> bytes);

template <typename T>
struct Loaded {
  std::shared_ptr<const T> value;
  Bundle bundle;
  display::detail::FileStamps stamps;  ///< This machine's files of those names, as they were then.
};

/// From this machine's files; with no scene, the demo. These throw `display::InputError`, and even
/// then leave in `asked_for` the files on which the outcome depends.
[[nodiscard]] Loaded<display::Rig> load_rig(const std::filesystem::path& file,
                                            display::detail::FileStamps* asked_for = nullptr);
[[nodiscard]] Loaded<Scene> load_scene(const std::optional<std::filesystem::path>& file,
                                       display::detail::FileStamps* asked_for = nullptr);

/// Copies the bundle's files into the store, so that they can still be served after an edit.
void deposit(const Bundle& bundle, const net::Store& store);

/// From a store that has all of the bundle's files. No other file is read.
[[nodiscard]] Loaded<display::Rig> load_rig(const Bundle& bundle, const net::Store& store);
[[nodiscard]] Loaded<Scene> load_scene(const Bundle& bundle, const net::Store& store);

}  // namespace cupola::runtime
