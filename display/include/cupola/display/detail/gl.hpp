#pragma once

#include <GL/glew.h>

#include <bit>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include <glm/glm.hpp>

// Thin owners of OpenGL objects. All of them use direct state access.
namespace cupola::display::gl {

enum class Kind { buffer, texture, sampler, framebuffer, vertex_array, program };

void destroy(Kind kind, GLuint name);

template <Kind kind>
class Object {
 public:
  Object() = default;
  explicit Object(GLuint name) : name_(name) {}
  Object(Object&& other) noexcept : name_(std::exchange(other.name_, 0)) {}
  Object& operator=(Object&& other) noexcept {
    std::swap(name_, other.name_);
    return *this;
  }
  ~Object() {
    if (name_ != 0) destroy(kind, name_);
  }

  [[nodiscard]] GLuint name() const { return name_; }

 private:
  GLuint name_ = 0;
};

using Buffer = Object<Kind::buffer>;
using Texture = Object<Kind::texture>;
using Sampler = Object<Kind::sampler>;
using Framebuffer = Object<Kind::framebuffer>;
using VertexArray = Object<Kind::vertex_array>;
using Program = Object<Kind::program>;

/// A buffer of zeros that can be updated. It is never empty, so it can always be bound.
[[nodiscard]] Buffer make_buffer(std::size_t bytes);
void zero(const Buffer& buffer);

template <typename T>
void upload(const Buffer& buffer, std::span<const T> values, std::size_t first = 0) {
  glNamedBufferSubData(buffer.name(), static_cast<GLintptr>(first * sizeof(T)),
                       static_cast<GLsizeiptr>(values.size_bytes()), values.data());
}

template <typename T>
[[nodiscard]] Buffer make_buffer(std::span<const T> values) {
  Buffer buffer = make_buffer(values.size_bytes());
  upload(buffer, values);
  return buffer;
}

/// A 2D texture, clamped at its edges. Throws `std::runtime_error` beyond the driver's size limit.
[[nodiscard]] Texture make_texture(GLenum format, glm::ivec2 size, GLenum filter, int levels = 1);
[[nodiscard]] Texture make_multisample_texture(GLenum format, glm::ivec2 size, int samples);
[[nodiscard]] Texture make_texture_array(GLenum format, int side, int layers);
[[nodiscard]] Framebuffer make_framebuffer(GLuint colour, GLuint depth = 0, int level = 0);
[[nodiscard]] VertexArray make_vertex_array();

/// Feeds attribute `location` with floats from `offset` in each element of buffer `binding`.
void float_attribute(const VertexArray& array, GLuint location, GLuint binding, GLint count,
                     std::size_t offset);

/// Links files of shaders/, whose extensions name their stages. `defines` goes before each.
/// "a.vert:.tese" is the file a.vert compiled for another stage.
[[nodiscard]] Program make_program(std::initializer_list<std::string_view> files,
                                   const std::string& defines = {});

/// An offset into a bound buffer, which OpenGL takes in the form of a pointer.
[[nodiscard]] inline const void* offset(std::size_t bytes) {
  return std::bit_cast<const void*>(bytes);
}

[[nodiscard]] GLint integer(GLenum name);

/// Loads OpenGL's functions for the context that was just made current.
void load_functions();

/// Says which driver and version the current context has, as a clause for `fail_for_version`.
[[nodiscard]] std::string offered_version();

/// The error for a machine without OpenGL 4.5. `offered` completes "Cupola needs it, but ...".
[[noreturn]] void fail_for_version(std::string_view offered);

}  // namespace cupola::display::gl
