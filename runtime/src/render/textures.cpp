#include "render/textures.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numbers>

#include "sim/random.hpp"
#include "terrain/noise.hpp"

namespace cupola::runtime {
namespace {

using std::numbers::pi;

glm::u8vec4 bytes_of(glm::dvec4 value) { return glm::clamp(value, 0.0, 1.0) * 255.0 + 0.5; }

gl::Texture repeating(const display::Picture& picture) {
  gl::Texture texture = make_mipmapped_texture(GL_RGBA8, picture);
  glTextureParameteri(texture.name(), GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
  for (const GLenum axis : std::array<GLenum, 2>{GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T})
    glTextureParameteri(texture.name(), axis, GL_REPEAT);
  return texture;
}

}  // namespace

int mipmap_count(glm::ivec2 size) {
  return static_cast<int>(std::bit_width(static_cast<unsigned>(std::max(size.x, size.y))));
}

gl::Texture make_mipmapped_texture(GLenum format, const display::Picture& picture) {
  gl::Texture texture =
      gl::make_texture(format, picture.size, GL_LINEAR, mipmap_count(picture.size));
  glTextureSubImage2D(texture.name(), 0, 0, 0, picture.size.x, picture.size.y, GL_RGBA,
                      GL_UNSIGNED_BYTE, picture.pixels.data());
  glGenerateTextureMipmap(texture.name());
  return texture;
}

gl::Texture make_noise_texture() {
  constexpr int side = 512;
  // How much each octave, from 4 to 256 waves across, gives to the clouds and to the grain.
  const std::array<glm::dvec2, 7> octaves{
      {{0.5, 0}, {0.7, 0.5}, {1, 0.5}, {0.8, 0.6}, {0.5, 0.7}, {0.28, 0.8}, {0.14, 0.9}}};
  display::Image<glm::dvec2> field({side, side}, glm::dvec2(0));
  for (int i = 0; i < side * side; ++i) {
    const glm::dvec2 uv = (glm::dvec2(glm::ivec2(i % side, i / side)) + 0.5) / double{side};
    for (std::uint32_t octave = 0; octave < octaves.size(); ++octave)
      field.pixels[static_cast<std::size_t>(i)] +=
          octaves[octave] * noise({uv * (4.0 * (1 << octave)), 0.37}, octave, 4U << octave);
  }
  // By rank, so that a threshold of 1 - cover leaves exactly that share.
  std::vector<double> sorted;
  for (std::size_t i = 0; i < field.pixels.size(); i += 61) sorted.push_back(field.pixels[i].x);
  std::ranges::sort(sorted);
  display::Picture picture({side, side}, glm::u8vec4(0));
  for (int i = 0; i < side * side; ++i) {
    const auto at = [&](int x, int y) {
      return field.at((i + x + side) % side, (i / side + y + side) % side);
    };
    const auto rank =
        static_cast<double>(std::ranges::lower_bound(sorted, at(0, 0).x) - sorted.begin());
    picture.at(i % side, i / side) =
        bytes_of({rank / static_cast<double>(sorted.size()), 0.5 + 0.3 * (at(2, 0).x - at(-2, 0).x),
                  0.5 + 0.3 * (at(0, 2).x - at(0, -2).x), 0.5 + 0.2 * at(0, 0).y});
  }
  return repeating(picture);
}

gl::Texture make_wave_texture() {
  constexpr int side = 256;
  constexpr int waves = 160;
  std::array<double, side> cosines{};
  for (std::size_t i = 0; i < side; ++i)
    cosines[i] = std::cos(2 * pi * static_cast<double>(i) / side);
  display::Image<glm::dvec2> slopes({side, side}, glm::dvec2(0));
  Random random(7);
  // In a grown sea each octave of wavelengths adds about as much slope.
  for (int wave = 0; wave < waves; ++wave) {
    // Apart, since a compiler may evaluate the operands of one expression in either order.
    const double side_of_wind = random.between(-1, 1);
    const double angle = side_of_wind * random.between(0.6, 1.7) + 0.4;
    const glm::dvec2 toward(std::cos(angle), std::sin(angle));
    const glm::ivec2 across = glm::round(toward * 5.0 * std::pow(10.0, random.unit()));
    const auto phase = static_cast<int>(random.unit() * side);
    for (int i = 0; i < side * side; ++i)
      slopes.at(i % side, i / side) +=
          toward * cosines[static_cast<std::size_t>(
                       (across.x * (i % side) + across.y * (i / side) + phase) & (side - 1))];
  }
  display::Picture picture({side, side}, glm::u8vec4(0));
  std::ranges::transform(slopes.pixels, picture.pixels.begin(), [](glm::dvec2 slope) {
    return bytes_of({0.5 + slope * (0.18 / std::sqrt(waves / 2.0)), 0, 0});
  });
  return repeating(picture);
}

glm::vec3 sky_toward(std::span<const display::FloatImage> images, glm::dvec3 direction) {
  const glm::dvec3 d = glm::normalize(direction);
  std::size_t face = 0;
  glm::dvec2 uv(0.5 + std::atan2(d.x, -d.z) / (2 * pi), std::acos(d.y) / pi);
  if (images.size() == 6) {
    // Each face's right, down and forward. The top and the bottom join the front.
    static const std::array<glm::dmat3, 6> faces{{{0, 0, 1, 0, -1, 0, 1, 0, 0},
                                                  {0, 0, -1, 0, -1, 0, -1, 0, 0},
                                                  {1, 0, 0, 0, 0, -1, 0, 1, 0},
                                                  {1, 0, 0, 0, 0, 1, 0, -1, 0},
                                                  {1, 0, 0, 0, -1, 0, 0, 0, -1},
                                                  {-1, 0, 0, 0, -1, 0, 0, 0, 1}}};
    face = static_cast<std::size_t>(
        std::ranges::max_element(faces, {},
                                 [&](const glm::dmat3& axes) { return glm::dot(axes[2], d); }) -
        faces.begin());
    const glm::dvec3 local = d * faces[face];
    uv = glm::dvec2(local) / local.z / 2.0 + 0.5;
  }
  return display::bilinear(images[face].size, uv,
                           [&](int x, int y) { return images[face].at(x, y); });
}

gl::Texture make_sky_cube(std::span<const display::FloatImage> images) {
  const int across = images.front().size.x / (images.size() == 6 ? 1 : 4);
  const int side =
      std::clamp(static_cast<int>(std::bit_ceil(static_cast<unsigned>(across))), 16, 2048);
  GLuint name = 0;
  glCreateTextures(GL_TEXTURE_CUBE_MAP, 1, &name);
  gl::Texture cube(name);
  glTextureStorage2D(name, mipmap_count({side, side}), GL_RGBA16F, side, side);
  display::FloatImage face({side, side}, glm::vec3(0));
  for (int layer = 0; layer < 6; ++layer) {
    for (int i = 0; i < side * side; ++i) {
      const glm::dvec2 st = (glm::dvec2(glm::ivec2(i % side, i / side)) + 0.5) * (2.0 / side) - 1.0;
      const double sign = layer % 2 == 0 ? 1 : -1;
      // As in the OpenGL specification's table of cube map faces.
      const std::array<glm::dvec3, 3> directions{
          {{sign, -st.y, -sign * st.x}, {st.x, sign, sign * st.y}, {sign * st.x, -st.y, sign}}};
      face.at(i % side, i / side) =
          sky_toward(images, directions[static_cast<std::size_t>(layer / 2)]);
    }
    glTextureSubImage3D(name, 0, 0, 0, layer, side, side, 1, GL_RGB, GL_FLOAT, face.pixels.data());
  }
  glGenerateTextureMipmap(name);
  glTextureParameteri(name, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
  glEnable(GL_TEXTURE_CUBE_MAP_SEAMLESS);
  return cube;
}

}  // namespace cupola::runtime
