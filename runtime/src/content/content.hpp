#pragma once

#include <stop_token>

#include "cupola/net/frame.hpp"
#include "cupola/runtime/bundle.hpp"

namespace cupola::runtime {

/// One edition of a show, read and ready to be built on.
struct Content {
  Loaded<display::Rig> rig;  ///< As this node has adapted it.
  Loaded<Scene> scene;
  Quality quality = Quality::medium;
  /// Whatever the scene says, as when an option brings a CIGI host or a console.
  bool any_weather = false;
  net::Edition edition;

  [[nodiscard]] bool has_any_weather() const {
    return any_weather || scene.value->host.inputs.cigi || has_weather_cues(*scene.value);
  }

  [[nodiscard]] Manifest manifest() const {
    return {rig.bundle, scene.bundle, quality, any_weather};
  }
};

/// The edition of this rig and scene that follows `before`, which may be none.
[[nodiscard]] net::Edition edition_of(const Manifest& manifest, const net::Edition& before);

/// Brings into the store whatever it lacks of `files`: from `own` where one of those has the same
/// content, and else from node `source`. It logs its progress. Throws `net::ClusterError` if that
/// node fails it, and `std::runtime_error` for the disk or once it is told to stop.
void gather(const std::vector<BundleFile>& files, const std::vector<BundleFile>& own,
            const net::Store& store, const net::Roster& roster, std::size_t source,
            const std::stop_token& stop);

}  // namespace cupola::runtime
