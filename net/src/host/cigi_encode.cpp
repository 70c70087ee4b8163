#include "cupola/net/cigi.hpp"

#include "host/fields.hpp"

namespace cupola::net::cigi {
namespace {

constexpr unsigned flag(bool set, int bit) { return set ? 1U << bit : 0; }

class Writer {
 public:
  explicit Writer(const StartOfFrame& start) : start_(start) {
    const bool old = start.dialect.minor < 2;
    begin(101, old ? 16 : 24);
    put<std::uint8_t>(2, 3);
    put<std::int8_t>(3, start.database);
    put<std::uint8_t>(5, start.mode | flag(true, 2) | unsigned{start.dialect.minor} << 4);
    put<std::uint16_t>(6, 0x8000);
    put<std::uint32_t>(8, start.ig_frame);
    put<std::uint32_t>(12, std::llround(start.time_s * 1e5));
    if (!old) put<std::uint32_t>(16, start.host_frame);
  }

  void operator()(const HeightResponse& response) {
    const HeightRequest& request = response.request;
    const Surface terrain = response.terrain.value_or(Surface{});
    const bool extended = request.kind == HeightRequest::extended;
    const bool of_terrain = request.kind == HeightRequest::of_terrain;
    begin(extended ? 103 : 102, extended ? 40 : 16);
    put<std::uint16_t>(2, request.id);
    put<std::uint8_t>(4,
                      flag(response.terrain.has_value(), 0) | flag(of_terrain, 1) | frame_bits());
    put<double>(8, of_terrain ? terrain.position.z : response.above_m);
    if (!extended) return;
    put<double>(16, terrain.position.z);
    put_all<float>(28, terrain.normal_deg);
  }

  void operator()(const SightResponse& response) {
    const SightRequest& request = response.request;
    const bool hit = response.hit.has_value();
    const bool visible = response.answered && !hit;
    const bool on_entity = response.entity.has_value();
    begin(request.extended ? 105 : 104, request.extended ? 56 : 16);
    put<std::uint16_t>(2, request.id);
    put<std::uint8_t>(5, 1);
    put<std::uint16_t>(6, response.entity.value_or(0));
    put<double>(8, response.range_m);
    const unsigned flags = flag(hit, 0) | flag(on_entity, 1) | frame_bits();
    if (!request.extended) return put<std::uint8_t>(4, flags | flag(visible, 2));
    const bool relative = start_.dialect.minor < 2 && on_entity && request.answer_in_entity;
    put<std::uint8_t>(4, flags | flag(hit, 2) | flag(visible, 3) | flag(relative, 4));
    if (!hit) return;
    put_all<double>(16, response.hit->position);
    put<std::uint8_t>(43, 255);
    put_all<float>(48, response.hit->normal_deg);
  }

  void operator()(const PositionResponse& response) {
    const PositionRequest& request = response.request;
    glm::dvec3 attitude = response.placement.attitude_deg;
    attitude.x = glm::mod(attitude.x, 360.0);
    begin(108, 48);
    put<std::uint16_t>(2, request.id);
    put<std::uint8_t>(4, request.part);
    put<std::uint8_t>(5, request.object | request.frame << 3);
    put_all<double>(8, response.placement.position);
    put_all<float>(32, reversed(attitude));
  }

  void operator()(const AnimationStop& stop) {
    begin(115, 8);
    put<std::uint16_t>(2, stop.entity);
  }

  [[nodiscard]] Bytes take() { return std::move(bytes_); }

 private:
  void begin(int opcode, int size) {
    packet_ = bytes_.size();
    bytes_.resize(packet_ + static_cast<std::size_t>(size));
    put<std::uint8_t>(0, opcode);
    put<std::uint8_t>(1, size);
  }

  template <typename T>
  void put(std::size_t offset, auto value) {
    auto raw = std::bit_cast<std::array<std::byte, sizeof(T)>>(static_cast<T>(value));
    if (start_.dialect.order != std::endian::native) std::ranges::reverse(raw);
    std::ranges::copy(raw, &bytes_[packet_ + offset]);
  }

  template <typename T>
  void put_all(std::size_t offset, const auto& values) {
    for (int i = 0; i < values.length(); ++i, offset += sizeof(T)) put<T>(offset, values[i]);
  }

  /// From 3.2 on, a response has the low bits of the host's frame that it was worked out in.
  [[nodiscard]] unsigned frame_bits() const {
    return start_.dialect.minor < 2 ? 0 : (start_.host_frame & 15) << 4;
  }

  StartOfFrame start_;
  Bytes bytes_;
  std::size_t packet_ = 0;
};

}  // namespace

Bytes encode(const StartOfFrame& start, std::span<const Response> responses) {
  Writer writer(start);
  for (const Response& response : responses) std::visit(writer, response);
  return writer.take();
}

}  // namespace cupola::net::cigi
