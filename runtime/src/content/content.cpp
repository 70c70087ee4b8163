#include "content/content.hpp"

#include <algorithm>
#include <array>

#include <spdlog/spdlog.h>
#include <xxhash.h>

#include "cupola/net/visit.hpp"

namespace cupola::runtime {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t most_rigs_remembered = 256;

double megabytes(std::uint64_t bytes) { return static_cast<double>(bytes) / 1e6; }

bool copied_from(const std::vector<BundleFile>& own, const net::FileId& id,
                 const net::Store& store) {
  const auto same = std::ranges::find(own, id, &BundleFile::id);
  if (same == own.end()) return false;
  try {
    store.add(same->path, id);
    return true;
  } catch (const std::runtime_error&) {
    return false;  // It has been changed or removed since, so it is fetched like any other.
  }
}

}  // namespace

net::Edition edition_of(const Manifest& manifest, const net::Edition& before) {
  const std::array ids{manifest.rig.id, manifest.scene.id,
                       static_cast<std::uint64_t>(manifest.quality),
                       std::uint64_t{manifest.any_weather}};
  net::Edition edition{.id = XXH3_64bits(ids.data(), sizeof(ids)) | 1,
                       .rigs = before.rigs,
                       .manifest = encode_manifest(manifest)};
  if (std::ranges::count(edition.rigs, manifest.rig.id) == 0)
    edition.rigs.push_back(manifest.rig.id);
  // The first stays, since it is the one that other machines still have on disk.
  if (edition.rigs.size() > most_rigs_remembered) edition.rigs.erase(edition.rigs.begin() + 1);
  for (const BundleFile& file : manifest.files()) edition.files.push_back(file.id);
  return edition;
}

void gather(const std::vector<BundleFile>& files, const std::vector<BundleFile>& own,
            const net::Store& store, const net::Roster& roster, std::size_t source,
            const std::stop_token& stop) {
  const auto heed_stop = [&] {
    if (stop.stop_requested()) throw std::runtime_error("fetching was called off.");
  };
  std::vector<BundleFile> lacking;
  std::uint64_t total = 0;
  for (const BundleFile& file : files) {
    heed_stop();
    if (store.has(file.id) || copied_from(own, file.id, store)) continue;
    lacking.push_back(file);
    total += file.id.size;
  }
  if (lacking.empty()) return;

  const std::string from = net::describe(roster.members[source]);
  spdlog::info("fetching {} file{}, {:.1f} MB, from {}", lacking.size(),
               lacking.size() == 1 ? "" : "s", megabytes(total), from);
  std::optional<net::Visit> visit;
  std::uint64_t done = 0;
  std::uint64_t fetched = 0;
  auto next_report = net::Clock::now() + 1s;
  for (const BundleFile& file : lacking) {
    const auto supply = [&](std::uint64_t offset) {
      heed_stop();
      if (net::Clock::now() >= next_report) {
        next_report = net::Clock::now() + 1s;
        spdlog::info("fetching {}: {}% of {:.1f} MB in all", file.path.filename().string(),
                     100 * (done + offset) / total, megabytes(total));
      }
      if (!visit) visit.emplace(roster, source);
      net::Bytes piece = visit->fetch(file.id.digest, offset);
      fetched += piece.size();
      return piece;
    };
    store.receive(file.id, supply, [&] {
      heed_stop();
      visit.reset();  // A link that stood idle for long would be closed.
    });
    done += file.id.size;
  }
  spdlog::info("fetched {:.1f} MB, and found {:.1f} MB in the cache", megabytes(fetched),
               megabytes(total - std::min(total, fetched)));
}

}  // namespace cupola::runtime
