// The programs fuzz_cigi, fuzz_scene and so on. Each finds its target by its own name, and writes
// the samples into the corpus that it is given.

#include <filesystem>
#include <fstream>

#include "fuzz/target.hpp"

namespace {

cupola::test::Target chosen;

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerInitialize(const int* argc, char*** argv) {
  for (const auto& targets : {cupola::test::host_targets(), cupola::test::show_targets()}) {
    for (const cupola::test::Target& target : targets) {
      if (std::string_view((*argv)[0]).ends_with("fuzz_" + target.name)) chosen = target;
    }
  }
  const std::filesystem::path last = (*argv)[*argc - 1];
  for (std::size_t i = 0; i < chosen.samples.size() && std::filesystem::is_directory(last); ++i)
    std::ofstream(last / ("sample" + std::to_string(i)), std::ios::binary) << chosen.samples[i];
  return 0;
}

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  chosen.feed(std::as_bytes(std::span(data, size)));
  return 0;
}
