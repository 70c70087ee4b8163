#include "cupola/runtime/bundle.hpp"

#include <algorithm>
#include <set>

#include <fmt/core.h>
#include <unistd.h>
#include <xxhash.h>

#include "cupola/net/detail/bytes.hpp"

#include "content/bundle_bytes.hpp"

namespace cupola::runtime {
namespace {

namespace fs = std::filesystem;
using display::detail::FileScope;
using display::detail::FileStamps;
using display::detail::stamp_of;
using net::detail::ByteReader;
using net::detail::ByteWriter;

constexpr int most_tries = 3;

/// Nothing if a file has changed since it was read.
std::optional<Bundle> bundle_of(const fs::path& main, std::uint64_t fingerprint,
                                const FileStamps& stamps) {
  Bundle bundle{main.empty() ? main : fs::absolute(main), {}, fingerprint};
  // By name too, since the images of a sequence could change places.
  std::set<std::pair<std::string, net::Digest>> others;
  for (const auto& [path, stamp] : stamps) {
    if (stamp.exists && access(path.c_str(), R_OK) == 0) {
      bundle.files.push_back({path, net::identify(path)});
      // A fingerprint stands for the main file, whose comments are not to count. A film has none.
      if (fingerprint == 0 || path.lexically_normal() != bundle.main.lexically_normal())
        others.emplace(path.filename(), bundle.files.back().id.digest);
    }
    if (stamp_of(path) != stamp) return {};
  }
  for (const auto& [name, digest] : others)
    bundle.id = XXH3_64bits_withSeed(digest.data(), digest.size(), bundle.id);
  return bundle;
}

template <typename T, typename Read>
Loaded<T> load_here(const fs::path& main, FileStamps* asked_for, Read read) {
  for (int tries = 0; tries < most_tries; ++tries) {
    FileScope scope;
    std::shared_ptr<const T> value;
    try {
      value = std::make_shared<const T>(read());
    } catch (...) {
      if (asked_for != nullptr) *asked_for = scope.asked_for();
      throw;
    }
    if (asked_for != nullptr) *asked_for = scope.asked_for();
    if (auto bundle = bundle_of(main, value->fingerprint, scope.asked_for()))
      return {std::move(value), std::move(*bundle), scope.asked_for()};
  }
  throw display::InputError({main.string()},
                            "it, or a file that it names, is still being written.");
}

template <typename T, typename Read>
Loaded<T> load_stored(const Bundle& bundle, const net::Store& store, Read read) {
  FileScope::StandIns stand_ins;
  FileStamps stamps;
  for (const BundleFile& file : bundle.files) {
    stand_ins[file.path] = store.path_of(file.id.digest);
    stamps[file.path] = stamp_of(file.path);
  }
  const FileScope scope(stand_ins);
  return {std::make_shared<const T>(read()), bundle, std::move(stamps)};
}

Scene scene_in(const fs::path& file) { return file.empty() ? demo_scene() : read_scene(file); }

}  // namespace

void put_bundle(ByteWriter& out, const Bundle& bundle) {
  out.put(bundle.id);
  out.put_list(bundle.main.native());
  out.put(static_cast<std::uint32_t>(bundle.files.size()));
  for (const BundleFile& file : bundle.files) {
    out.put_list(file.path.native());
    out.put(file.id);
  }
}

Bundle get_bundle(ByteReader& in) {
  Bundle bundle;
  bundle.id = in.get<std::uint64_t>();
  bundle.main = in.get_list<std::string>();
  for (auto count = in.get<std::uint32_t>(); count > 0; --count)
    bundle.files.push_back({in.get_list<std::string>(), in.get<net::FileId>()});
  return bundle;
}

std::vector<BundleFile> Manifest::files() const {
  std::vector<BundleFile> all;
  std::set<net::Digest> seen;
  for (const Bundle* bundle : {&rig, &scene}) {
    for (const BundleFile& file : bundle->files) {
      if (seen.insert(file.id.digest).second) all.push_back(file);
    }
  }
  return all;
}

net::Bytes encode_manifest(const Manifest& manifest) {
  net::Bytes bytes;
  ByteWriter out(bytes);
  put_bundle(out, manifest.rig);
  put_bundle(out, manifest.scene);
  out.put(manifest.quality);
  out.put(manifest.any_weather);
  return bytes;
}

Manifest decode_manifest(std::span<const std::byte> bytes) {
  try {
    ByteReader in(bytes);
    Manifest manifest{get_bundle(in), get_bundle(in), in.get<Quality>(),
                      in.get<std::uint8_t>() != 0};
    if (manifest.quality > Quality::high) throw net::detail::Malformed("its quality is unknown");
    in.expect_end();
    return manifest;
  } catch (const net::detail::Malformed& malformed) {
    throw std::runtime_error(
        fmt::format("the list of the show's files is unusable: {}.", malformed.what()));
  }
}

Loaded<display::Rig> load_rig(const fs::path& file, FileStamps* asked_for) {
  return load_here<display::Rig>(file, asked_for, [&] { return display::read_rig(file); });
}

Loaded<Scene> load_scene(const std::optional<fs::path>& file, FileStamps* asked_for) {
  const fs::path main = file.value_or("");
  return load_here<Scene>(main, asked_for, [&] { return scene_in(main); });
}

void deposit(const Bundle& bundle, const net::Store& store) {
  for (const BundleFile& file : bundle.files) {
    try {
      if (!store.has(file.id)) store.add(file.path, file.id);
    } catch (const std::runtime_error& error) {
      throw std::runtime_error(
          fmt::format("cannot copy {} to the cache: {}", file.path.string(), error.what()));
    }
  }
}

Loaded<display::Rig> load_rig(const Bundle& bundle, const net::Store& store) {
  return load_stored<display::Rig>(bundle, store, [&] { return display::read_rig(bundle.main); });
}

Loaded<Scene> load_scene(const Bundle& bundle, const net::Store& store) {
  Loaded<Scene> loaded = load_stored<Scene>(bundle, store, [&] { return scene_in(bundle.main); });
  if (bundle.main.empty() && loaded.value->fingerprint != bundle.id) {
    throw std::runtime_error(
        "this program's demo is not the leader's. Install the same Cupola on every machine.");
  }
  return loaded;
}

}  // namespace cupola::runtime
