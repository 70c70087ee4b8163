#include "cupola/display/detail/gl.hpp"

#include <algorithm>
#include <set>
#include <stdexcept>

#include <fmt/format.h>

#include "cupola/display/context.hpp"
#include "cupola/shaders/source.hpp"

namespace cupola::display::gl {
namespace {

/// The file's text with each `#include "name"` replaced, which core GLSL cannot do itself.
std::string expanded(std::string_view file, std::set<std::string>& included) {
  if (!included.emplace(file).second) return {};
  std::string text(shaders::source(file));
  if (text.empty()) throw std::logic_error(fmt::format("there is no shader called {}", file));
  constexpr std::string_view directive = "#include \"";
  for (auto at = text.find(directive); at != std::string::npos; at = text.find(directive, at)) {
    const std::size_t name = at + directive.size();
    const std::size_t end = text.find('"', name);
    text.replace(at, end + 1 - at, expanded(text.substr(name, end - name), included));
  }
  return text;
}

GLenum stage_of(std::string_view file) {
  if (file.ends_with(".vert")) return GL_VERTEX_SHADER;
  if (file.ends_with(".tesc")) return GL_TESS_CONTROL_SHADER;
  if (file.ends_with(".geom")) return GL_GEOMETRY_SHADER;
  if (file.ends_with(".tese")) return GL_TESS_EVALUATION_SHADER;
  return file.ends_with(".frag") ? GL_FRAGMENT_SHADER : GL_COMPUTE_SHADER;
}

template <typename GetLog>
std::string log_of(GLuint name, GetLog get_log) {
  std::string log(4096, '\0');
  GLsizei length = 0;
  get_log(name, static_cast<GLsizei>(log.size()), &length, log.data());
  log.resize(static_cast<std::size_t>(length));
  return log;
}

Texture new_texture(GLenum target, glm::ivec2 size) {
  if (const GLint most = integer(GL_MAX_TEXTURE_SIZE); size.x > most || size.y > most) {
    throw std::runtime_error(
        fmt::format("a {}x{} texture is needed, and this OpenGL driver allows {} a side.", size.x,
                    size.y, most));
  }
  GLuint name = 0;
  glCreateTextures(target, 1, &name);
  return Texture(name);
}

void set_sampling(const Texture& texture, GLenum filter) {
  const bool linear = filter == GL_LINEAR;
  glTextureParameteri(texture.name(), GL_TEXTURE_MIN_FILTER, static_cast<GLint>(filter));
  glTextureParameteri(texture.name(), GL_TEXTURE_MAG_FILTER, linear ? GL_LINEAR : GL_NEAREST);
  glTextureParameteri(texture.name(), GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
  glTextureParameteri(texture.name(), GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
}

}  // namespace

void destroy(Kind kind, GLuint name) {
  switch (kind) {
    case Kind::buffer:
      return glDeleteBuffers(1, &name);
    case Kind::texture:
      return glDeleteTextures(1, &name);
    case Kind::sampler:
      return glDeleteSamplers(1, &name);
    case Kind::framebuffer:
      return glDeleteFramebuffers(1, &name);
    case Kind::vertex_array:
      return glDeleteVertexArrays(1, &name);
    case Kind::program:
      return glDeleteProgram(name);
  }
}

Buffer make_buffer(std::size_t bytes) {
  GLuint name = 0;
  glCreateBuffers(1, &name);
  Buffer buffer(name);
  glNamedBufferStorage(name, static_cast<GLsizeiptr>(std::max<std::size_t>(bytes, 256)), nullptr,
                       GL_DYNAMIC_STORAGE_BIT);
  zero(buffer);
  return buffer;
}

void zero(const Buffer& buffer) {
  glClearNamedBufferData(buffer.name(), GL_R8UI, GL_RED_INTEGER, GL_UNSIGNED_BYTE, nullptr);
}

Texture make_texture(GLenum format, glm::ivec2 size, GLenum filter, int levels) {
  Texture texture = new_texture(GL_TEXTURE_2D, size);
  glTextureStorage2D(texture.name(), levels, format, size.x, size.y);
  set_sampling(texture, filter);
  return texture;
}

Texture make_multisample_texture(GLenum format, glm::ivec2 size, int samples) {
  Texture texture = new_texture(GL_TEXTURE_2D_MULTISAMPLE, size);
  glTextureStorage2DMultisample(texture.name(), samples, format, size.x, size.y, GL_TRUE);
  return texture;
}

Texture make_texture_array(GLenum format, int side, int layers) {
  Texture texture = new_texture(GL_TEXTURE_2D_ARRAY, {side, side});
  glTextureStorage3D(texture.name(), 1, format, side, side, layers);
  set_sampling(texture, GL_LINEAR);
  return texture;
}

Framebuffer make_framebuffer(GLuint colour, GLuint depth, int level) {
  GLuint name = 0;
  glCreateFramebuffers(1, &name);
  Framebuffer framebuffer(name);
  glNamedFramebufferTexture(name, GL_COLOR_ATTACHMENT0, colour, level);
  if (depth != 0) glNamedFramebufferTexture(name, GL_DEPTH_ATTACHMENT, depth, 0);
  if (glCheckNamedFramebufferStatus(name, GL_FRAMEBUFFER) != GL_FRAMEBUFFER_COMPLETE) {
    throw std::runtime_error(
        "the OpenGL driver cannot make a render target, probably for lack of memory. Lower the "
        "output's size or samples.");
  }
  return framebuffer;
}

VertexArray make_vertex_array() {
  GLuint name = 0;
  glCreateVertexArrays(1, &name);
  return VertexArray(name);
}

void float_attribute(const VertexArray& array, GLuint location, GLuint binding, GLint count,
                     std::size_t offset) {
  glEnableVertexArrayAttrib(array.name(), location);
  glVertexArrayAttribBinding(array.name(), location, binding);
  glVertexArrayAttribFormat(array.name(), location, count, GL_FLOAT, GL_FALSE,
                            static_cast<GLuint>(offset));
}

Program make_program(std::initializer_list<std::string_view> files, const std::string& defines) {
  Program program(glCreateProgram());
  std::string logs;
  for (const std::string_view file : files) {
    std::set<std::string> included;
    const std::string text =
        "#version 450 core\n" + defines + expanded(file.substr(0, file.find(':')), included);
    const char* const start = text.c_str();
    const GLuint shader = glCreateShader(stage_of(file));
    glShaderSource(shader, 1, &start, nullptr);
    glCompileShader(shader);
    logs += log_of(shader, glGetShaderInfoLog);
    glAttachShader(program.name(), shader);
    glDeleteShader(shader);
  }
  glLinkProgram(program.name());
  GLint linked = GL_FALSE;
  glGetProgramiv(program.name(), GL_LINK_STATUS, &linked);
  if (linked == GL_FALSE) {
    throw std::runtime_error(fmt::format("the OpenGL driver refuses the shader {}:\n{}{}",
                                         fmt::join(files, " + "), logs,
                                         log_of(program.name(), glGetProgramInfoLog)));
  }
  return program;
}

GLint integer(GLenum name) {
  GLint value = 0;
  glGetIntegerv(name, &value);
  return value;
}

void load_functions() {
  // Once only: they are the same for every context, and another thread may be using them.
  static const GLenum status = [] {
    glewExperimental = GL_TRUE;
    return glewInit();
  }();
  // Under EGL, GLEW misses a GLX display only after it has loaded every function.
  if (status != GLEW_OK && status != GLEW_ERROR_NO_GLX_DISPLAY) {
    fail_for_version(reinterpret_cast<const char*>(glewGetErrorString(status)));
  }
  glGetError();  // GLEW asks for things that a core profile no longer has.
  glClipControl(GL_LOWER_LEFT, GL_ZERO_TO_ONE);
}

std::string offered_version() {
  const Driver driver = current_driver();
  if (driver.version.empty()) return "the driver gives no context";
  return fmt::format("the driver ({}) offers {}", driver.renderer, driver.version);
}

void fail_for_version(std::string_view offered) {
  throw std::runtime_error(
      fmt::format("Cupola needs OpenGL 4.5 core, but {}.\n  Install the graphics card's driver, or "
                  "Mesa (libgl1-mesa-dri, libegl-mesa0) to render in software.",
                  offered));
}

}  // namespace cupola::display::gl

cupola::display::Driver cupola::display::current_driver() {
  const auto text = [](GLenum name) { return reinterpret_cast<const char*>(glGetString(name)); };
  if (text(GL_VERSION) == nullptr) return {};
  return {text(GL_VERSION), text(GL_RENDERER)};
}
