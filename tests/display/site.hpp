#pragma once

#include <gmock/gmock.h>

#include "cupola/display/rig_check.hpp"

#include "support/scratch.hpp"

namespace cupola::test {

MATCHER_P(IsToward, expected, "") {
  *result_listener << "is " << arg.x << ", " << arg.y << ", " << arg.z;
  return glm::distance(glm::normalize(arg), glm::normalize(glm::dvec3(expected))) < 1e-5;
}

/// Tests that write a site's files and read them as a rig.
class Site : public testing::Test {
 protected:
  display::Rig read(const std::string& name, const std::string& bytes) const {
    return display::read_rig(scratch.write(name, bytes));
  }

  /// From the viewer to what `uv` of a viewport shows; zero where it is unlit.
  static glm::dvec3 sight(const display::Rig& rig, glm::dvec2 uv, std::size_t output = 0,
                          std::size_t viewport = 0) {
    return display::sight_of(rig.outputs.at(output).viewports.at(viewport), rig.viewer, uv)
        .value_or(glm::dvec3(0));
  }

  Scratch scratch;
};

}  // namespace cupola::test
