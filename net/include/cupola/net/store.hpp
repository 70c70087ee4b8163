#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <string>

#include "cupola/net/member.hpp"

namespace cupola::net {

using Digest = std::array<std::uint8_t, 32>;  ///< SHA-256.

/// A file, known by its content alone.
struct FileId {
  Digest digest{};
  std::uint64_t size = 0;

  bool operator==(const FileId&) const = default;
};

[[nodiscard]] Digest digest_of(std::span<const std::byte> bytes);

/// Reads the whole file. Throws `std::runtime_error`.
[[nodiscard]] FileId identify(const std::filesystem::path& file);

/// A directory of files that are named by their digests, so no name from elsewhere ever becomes a
/// path. Any number of threads and processes may share it. Failures of the disk throw
/// `std::runtime_error`.
class Store {
 public:
  /// Some of a file's bytes from `offset` on, and at least one.
  using Supply = std::function<Bytes(std::uint64_t offset)>;

  /// Makes the directory if need be, and if nobody else has it open clears out what has not been
  /// used for 30 days.
  explicit Store(const std::filesystem::path& directory);

  [[nodiscard]] std::filesystem::path path_of(const Digest& digest) const;

  /// Whether the file is here and undamaged. This reads it through, and counts as using it.
  [[nodiscard]] bool has(const FileId& id) const;

  /// Completes the file from `supply`, going on from where an earlier try stopped. It appears in
  /// one step, once verified. While another process is at the same file this waits, calling
  /// `waiting` often, which may throw to give up.
  void receive(const FileId& id, const Supply& supply,
               const std::function<void()>& waiting = {}) const;

  /// Copies in a file that was identified as `id`. Throws if it has changed since.
  void add(const std::filesystem::path& file, const FileId& id) const;

  /// Up to `count` bytes; none past the end.
  [[nodiscard]] Bytes read(const Digest& digest, std::uint64_t offset, std::size_t count) const;

 private:
  std::filesystem::path directory_;
  std::shared_ptr<const void> in_use_;
};

}  // namespace cupola::net
