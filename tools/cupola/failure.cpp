#include "failure.hpp"

#include <new>

#include "cupola/display/errors.hpp"
#include "cupola/net/member.hpp"

namespace cupola::tool {

Failure Failure::from(const std::exception& error) {
  using Cause = net::ClusterError::Cause;
  if (const auto* failure = dynamic_cast<const Failure*>(&error)) return *failure;
  if (dynamic_cast<const std::bad_alloc*>(&error) != nullptr) return {Kind::own, "out of memory."};
  Kind kind =
      dynamic_cast<const display::InputError*>(&error) != nullptr ? Kind::bad_input : Kind::own;
  if (const auto* cluster = dynamic_cast<const net::ClusterError*>(&error)) {
    if (cluster->cause() == Cause::refused) kind = Kind::bad_input;
    if (cluster->cause() == Cause::broken) kind = Kind::observed;
    if (cluster->cause() == Cause::told) kind = Kind::hearsay;
  }
  return {kind, error.what()};
}

std::string Failure::encode() const { return static_cast<char>(kind_) + std::string(what()); }

std::optional<Failure> Failure::decode(const std::string& bytes) {
  if (bytes.empty()) return {};
  return Failure(static_cast<Kind>(bytes.front()), bytes.substr(1));
}

}  // namespace cupola::tool
