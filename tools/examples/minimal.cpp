// A whole clustered program with OpenGL of its own: cupola-example-minimal run dome5 --scale 0.25
#define GL_GLEXT_PROTOTYPES
#include <GL/glcorearb.h>
#include <glm/gtc/type_ptr.hpp>

#include "cupola/program.hpp"

struct Shared {
  double angle = 0;
};

const char* const vertex_shader = R"(#version 450
layout(location = 0) uniform mat4 clip_from_world;
layout(location = 1) uniform float angle;
out gl_PerVertex { vec4 gl_Position; };
out vec3 colour;
void main() {  // One of 500 triangles on a sphere about the viewer.
  float y = 1 - (gl_InstanceID + 0.5) / 250, yaw = gl_InstanceID * 2.39996 + angle;
  vec3 middle = vec3(sqrt(1 - y * y) * vec2(sin(yaw), cos(yaw)), y).xzy;
  vec3 right = normalize(cross(middle, vec3(0, 1, 0))), up = cross(right, middle);
  float corner = gl_VertexID * 2.0944;
  colour = pow(middle * 0.5 + 0.5, vec3(2.2));
  gl_Position = clip_from_world * vec4(5 * middle + 0.4 * (sin(corner) * right + cos(corner) * up), 1);
})";
const char* const fragment_shader =
    "#version 450\nin vec3 colour; out vec4 light; void main() { light = vec4(colour, 1); }";

int main(int argc, char** argv) {
  using namespace cupola::runtime;
  Application<Shared> application;
  application.depth = Depth::ordinary;
  application.update = [](Step& step, Shared& shared) { shared.angle += 0.2 * step.step_s(); };
  application.prepare = [] {
    GLuint stages = 0;
    GLuint no_attributes = 0;
    const GLuint vertices = glCreateShaderProgramv(GL_VERTEX_SHADER, 1, &vertex_shader);
    glCreateProgramPipelines(1, &stages);
    glUseProgramStages(stages, GL_VERTEX_SHADER_BIT, vertices);
    glUseProgramStages(stages, GL_FRAGMENT_SHADER_BIT,
                       glCreateShaderProgramv(GL_FRAGMENT_SHADER, 1, &fragment_shader));
    glCreateVertexArrays(1, &no_attributes);
    return [=](const View& view, const Shared& shared) {
      const glm::mat4 clip_from_world = view.projection * view.view;
      glProgramUniformMatrix4fv(vertices, 0, 1, GL_FALSE, glm::value_ptr(clip_from_world));
      glProgramUniform1f(vertices, 1, static_cast<float>(shared.angle));
      glBindProgramPipeline(stages);
      glBindVertexArray(no_attributes);
      glDrawArraysInstanced(GL_TRIANGLES, 0, 3, 500);
    };
  };
  return cupola::run_program(argc, argv, application);
}
