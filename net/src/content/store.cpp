#include "cupola/net/store.hpp"

#include <cerrno>
#include <cstring>
#include <memory>
#include <thread>

#include <fcntl.h>
#include <fmt/format.h>
#include <openssl/evp.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

namespace cupola::net {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

constexpr std::size_t block_bytes = 1 << 20;
constexpr auto longest_unused = 30 * 24h;

class File {
 public:
  File(fs::path path, int flags)
      : path_(std::move(path)),
        descriptor_(open(path_.c_str(), flags | O_CLOEXEC | O_NONBLOCK, 0600)) {
    require(descriptor_ >= 0, "open");
  }
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File() { close(descriptor_); }

  [[nodiscard]] Bytes read(std::uint64_t offset, std::size_t count) const {
    const std::uint64_t total = size();
    if (offset >= total) return {};
    Bytes bytes(std::min<std::uint64_t>(count, total - offset));
    const ssize_t got = pread(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    require(got >= 0, "read");
    bytes.resize(static_cast<std::size_t>(got));
    return bytes;
  }

  void append(std::span<const std::byte> bytes) const {
    while (!bytes.empty()) {
      const ssize_t put = write(descriptor_, bytes.data(), bytes.size());
      require(put > 0, "write");
      bytes = bytes.subspan(static_cast<std::size_t>(put));
    }
  }

  [[nodiscard]] std::uint64_t size() const { return static_cast<std::uint64_t>(status().st_size); }
  void clear() const { require(ftruncate(descriptor_, 0) == 0, "write"); }

  /// The lock ends with the process, however that ends.
  [[nodiscard]] bool try_lock() const {
    const bool locked = flock(descriptor_, LOCK_EX | LOCK_NB) == 0;
    require(locked || errno == EWOULDBLOCK, "lock");
    return locked;
  }

  void lock_shared() const { flock(descriptor_, LOCK_SH); }

  /// False once another process has renamed or removed it.
  [[nodiscard]] bool keeps_its_name() const {
    struct stat named {};
    return lstat(path_.c_str(), &named) == 0 && named.st_ino == status().st_ino;
  }

  void rename_to(const fs::path& path) const {
    require(fsync(descriptor_) == 0 && rename(path_.c_str(), path.c_str()) == 0, "write");
  }

  [[nodiscard]] FileId id() const {
    const std::unique_ptr<EVP_MD_CTX, void (*)(EVP_MD_CTX*)> hash(EVP_MD_CTX_new(),
                                                                  EVP_MD_CTX_free);
    bool sound = hash && EVP_DigestInit(hash.get(), EVP_sha256()) == 1;
    FileId id;
    for (Bytes block; sound && !(block = read(id.size, block_bytes)).empty();) {
      sound = EVP_DigestUpdate(hash.get(), block.data(), block.size()) == 1;
      id.size += block.size();
    }
    require(sound && EVP_DigestFinal(hash.get(), id.digest.data(), nullptr) == 1, "hash");
    return id;
  }

 private:
  [[nodiscard]] struct stat status() const {
    struct stat found {};
    require(fstat(descriptor_, &found) == 0, "read");
    return found;
  }

  void require(bool success, std::string_view verb) const {
    if (success) return;
    throw std::runtime_error(
        fmt::format("{}: cannot {} it: {}.", path_.string(), verb, std::strerror(errno)));
  }

  fs::path path_;
  int descriptor_;
};

/// Whatever else somebody keeps in the directory is left alone.
bool is_stores_own(const fs::path& file) {
  const std::string stem = file.stem();
  return stem.size() == 64 && stem.find_first_not_of("0123456789abcdef") == std::string::npos &&
         (!file.has_extension() || file.extension() == ".part");
}

void clear_unused(const fs::path& directory) {
  std::error_code error;
  const auto oldest = fs::file_time_type::clock::now() - longest_unused;
  for (fs::directory_iterator entry(directory, error), end; entry != end; entry.increment(error)) {
    if (is_stores_own(entry->path()) && entry->last_write_time(error) < oldest && !error)
      fs::remove(entry->path(), error);
  }
}

/// False if the result is not the file that was wanted.
bool complete(const File& part, const FileId& id, const Store::Supply& supply) {
  for (std::uint64_t size = part.size(); size < id.size;) {
    const Bytes bytes = supply(size);
    if (bytes.empty() || bytes.size() > id.size - size) return false;
    part.append(bytes);
    size += bytes.size();
  }
  return part.id() == id;
}

}  // namespace

Digest digest_of(std::span<const std::byte> bytes) {
  Digest digest{};
  if (EVP_Digest(bytes.data(), bytes.size(), digest.data(), nullptr, EVP_sha256(), nullptr) != 1)
    throw std::runtime_error("OpenSSL has no SHA-256.");
  return digest;
}

FileId identify(const fs::path& file) { return File(file, O_RDONLY).id(); }

Store::Store(const fs::path& directory) : directory_(directory / "sha256") {
  std::error_code error;
  fs::create_directories(directory_, error);
  if (!error && access(directory_.c_str(), W_OK | X_OK) != 0)
    error.assign(errno, std::generic_category());
  if (error) {
    throw std::runtime_error(
        fmt::format("{}: cannot keep the cache here: {}.\n  Name another place with --cache.",
                    directory.string(), error.message()));
  }
  // A show may run for months, so nothing is cleared while any other process uses the store.
  const auto in_use =
      std::make_shared<const File>(directory / "in-use", O_RDWR | O_CREAT | O_NOFOLLOW);
  if (in_use->try_lock()) clear_unused(directory_);
  in_use->lock_shared();
  in_use_ = in_use;
}

fs::path Store::path_of(const Digest& digest) const {
  return directory_ / fmt::format("{:02x}", fmt::join(digest, ""));
}

bool Store::has(const FileId& id) const {
  const fs::path path = path_of(id.digest);
  std::error_code error;
  if (fs::file_size(path, error) != id.size || error || identify(path) != id) return false;
  utimensat(AT_FDCWD, path.c_str(), nullptr, AT_SYMLINK_NOFOLLOW);
  return true;
}

void Store::receive(const FileId& id, const Supply& supply,
                    const std::function<void()>& waiting) const {
  const fs::path whole = path_of(id.digest);
  while (!has(id)) {
    const fs::path partial = whole.string() + ".part";
    const File part(partial, O_RDWR | O_CREAT | O_APPEND | O_NOFOLLOW);
    while (!part.try_lock()) {
      if (waiting) waiting();
      std::this_thread::sleep_for(10ms);
    }
    if (!part.keeps_its_name()) continue;
    std::error_code error;
    if (has(id)) {
      fs::remove(partial, error);
      return;
    }
    const bool resumed = part.size() > 0;
    if (const auto room = fs::space(directory_, error).available;
        !error && id.size > room + part.size()) {
      throw std::runtime_error(fmt::format("{}: the disk has {} MiB free, and a file needs {} MiB.",
                                           directory_.string(), room >> 20, id.size >> 20));
    }
    if (complete(part, id, supply)) return part.rename_to(whole);
    // What an earlier try left may have been damaged, so only a fresh start can prove a fault.
    part.clear();
    if (resumed) continue;
    fs::remove(partial, error);
    throw std::runtime_error("its bytes are not those that were announced. Has it just changed?");
  }
}

void Store::add(const fs::path& file, const FileId& id) const {
  const File source(file, O_RDONLY);
  receive(id, [&](std::uint64_t offset) { return source.read(offset, block_bytes); });
}

Bytes Store::read(const Digest& digest, std::uint64_t offset, std::size_t count) const {
  return File(path_of(digest), O_RDONLY | O_NOFOLLOW).read(offset, count);
}

}  // namespace cupola::net
