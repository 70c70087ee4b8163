#pragma once

#include "cupola/net/detail/bytes.hpp"
#include "cupola/runtime/bundle.hpp"

// As in manifests and in recordings, so a change here is a new format of both.
namespace cupola::runtime {

void put_bundle(net::detail::ByteWriter& out, const Bundle& bundle);
[[nodiscard]] Bundle get_bundle(net::detail::ByteReader& in);

}  // namespace cupola::runtime
