// The program fuzz_<reader>. It writes that reader's sample into the corpus that it is given.

#include <cstdint>
#include <filesystem>
#include <fstream>

#include "fuzz/readers.hpp"

namespace {

const cupola::test::Reader* reader = nullptr;

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerInitialize(const int* argc, char*** argv) {
  const std::string program = std::filesystem::path((*argv)[0]).filename();
  reader = &cupola::test::reader_called(program.substr(program.find('_') + 1));
  const std::filesystem::path last = (*argv)[*argc - 1];
  if (std::filesystem::is_directory(last))
    std::ofstream(last / "sample", std::ios::binary) << reader->sample;
  return 0;
}

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    (void)reader->read({reinterpret_cast<const char*>(data), size});
  } catch (const cupola::display::InputError&) {
    // The one way to refuse. Any other exception is a finding.
    return 0;
  }
  return 0;
}
