#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

// Headers under detail/ are shared between Cupola's own modules and are not part of its API.
namespace cupola::display::detail {

/// The whole of a regular file. Throws `InputError` if it cannot be read or exceeds `max_bytes`.
[[nodiscard]] std::string read_file(const std::filesystem::path& path, std::size_t max_bytes);

/// `bytes` as UTF-8: without a byte-order mark, and converted if they are UTF-16 or UTF-32.
/// Throws `InputError`, naming `file`.
[[nodiscard]] std::string decode_text(std::string bytes, const std::string& file);

[[nodiscard]] bool is_utf8(std::string_view bytes);

/// From an `encoding` that iconv knows. Throws `InputError`, naming `file`.
[[nodiscard]] std::string to_utf8(std::string bytes, const std::string& encoding,
                                  const std::string& file);

/// A path that was written inside `file` as a path from here. It may have been written on Windows,
/// with backslashes and with no regard to case.
[[nodiscard]] std::filesystem::path path_beside(const std::filesystem::path& file,
                                                std::string written);

/// In lower case, with its dot.
[[nodiscard]] std::string extension_of(const std::filesystem::path& path);

/// Makes the directory if need be. Throws `std::runtime_error` unless files can be written there.
void prepare_directory(const std::filesystem::path& directory);

/// Replaces the file in one step, so that a reader or a crash never meets half of it.
/// Throws `std::runtime_error`.
void write_atomically(const std::filesystem::path& path, std::string_view bytes);

}  // namespace cupola::display::detail
