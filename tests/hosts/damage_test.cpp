#include <random>

#include <gtest/gtest.h>

#include "fuzz/target.hpp"

namespace cupola::test {
namespace {

void cut_and_damage(const Target& target, const std::string& sample, std::mt19937& random) {
  const auto feed = [&](const std::string& bytes) { target.feed(std::as_bytes(std::span(bytes))); };
  for (std::size_t i = 0; i <= sample.size(); ++i) {
    EXPECT_NO_THROW(feed(sample.substr(0, i))) << target.name << " cut at " << i;
    // Two bytes of 0xFF at the top of a number make a NaN of it.
    for (const std::string& damage :
         {std::string(2, '\xFF'), std::string(1, static_cast<char>(random()))}) {
      EXPECT_NO_THROW(feed(std::string(sample).replace(i, damage.size(), damage)))
          << target.name << " at " << i;
    }
  }
}

TEST(DamagedInput, NeverLeadsToAStateThatNodesWouldRefuse) {
  std::mt19937 random(1);
  for (const auto& targets : {host_targets(), show_targets()}) {
    for (const Target& target : targets) {
      for (const std::string& sample : target.samples) cut_and_damage(target, sample, random);
    }
  }
}

}  // namespace
}  // namespace cupola::test
