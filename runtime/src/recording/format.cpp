#include "recording/format.hpp"

#include <xxhash.h>

#include "cupola/net/detail/bytes.hpp"
#include "cupola/net/frame.hpp"

namespace cupola::runtime::recording {
namespace {

std::uint64_t checksum(Tag tag, std::span<const std::byte> payload) {
  return XXH3_64bits_withSeed(payload.data(), payload.size(), static_cast<std::uint64_t>(tag));
}

template <typename T>
bool read_into(std::istream& in, T* values, std::size_t count = 1) {
  return static_cast<bool>(
      in.read(reinterpret_cast<char*>(values), static_cast<std::streamsize>(count * sizeof(T))));
}

}  // namespace

net::Bytes framed(Tag tag, std::span<const std::byte> payload) {
  net::Bytes bytes;
  net::detail::ByteWriter out(bytes);
  out.put(tag);
  out.put_list(payload);
  out.put(checksum(tag, payload));
  return bytes;
}

std::optional<Record> read_record(std::istream& in) {
  Record record;
  std::uint32_t size = 0;
  if (!read_into(in, &record.tag) || !read_into(in, &size) || size > 2 * net::max_state_bytes)
    return {};
  record.payload.resize(size);
  std::uint64_t sum = 0;
  if (!read_into(in, record.payload.data(), size) || !read_into(in, &sum) ||
      sum != checksum(record.tag, record.payload))
    return {};
  return record;
}

}  // namespace cupola::runtime::recording
