#pragma once

#include <istream>
#include <optional>
#include <string_view>

#include "cupola/runtime/bundle.hpp"

// The records of a recording. docs/recording.md has the layout.
namespace cupola::runtime::recording {

constexpr std::string_view magic = "CUPOLA-R";
constexpr std::uint32_t version = 1;
constexpr std::size_t piece_bytes = std::size_t{1} << 20;

enum class Tag : std::uint8_t { scene = 'S', piece = 'P', key = 'K', delta = 'D' };

struct Record {
  Tag tag = Tag::delta;
  net::Bytes payload;
};

/// With its length and its checksum.
[[nodiscard]] net::Bytes framed(Tag tag, std::span<const std::byte> payload);
/// Nothing unless a whole and undamaged one comes next.
[[nodiscard]] std::optional<Record> read_record(std::istream& in);

}  // namespace cupola::runtime::recording
