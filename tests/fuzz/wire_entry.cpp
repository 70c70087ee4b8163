// The program fuzz_wire. It writes its sample into the corpus that it is given.

#include <filesystem>
#include <fstream>

#include "fuzz/wire.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerInitialize(const int* argc, char*** argv) {
  const std::filesystem::path last = (*argv)[*argc - 1];
  const cupola::net::Bytes sample = cupola::test::wire_sample();
  if (std::filesystem::is_directory(last)) {
    std::ofstream(last / "sample", std::ios::binary)
        .write(reinterpret_cast<const char*>(sample.data()), std::ssize(sample));
  }
  return 0;
}

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  cupola::test::feed_to_nodes(std::as_bytes(std::span(data, size)));
  return 0;
}
