#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <stdexcept>
#include <type_traits>
#include <vector>

// Headers under detail/ are shared between Cupola's own modules and are not part of its API.
namespace cupola::net::detail {

static_assert(std::endian::native == std::endian::little, "values go on the wire as they are");

/// Bytes that do not hold what they should.
class Malformed : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Appends values to a buffer as they lie in memory.
class ByteWriter {
 public:
  explicit ByteWriter(std::vector<std::byte>& bytes) : bytes_(bytes) {}

  template <typename T>
  void put(const T& value) {
    append(std::span(&value, 1));
  }

  /// A 32-bit count, then the elements of a string or vector.
  template <typename List>
  void put_list(const List& list) {
    put(static_cast<std::uint32_t>(list.size()));
    append(std::span(list));
  }

 private:
  template <typename T>
  void append(std::span<const T> values) {
    static_assert(std::is_trivially_copyable_v<T>);
    if (values.empty()) return;
    const std::size_t before = bytes_.size();
    bytes_.resize(before + values.size_bytes());
    std::memcpy(&bytes_[before], values.data(), values.size_bytes());
  }

  std::vector<std::byte>& bytes_;
};

/// Takes back what a `ByteWriter` put. Throws `Malformed` rather than read past the end.
class ByteReader {
 public:
  explicit ByteReader(std::span<const std::byte> bytes) : rest_(bytes) {}

  template <typename T>
  [[nodiscard]] T get() {
    static_assert(std::is_trivially_copyable_v<T>);
    T value;
    std::memcpy(static_cast<void*>(&value), take(sizeof(T)).data(), sizeof(T));
    return value;
  }

  template <typename List>
  [[nodiscard]] List get_list() {
    const auto count = get<std::uint32_t>();
    const auto bytes = take(count * sizeof(typename List::value_type));
    List list;
    list.resize(count);
    if (count > 0) std::memcpy(static_cast<void*>(list.data()), bytes.data(), bytes.size());
    return list;
  }

  [[nodiscard]] bool at_end() const { return rest_.empty(); }

  void expect_end() const {
    if (!rest_.empty()) throw Malformed("it has bytes left over");
  }

 private:
  std::span<const std::byte> take(std::size_t count) {
    if (count > rest_.size()) throw Malformed("it is cut short");
    const auto taken = rest_.first(count);
    rest_ = rest_.subspan(count);
    return taken;
  }

  std::span<const std::byte> rest_;
};

}  // namespace cupola::net::detail
