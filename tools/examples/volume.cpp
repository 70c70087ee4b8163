// A renderer with no triangles, on a dome: cupola-example-volume run dome5 --scale 0.25
// It marches each pixel's ray through a nebula. Its picture depends only on the ray and the shared
// state, so tiles and nodes meet without seams. The usual keys fly through it.

#include <array>
#include <memory>
#include <stdexcept>
#include <string>

#define GL_GLEXT_PROTOTYPES
#include <GL/glcorearb.h>
#include <glm/gtc/type_ptr.hpp>

#include "cupola/program.hpp"

namespace {

using namespace cupola::runtime;

struct Nebula {
  double drift_m = 0;
};

const char* const vertex_shader = R"(#version 450
layout(location = 0) uniform mat3 world_from_clip;
out vec3 ray;
void main() {
  vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4 - 1;
  ray = world_from_clip * vec3(corner, 1);
  gl_Position = vec4(corner, 0, 1);
})";

const char* const fragment_shader = R"(#version 450
layout(location = 1) uniform vec3 eye;
in vec3 ray;
out vec4 light;

// Each octave is a gyroid, turned and bent by the one before.
float cloud(vec3 p) {
  const mat3 turn = mat3(0.0, 0.8, 0.6, -0.8, 0.36, -0.48, -0.6, -0.48, 0.64);
  float sum = 0, weight = 1;
  for (int octave = 0; octave < 4; ++octave, weight *= 0.55) {
    vec3 wave = sin(p);
    sum += weight * dot(wave, cos(p.yzx));
    p = turn * p * 2.1 + 0.7 * wave.zxy;
  }
  return sum;
}

void main() {
  vec3 along = normalize(ray), sum = vec3(0);
  float clear = 1, range = 6;
  for (int i = 0; i < 72; ++i) {
    float stride = 0.03 * range;
    vec3 p = (eye + along * range) * 0.11;
    float density = cloud(p) - 0.75;
    // The skin of each cloud glows, and its inside is dark dust.
    float fade = smoothstep(0.0, 10.0, i) * smoothstep(0.0, 24.0, 72 - i) * stride;
    float hue = 0.5 + 0.5 * sin(0.5 * p.x + 0.4 * p.y + 0.3 * p.z);
    vec3 gas = mix(vec3(0.02, 0.25, 0.9), vec3(0.9, 0.06, 0.2), hue);
    sum += clear * fade * (0.02 * gas * exp(-5 * density * density) +
                           vec3(0.09, 0.045, 0.012) * exp(-90 * density * density) * hue * hue);
    clear *= exp(-1.2 * fade * smoothstep(0.0, 0.5, density));
    range += stride;
  }
  light = vec4(9 * sum * sum + 0.25 * sum, 1);
})";

class Marcher {
 public:
  Marcher() {
    attach(GL_VERTEX_SHADER, vertex_shader);
    attach(GL_FRAGMENT_SHADER, fragment_shader);
    glLinkProgram(program_);
    GLint linked = 0;
    glGetProgramiv(program_, GL_LINK_STATUS, &linked);
    std::array<char, 1024> log{};
    glGetProgramInfoLog(program_, log.size(), nullptr, log.data());
    if (linked == 0) throw std::runtime_error(std::string("the shaders fail: ") + log.data());
    glCreateVertexArrays(1, &no_attributes_);
  }
  Marcher(const Marcher&) = delete;
  Marcher& operator=(const Marcher&) = delete;
  ~Marcher() {
    glDeleteProgram(program_);
    glDeleteVertexArrays(1, &no_attributes_);
  }

  void draw(const View& view, const Nebula& nebula) const {
    // A direction has no depth, so only the rows for x, y and w are inverted.
    const glm::dmat4 rows = glm::transpose(view.projection * glm::dmat4(glm::dmat3(view.view)));
    const glm::mat3 world_from_clip = glm::inverse(
        glm::transpose(glm::dmat3(glm::dvec3(rows[0]), glm::dvec3(rows[1]), glm::dvec3(rows[3]))));
    const glm::vec3 eye = view.eye_position + glm::dvec3(0, 0, -nebula.drift_m);
    glDisable(GL_DEPTH_TEST);
    glUseProgram(program_);
    glUniformMatrix3fv(0, 1, GL_FALSE, glm::value_ptr(world_from_clip));
    glUniform3fv(1, 1, glm::value_ptr(eye));
    glBindVertexArray(no_attributes_);
    glDrawArrays(GL_TRIANGLES, 0, 3);
  }

 private:
  void attach(GLenum stage, const char* source) const {
    const GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 1, &source, nullptr);
    glCompileShader(shader);
    glAttachShader(program_, shader);
    glDeleteShader(shader);
  }

  GLuint program_ = glCreateProgram();
  GLuint no_attributes_ = 0;
};

}  // namespace

int main(int argc, char** argv) {
  Application<Nebula> application;
  application.update = [](Step& step, Nebula& nebula) { nebula.drift_m += 1.5 * step.step_s(); };
  application.prepare = [] {
    return [marcher = std::make_shared<Marcher>()](const View& view, const Nebula& nebula) {
      marcher->draw(view, nebula);
    };
  };
  return cupola::run_program(argc, argv, application);
}
