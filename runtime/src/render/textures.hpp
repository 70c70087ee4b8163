#pragma once

#include <span>

#include "cupola/display/detail/gl.hpp"
#include "cupola/display/image.hpp"

namespace cupola::runtime {

namespace gl = display::gl;

/// How many levels a texture has when its mipmaps go down to one texel.
[[nodiscard]] int mipmap_count(glm::ivec2 size);

/// The picture with all of its mipmaps, in a `format` of four bytes a texel.
[[nodiscard]] gl::Texture make_mipmapped_texture(GLenum format, const display::Picture& picture);

/// It repeats. shaders/cloud.glsl says what its channels hold.
[[nodiscard]] gl::Texture make_noise_texture();

/// The slopes of a sea, about 0.5, in red and green. It repeats.
[[nodiscard]] gl::Texture make_wave_texture();

/// The light from a direction, of `Environment::sky_images`.
[[nodiscard]] glm::vec3 sky_toward(std::span<const display::FloatImage> images,
                                   glm::dvec3 direction);
[[nodiscard]] gl::Texture make_sky_cube(std::span<const display::FloatImage> images);

}  // namespace cupola::runtime
