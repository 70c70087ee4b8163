#include "cupola/display/detail/files.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <vector>

#include <fmt/core.h>
#include <iconv.h>
#include <strings.h>
#include <unistd.h>

#include "cupola/display/detail/file_scope.hpp"
#include "cupola/display/errors.hpp"

#include "files/source_file.hpp"

namespace cupola::display::detail {
namespace {

namespace fs = std::filesystem;
using namespace std::string_view_literals;
using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

/// The iconv name of a wide encoding, known by its mark or by the zeros beside ASCII characters.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32";
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) return "UTF-16";
  if (bytes.size() < 4) return nullptr;
  if (bytes[0] != 0 && bytes[1] == 0 && bytes[2] != 0 && bytes[3] == 0) return "UTF-16LE";
  if (bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0 && bytes[3] != 0) return "UTF-16BE";
  return nullptr;
}

/// The text so far, and whether that is all of it.
std::pair<std::string, bool> convert(std::string bytes, const char* encoding) {
  std::string text(bytes.size() * 3, '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) != -1) {
    iconv(converter, &in, &in_left, &out, &out_left);
    iconv_close(converter);
  }
  text.resize(text.size() - out_left);
  return {std::move(text), in_left == 0};
}

/// The one entry of `directory` that is called `name` in some case; failing that, `name` itself.
fs::path entry_in_any_case(const fs::path& directory, const fs::path& name) {
  const fs::path where = directory.empty() ? "." : directory;
  std::vector<fs::path> found;
  std::error_code error;
  if (const FileScope* scope = FileScope::current(); scope != nullptr && scope->stands_in()) {
    found = scope->list(where);
  } else if (!fs::exists(directory / name, error)) {
    for (fs::directory_iterator entry(where, error), end; entry != end; entry.increment(error))
      found.push_back(entry->path().filename());
  }
  std::erase_if(
      found, [&](const fs::path& entry) { return strcasecmp(entry.c_str(), name.c_str()) != 0; });
  return directory / (found.size() == 1 ? found.front() : name);
}

}  // namespace

bool is_utf8(std::string_view bytes) {
  return std::ranges::all_of(bytes, [](unsigned char c) { return c < 128; }) ||
         convert(std::string(bytes), "UTF-8").second;
}

std::string to_utf8(std::string bytes, const std::string& encoding, const std::string& file) {
  auto [text, whole] = convert(std::move(bytes), encoding.c_str());
  if (!whole) {
    const int line = 1 + static_cast<int>(std::ranges::count(text, '\n'));
    throw InputError({file, line},
                     fmt::format("this is not valid {} text. Save the file as UTF-8.", encoding));
  }
  return std::move(text);
}

std::string read_file(const fs::path& path, std::size_t max_bytes) {
  const auto refuse = [&](std::string_view cause) {
    return InputError({path.string()}, fmt::format("cannot read it: {}.", cause));
  };
  std::error_code error;
  const fs::path real = real_file(path);
  const fs::file_status status = fs::status(real, error);
  if (error) throw refuse(error.message());
  if (fs::is_directory(status)) throw refuse("it is a directory");
  // A pipe or a device could block for ever, and each node reads its files for itself.
  if (!fs::is_regular_file(status)) throw refuse("it is not a regular file");
  const std::uintmax_t size = fs::file_size(real, error);
  if (error) throw refuse(error.message());
  if (size > max_bytes) {
    throw refuse(fmt::format("it has {} bytes, and the limit is {} MiB", size, max_bytes >> 20));
  }
  const File file(std::fopen(real.c_str(), "rbe"), std::fclose);
  if (!file) throw refuse(std::strerror(errno));
  std::string bytes(size, '\0');
  bytes.resize(std::fread(bytes.data(), 1, bytes.size(), file.get()));
  if (std::ferror(file.get()) != 0) throw refuse(std::strerror(errno));
  return bytes;
}

std::string decode_text(std::string bytes, const std::string& file) {
  if (const char* encoding = wide_encoding(bytes)) bytes = to_utf8(bytes, encoding, file);
  std::string_view rest = bytes;
  while (rest.starts_with("\xEF\xBB\xBF")) rest.remove_prefix(3);
  bytes.erase(0, bytes.size() - rest.size());
  return bytes;
}

fs::path path_beside(const fs::path& file, std::string written) {
  std::ranges::replace(written, '\\', '/');
  fs::path path = file.parent_path();
  for (const fs::path& name : fs::path(written)) path = entry_in_any_case(path, name);
  return path;
}

std::string extension_of(const fs::path& path) { return lower_case(path.extension().string()); }

void prepare_directory(const fs::path& directory) {
  const fs::path where = directory.empty() ? "." : directory;
  std::error_code error;
  fs::create_directories(where, error);
  if (!error && access(where.c_str(), W_OK | X_OK) != 0)
    error.assign(errno, std::generic_category());
  if (error) {
    throw std::runtime_error(fmt::format("{}: cannot write files in this directory: {}.",
                                         where.string(), error.message()));
  }
}

void write_atomically(const fs::path& path, std::string_view bytes) {
  const auto failure = [&](std::string_view cause) {
    return std::runtime_error(fmt::format("{}: cannot write it: {}.", path.string(), cause));
  };
  // Renaming over a device such as /dev/null would replace the device itself.
  std::error_code ignored;
  if (fs::exists(path, ignored) && !fs::is_regular_file(path, ignored)) {
    throw failure("it exists and is not a regular file");
  }
  const std::string temporary = fmt::format("{}.{}.part", path.string(), getpid());
  const File file(std::fopen(temporary.c_str(), "wbe"), std::fclose);
  if (!file || std::fwrite(bytes.data(), 1, bytes.size(), file.get()) != bytes.size() ||
      std::fflush(file.get()) != 0 || fsync(fileno(file.get())) != 0 ||
      std::rename(temporary.c_str(), path.c_str()) != 0) {
    const std::string cause = std::strerror(errno);
    fs::remove(temporary, ignored);
    throw failure(cause);
  }
}

}  // namespace cupola::display::detail
