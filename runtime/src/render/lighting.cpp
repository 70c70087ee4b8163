#include "render/lighting.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "assets/box.hpp"

namespace cupola::runtime {
namespace {

constexpr double sun_lux = 128'000;
/// The eye never adapts further than this to lamps, nor less in a scene with a sky of its own.
constexpr double dimmest_white_lux = 8;
constexpr double plain_white_lux = 100;
constexpr double plain_faintest_lux = 1e-5;

std::vector<double> cascade_radii(const Scene& scene, Quality quality) {
  if (!scene.shadows) return {};
  if (quality == Quality::low) return {300};
  if (quality == Quality::medium) return {70, 600};
  return {30, 180, 1200};
}

glm::vec4 with(glm::dvec3 vector, double number = 0) { return {vector, number}; }

}  // namespace

std::optional<glm::dmat4> world_from(const Mount& mount, std::span<const PlacedEntity> entities) {
  const glm::dmat4 own = matrix_of({mount.pose});
  if (mount.entity == no_parent) return own;
  const PlacedEntity& entity = entities[static_cast<std::size_t>(mount.entity)];
  return entity.visible ? std::optional(entity.world_from_entity * own) : std::nullopt;
}

Lighting::Lighting(const Scene& scene, const Detail& detail)
    : scene_(scene),
      detail_(detail),
      cascade_radii_m_(cascade_radii(scene, detail.quality)),
      shadow_side_(1024 + 512 * static_cast<int>(detail.quality)),
      lamp_count_(
          std::min(scene.lamps.size(), std::size_t{2} << static_cast<int>(detail.quality))) {
  const auto& images = scene.environment.sky_images;
  const bool any_weather = detail.any_weather && scene.earth;
  defines_ = fmt::format(
      "#define EARTH {:d}\n#define SKY_IMAGE {:d}\n#define GROUND_FOG {:d}\n#define CLOUD_LAYERS "
      "{}\n"
      "#define CASCADES {}\n#define LAMPS {}\n#define QUALITY {}\n",
      scene.earth.has_value(), !images.empty(),
      any_weather || scene.conditions.ground_fog_visibility_m > 0,
      std::ranges::count_if(
          scene.conditions.clouds,
          [&](const CloudLayer& layer) { return any_weather || layer.cover > 0; }),
      cascade_radii_m_.size(), lamp_count_, static_cast<int>(detail.quality));
  if (!images.empty()) sky_image_ = make_sky_cube(images);
  if (scene.earth || !scene.emitters.empty()) noise_ = make_noise_texture();
  if (scene.earth) {
    glow_ = gl::make_texture(GL_RGBA32F, SkyView::size, GL_LINEAR);
    sky_ = gl::make_texture(GL_RGBA32F, SkyView::size, GL_LINEAR);
  }
  if (cascade_radii_m_.empty()) return;
  shadows_ = gl::make_texture_array(GL_DEPTH_COMPONENT32F, shadow_side_,
                                    static_cast<int>(cascade_radii_m_.size()));
  glTextureParameteri(shadows_.name(), GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE);
  glTextureParameteri(shadows_.name(), GL_TEXTURE_COMPARE_FUNC, GL_GEQUAL);
  GLuint target = 0;
  glCreateFramebuffers(1, &target);
  shadow_target_ = gl::Framebuffer(target);
  glNamedFramebufferDrawBuffer(target, GL_NONE);
}

void Lighting::begin_frame(const SceneState& state, std::span<const PlacedEntity> entities,
                           glm::dvec3 head) {
  head_ = head;
  scene_.earth ? light_earth(state) : light_plainly(state);
  place_lamps(entities,
              scene_.earth ? std::max(sun_lux / exposure_, dimmest_white_lux) : plain_white_lux);
  fit_cascades();
  gl::upload(buffer_, std::span<const WorldBlock>(&block_, 1));
}

void Lighting::light_plainly(const SceneState& state) {
  const Environment& given = scene_.environment;
  const auto sky = [&](glm::dvec3 direction, glm::dvec3 colour) {
    return given.sky_images.empty() ? colour : glm::dvec3(sky_toward(given.sky_images, direction));
  };
  block_.up_altitude = {0, 1, 0, head_.y};
  block_.toward_sun_fog = with(given.toward_sun, extinction_for(state.conditions.visibility_m));
  block_.sun_night = with(given.sun, 0);
  block_.zenith_pixel_angle = with(sky({0, 1, -0.5}, given.zenith), detail_.pixel_angle);
  block_.horizon_faintest_lux = with(sky({0, 0.1, -1}, given.horizon), plain_faintest_lux);
  block_.ground_origin_height = with(sky({0, -1, -0.5}, given.ground));
}

void Lighting::light_earth(const SceneState& state) {
  const Conditions& conditions = state.conditions;
  const Daylight day = daylight_.at(*scene_.earth, head_, conditions, state.show_time_s());
  const double origin_m = scene_.earth->origin().height_m;
  const glm::dvec3 sun = day.heavens.toward_sun;
  exposure_ = day.exposure;
  heavens_ = day.heavens;
  block_.up_altitude = with(day.up, day.altitude_m);
  block_.toward_sun_fog =
      with(day.toward_key, day.haze_per_metre * std::exp(origin_m / aerosol_height_m));
  block_.sun_night = with(day.key_low, day.night);
  block_.zenith_pixel_angle = with(day.zenith, detail_.pixel_angle);
  block_.horizon_faintest_lux = with(day.horizon, day.faintest_lux);
  block_.ground_origin_height = with(day.ground, origin_m);
  block_.sun_high_high = with(day.key_high, day.high_m);
  block_.ambient_horizon_sine = with(day.ambient, horizon_sine(day.altitude_m));
  block_.ambient_lean_openness = with(day.ambient_lean, day.openness);
  block_.sun_bearing_wave_slope =
      with(glm::normalize(sun - day.up * glm::dot(sun, day.up) + 1e-12),
           std::sqrt(0.003 + 0.00512 * glm::length(conditions.wind_m_s)));
  block_.haze_ground_fog_top = with(day.haze, conditions.ground_fog_top_m);
  block_.haze_sun_ground_fog =
      with(day.haze_key, extinction_for(conditions.ground_fog_visibility_m));
  block_.true_sun_moon_radius = with(sun, day.heavens.moon_radius_rad);
  block_.sun_disc = with(day.sun_disc);
  block_.toward_moon = with(day.heavens.toward_moon);
  block_.moon_disc = with(day.moon_disc);
  lay_patterns(state, day);
  for (const auto& [texture, image] : {std::pair(&glow_, &day.glow), {&sky_, &day.sky}})
    glTextureSubImage2D(texture->name(), 0, 0, 0, image->size.x, image->size.y, GL_RGBA, GL_FLOAT,
                        image->pixels.data());
}

// The offsets are taken in doubles, so that patterns hold still at any distance from the origin.
void Lighting::lay_patterns(const SceneState& state, const Daylight& day) {
  const int steepest = Box{glm::dvec3(0), glm::abs(day.up)}.longest_axis();
  const glm::dmat2x3 axes(glm::dmat3(1)[(steepest + 2) % 3], glm::dmat3(1)[(steepest + 1) % 3]);
  const glm::dvec2 at_m = head_ * axes;
  block_.ground_axes = glm::mat2x4(with(axes[0]), with(axes[1]));
  block_.grain_offsets = {glm::fract(at_m / 512.0), glm::fract(at_m / 32.0)};

  constexpr std::array<double, 3> wave_periods_m{110, 31, 7};
  for (std::size_t i = 0; i < wave_periods_m.size(); ++i) {
    // The speed of waves on deep water, for the middle of the texture's wavelengths.
    const double speed_m_s = 1.25 * std::sqrt(wave_periods_m[i] / 14);
    const glm::dvec2 along = i == 1 ? glm::dvec2(at_m.y, at_m.x) : at_m;
    block_.wave_offsets[i] = {
        glm::fract((along - glm::dvec2(0.92, 0.39) * speed_m_s * state.show_time_s()) /
                   wave_periods_m[i]),
        wave_periods_m[i], 0};
  }
  for (std::size_t i = 0; i < day.clouds.size(); ++i) {
    const CloudLayer& layer = day.clouds[i].layer;
    const glm::dvec2 offset =
        (at_m - state.show.cloud_offset_m - state.conditions.wind_m_s * state.show_time_s()) /
            32'768.0 +
        layer.base_m / 2777;
    block_.clouds[i] = {with(day.clouds[i].key, layer.base_m),
                        with(day.clouds[i].ambient, layer.top_m - layer.base_m),
                        {glm::fract(offset), layer.cover, 0}};
  }
}

void Lighting::place_lamps(std::span<const PlacedEntity> entities, double white_lux) {
  std::vector<WorldBlock::Lamp> lit;
  for (const Lamp& lamp : scene_.lamps) {
    const auto place = world_from(lamp.mount, entities);
    if (!place) continue;
    // The beam falls to half at its stated width.
    const double half_rad = glm::radians(lamp.beam_deg / 2);
    const double edge = lamp.beam_deg >= 270 ? -2 : std::cos(half_rad * 1.3);
    const double middle = lamp.beam_deg >= 270 ? -1.5 : std::cos(half_rad);
    lit.push_back({with(glm::dvec3((*place)[3]) - head_, edge),
                   with(-glm::normalize(glm::dvec3((*place)[2])), 0.5 / (middle - edge)),
                   with(lamp.colour * lamp.candela / white_lux)});
  }
  // Those that matter most where the head is.
  std::ranges::stable_sort(lit, {}, [](const WorldBlock::Lamp& lamp) {
    return glm::length(glm::vec3(lamp.position_edge)) /
           std::sqrt(glm::length(lamp.colour) + 1e-20F);
  });
  lit.resize(max_lamps);
  std::ranges::copy(lit, block_.lamps.begin());
}

void Lighting::fit_cascades() {
  const glm::dvec3 toward_sun = block_.toward_sun_fog;
  const glm::dvec3 across = glm::normalize(glm::cross(
      std::abs(toward_sun.y) < 0.99 ? glm::dvec3(0, 1, 0) : glm::dvec3(0, 0, 1), toward_sun));
  const glm::dmat3 sun_from_world =
      glm::transpose(glm::dmat3(across, glm::cross(toward_sun, across), toward_sun));
  block_.sun_from_world = glm::mat3(sun_from_world);
  // Texels are tied to the nearest corner of a grid in the world, so edges do not crawl as the head
  // moves. Tied to the far-off origin, they would race as the sun does.
  const glm::dvec3 from_corner = sun_from_world * (head_ - glm::round(head_ / 2048.0) * 2048.0);
  for (std::size_t i = 0; i < cascade_radii_m_.size(); ++i) {
    const double texel_m = 2 * cascade_radii_m_[i] / shadow_side_;
    block_.cascades[i] = {glm::mod(glm::dvec2(from_corner), texel_m), 0, cascade_radii_m_[i]};
  }
}

void Lighting::draw_shadows(const std::function<void(const ViewBlock&)>& draw_casters) {
  if (cascade_radii_m_.empty() ||
      glm::vec3(block_.sun_night + block_.sun_high_high) == glm::vec3(0))
    return;
  glBindTextureUnit(shadow_unit, 0);
  glBindFramebuffer(GL_FRAMEBUFFER, shadow_target_.name());
  glViewport(0, 0, shadow_side_, shadow_side_);
  // What stands nearer the sun than the map reaches is flattened onto its lid.
  glEnable(GL_DEPTH_CLAMP);
  for (std::size_t i = 0; i < cascade_radii_m_.size(); ++i) {
    glNamedFramebufferTextureLayer(shadow_target_.name(), GL_DEPTH_ATTACHMENT, shadows_.name(), 0,
                                   static_cast<GLint>(i));
    GLfloat far = 0;
    glClearNamedFramebufferfv(shadow_target_.name(), GL_DEPTH, 0, &far);
    const glm::vec4 cascade = block_.cascades[i];
    const glm::vec3 scale = glm::vec3(1, 1, 0.25) / cascade.w;
    ViewBlock view;
    view.set_eye(head_, head_);
    for (int axis = 0; axis < 3; ++axis)
      view.clip_from_world[axis] = {glm::vec3(block_.sun_from_world[axis]) * scale, 0};
    view.clip_from_world[3] = {glm::vec2(cascade) / cascade.w, 0.5, 1};
    draw_casters(view);
  }
  glDisable(GL_DEPTH_CLAMP);
  glBindFramebuffer(GL_FRAMEBUFFER, 0);
}

void Lighting::bind() const {
  glBindBufferBase(GL_UNIFORM_BUFFER, world_binding, buffer_.name());
  const std::array textures{glow_.name(), sky_.name(), noise_.name(), shadows_.name(),
                            sky_image_.name()};
  glBindTextures(glow_unit, textures.size(), textures.data());
}

}  // namespace cupola::runtime
