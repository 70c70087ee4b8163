// The programs fuzz_cigi, fuzz_dis and so on. Each finds its codec by its own name, and writes the
// sample into the corpus that it is given.

#include <filesystem>
#include <fstream>

#include "fuzz/hosts.hpp"

namespace {

cupola::test::HostCodec chosen;

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerInitialize(const int* argc, char*** argv) {
  for (const cupola::test::HostCodec& codec : cupola::test::host_codecs()) {
    if (std::string_view((*argv)[0]).ends_with("fuzz_" + codec.name)) chosen = codec;
  }
  const std::filesystem::path last = (*argv)[*argc - 1];
  if (std::filesystem::is_directory(last))
    std::ofstream(last / "sample", std::ios::binary) << chosen.sample;
  return 0;
}

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  chosen.feed(std::as_bytes(std::span(data, size)));
  return 0;
}
