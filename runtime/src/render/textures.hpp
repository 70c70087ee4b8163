#pragma once

#include <span>

#include "cupola/display/detail/gl.hpp"
#include "cupola/display/image.hpp"

// Textures that are worked out and not loaded. The first two repeat.
namespace cupola::runtime {

namespace gl = display::gl;

/// shaders/cloud.glsl says what its channels hold.
[[nodiscard]] gl::Texture make_noise_texture();

/// The slopes of a sea, about 0.5, in red and green.
[[nodiscard]] gl::Texture make_wave_texture();

/// The light from a direction, of `Environment::sky_images`.
[[nodiscard]] glm::vec3 sky_toward(std::span<const display::FloatImage> images,
                                   glm::dvec3 direction);
[[nodiscard]] gl::Texture make_sky_cube(std::span<const display::FloatImage> images);

}  // namespace cupola::runtime
