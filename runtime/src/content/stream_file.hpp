#pragma once

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>

#include <unistd.h>

namespace cupola::runtime {

/// A file that grows while a show runs. Each piece is handed to the system at once, so the file can
/// be followed, and a crash loses nothing. Failures throw `std::runtime_error`, which names it.
class StreamFile {
 public:
  /// `mode` is as for `fopen`.
  StreamFile(std::filesystem::path path, const std::string& mode)
      : path_(std::move(path)),
        file_(std::fopen(path_.c_str(), (mode + 'e').c_str()), std::fclose) {
    if (!file_) fail();
  }

  void write(std::span<const std::byte> bytes) {
    if (std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) != bytes.size() ||
        std::fflush(file_.get()) != 0)
      fail();
  }
  void write(std::string_view text) { write(std::as_bytes(std::span(text))); }

  /// Waits for the disk.
  void sync() { fdatasync(fileno(file_.get())); }

 private:
  [[noreturn]] void fail() const {
    const char* const cause = std::strerror(errno);
    throw std::runtime_error(path_.string() + ": cannot write it: " + cause + '.');
  }

  std::filesystem::path path_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
};

}  // namespace cupola::runtime
