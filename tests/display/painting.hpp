#pragma once

#include "cupola/display/detail/gl.hpp"
#include "cupola/display/headless_context.hpp"
#include "cupola/display/output.hpp"

#include "display/site.hpp"
#include "support/pictures.hpp"

namespace cupola::test {

/// Tests of the warp pass, with tiles of one plain colour.
class Painting : public Site {
 protected:
  /// A rig of one output called "o" with these keys.
  display::Rig output_with(const std::string& keys) const {
    return read("rig.toml", "[[output]]\nname = 'o'\n" + keys);
  }

  /// Each page of the output, when the left or only eye sees `left` light and the right eye
  /// `right`.
  static std::vector<Picture> paint(const display::Rig& rig, glm::vec3 left,
                                    glm::vec3 right = glm::vec3(0), std::size_t index = 0) {
    display::Output output(rig, index);
    output.draw(rig.viewer, [&](const display::TileView& tile) {
      glm::vec4 light(tile.eye == display::Eye::right ? right : left, 1);
      glClearNamedFramebufferfv(tile.framebuffer, GL_COLOR, 0, &light.r);
    });
    display::finish_drawing();
    std::vector<Picture> pages;
    while (pages.size() < output.page_count()) pages.push_back(output.read_picture(pages.size()));
    return pages;
  }

  const std::string flat = "type = 'frustum'\nhorizontal = 90\nsize = [64, 32]\n";

 private:
  display::HeadlessContext context_;
};

}  // namespace cupola::test
