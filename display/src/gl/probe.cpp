#include "cupola/display/probe.hpp"

#include <glm/gtc/type_ptr.hpp>

#include "cupola/display/detail/gl.hpp"
#include "cupola/display/output.hpp"

namespace cupola::display {

std::vector<Measurement> probe(const Rig& rig, std::size_t output) {
  const gl::Program program = gl::make_program({"probe.vert", "probe.frag"});
  const gl::VertexArray no_attributes = gl::make_vertex_array();
  Output measured(rig, output, Signal::measurement);
  measured.draw(rig.viewer, [&](const TileView& tile) {
    const glm::mat4 projection = clip_from_room(tile.frustum, 0.001);
    glDisable(GL_DEPTH_TEST);
    glDisable(GL_CULL_FACE);
    // Where faces of the cube meet, one pixel would mix two faces' values from beyond their edges.
    glDisable(GL_MULTISAMPLE);
    glUseProgram(program.name());
    glUniformMatrix4fv(0, 1, GL_FALSE, glm::value_ptr(projection));
    glBindVertexArray(no_attributes.name());
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 14);
    glEnable(GL_MULTISAMPLE);
  });
  finish_drawing();

  std::vector<Measurement> pages;
  for (std::size_t page = 0; page < measured.page_count(); ++page) {
    const Image<glm::vec4> raw = measured.read_measurement(page);
    Measurement& result =
        pages.emplace_back(Measurement{{raw.size, glm::vec3(0)}, {raw.size, glm::vec3(0)}});
    for (std::size_t i = 0; i < raw.pixels.size(); ++i) {
      const glm::vec3 direction(raw.pixels[i]);
      if (direction != glm::vec3(0)) result.rays.pixels[i] = glm::normalize(direction);
      result.blend.pixels[i] = glm::vec3(raw.pixels[i].a);
    }
  }
  return pages;
}

}  // namespace cupola::display
