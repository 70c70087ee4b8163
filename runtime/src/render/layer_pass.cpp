#include "render/layer_pass.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <glm/gtc/type_ptr.hpp>
#include <spdlog/spdlog.h>

#include "media/placing.hpp"
#include "render/textures.hpp"

namespace cupola::runtime {
namespace {

using namespace std::chrono_literals;

/// A film that a timed cue is about to play is opened this long before.
constexpr double roll_ahead_s = 3;
/// So many films that wait for a trigger are kept open. Each holds a few frames in memory.
constexpr int most_standing_by = 4;
constexpr auto longest_wait = 10s;
constexpr auto longest_offline_wait = 600s;
constexpr auto wait_of_a_newcomer = 50ms;

void set_matrix(GLint location, const glm::dmat3& matrix) {
  glUniformMatrix3fv(location, 1, GL_FALSE, glm::value_ptr(glm::mat3(matrix)));
}

}  // namespace

LayerPass::LayerPass(const Scene& scene, Detail detail)
    : scene_(scene), detail_(std::move(detail)), slots_(scene.layers.size()) {
  for (const Layer& layer : scene.layers) (void)program_for(layer.layout);
}

const gl::Program& LayerPass::program_for(Layout layout) {
  gl::Program& program = programs_[layout];
  if (program.name() == 0)
    program = gl::make_program({"layer.vert", "layer.frag"},
                               fmt::format("#define LAYOUT {}\n", static_cast<int>(layout)));
  return program;
}

void LayerPass::join_late() {
  late_until_ = net::Clock::now() + 5s;
  for (Slot& slot : slots_) slot.delivered = false;
}

SharedFrame LayerPass::frame_for(std::size_t index, double position_s) {
  const Layer& layer = scene_.layers[index];
  if (!layer.footage->moves()) return layer.footage->still;
  Slot& slot = slots_[index];
  if (!slot.reel) slot.reel = std::make_unique<Reel>(layer);
  // A node that joins shows black until its decoder has caught up, and keeps no other waiting.
  const bool is_new = !slot.delivered && net::Clock::now() < late_until_;
  net::Seconds patience = detail_.waits_for_content ? longest_offline_wait : longest_wait;
  if (is_new) patience = wait_of_a_newcomer;
  if (slot.stuck) patience = 0s;
  const std::optional<TimedFrame> frame = slot.reel->frame_at(std::min(position_s, 1e9), patience);
  slot.stuck = !frame;
  slot.delivered = slot.delivered || frame;
  if (is_new && !frame) return nullptr;
  const std::string trouble =
      frame ? frame->trouble : layer.footage->name + ": it cannot be read in time";
  if (!trouble.empty() && (slot.trouble.empty() || slot.frame)) {
    slot.trouble = trouble + ". It is shown as black.";
    spdlog::warn(slot.trouble);
  }
  return frame ? frame->frame : nullptr;
}

void LayerPass::upload(SharedFrame frame, bool needs_levels, Slot& slot) {
  if (frame == slot.frame && (slot.has_levels || !needs_levels)) return;
  const SharedFrame before = std::exchange(slot.frame, std::move(frame));
  if (!slot.frame) return;
  const MediaFrame& now = *slot.frame;
  const bool fits = before && before->wide == now.wide && slot.has_levels == needs_levels &&
                    std::ranges::equal(before->planes, now.planes, {}, &MediaFrame::Plane::size,
                                       &MediaFrame::Plane::size);
  if (!fits) slot.planes.clear();
  slot.has_levels = needs_levels;
  const bool rgba = now.planes.size() == 1;
  glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
  for (std::size_t i = 0; i < now.planes.size(); ++i) {
    const auto& [samples, size, row_pixels] = now.planes[i];
    if (!fits) {
      slot.planes.push_back(gl::make_texture(rgba       ? GL_RGBA8
                                             : now.wide ? GL_R16
                                                        : GL_R8,
                                             size, GL_LINEAR,
                                             needs_levels ? mipmap_count(size) : 1));
      if (needs_levels)
        glTextureParameteri(slot.planes[i].name(), GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
    }
    glPixelStorei(GL_UNPACK_ROW_LENGTH, row_pixels);
    glTextureSubImage2D(slot.planes[i].name(), 0, 0, 0, size.x, size.y, rgba ? GL_RGBA : GL_RED,
                        now.wide ? GL_UNSIGNED_SHORT : GL_UNSIGNED_BYTE, samples);
    if (needs_levels) glGenerateTextureMipmap(slot.planes[i].name());
  }
  glPixelStorei(GL_UNPACK_ROW_LENGTH, 0);
}

void LayerPass::roll_ahead(const SceneState& state, std::vector<bool>& needed) {
  int standing_by = 0;
  for (const Cue& cue : scene_.cues) {
    const double wait_s = cue.at_s.value_or(0) - state.show_time_s();
    if (cue.at_s && (wait_s <= 0 || wait_s > roll_ahead_s)) continue;
    for (const LayerChange& change : cue.change.layers) {
      const Layer& layer = scene_.layers[change.layer];
      if (change.verb != LayerChange::Verb::play || needed[change.layer] || !layer.footage ||
          !layer.footage->moves())
        continue;
      if (!cue.at_s && ++standing_by > most_standing_by) continue;
      needed[change.layer] = true;
      std::unique_ptr<Reel>& reel = slots_[change.layer].reel;
      if (!reel) reel = std::make_unique<Reel>(layer);
      (void)reel->frame_at(change.from_s, 0s);
    }
  }
}

void LayerPass::begin_frame(const SceneState& state) {
  shown_.clear();
  covers_all_ = false;
  std::vector<bool> needed(slots_.size());
  for (std::size_t i = 0; i < std::min(slots_.size(), state.show.layers.size()); ++i) {
    const Layer& layer = scene_.layers[i];
    const LayerState& now = state.show.layers[i];
    // One that is about to fade in is needed already.
    needed[i] = layer.footage && (now.presence.to > 0 || now.presence.at(state.time_s) > 0);
    if (!needed[i]) continue;
    const Placing placing = placing_of(layer, now.layout, detail_.staging);
    // Half a level sharper than the rig's coarser pixels, for the sake of its finer ones.
    const double level = std::max(0.0, std::log2(detail_.pixel_angle / placing.texel_angle) - 0.5);
    Slot& slot = slots_[i];
    SharedFrame frame = frame_for(i, position_of(now, state.show_time_s()));
    if (const int most = display::largest_texture_side();
        frame && glm::any(glm::greaterThan(frame->planes[0].size, glm::ivec2(most)))) {
      if (slot.trouble.empty())
        spdlog::warn(slot.trouble = fmt::format(
                         "{}: this graphics card allows {} pixels a side. It is shown as black.",
                         layer.footage->name, most));
      frame = nullptr;
    }
    upload(std::move(frame), level > 0, slot);
    const double opacity = layer.opacity * now.presence.at(state.time_s);
    if (opacity >= 1 && now.layout != Layout::panel && (!slot.frame || slot.frame->opaque)) {
      covers_all_ = true;
      shown_.clear();
    }
    shown_.push_back(
        {&layer, &slot, now.layout, placing.packing, placing.room_from_layer, opacity, level});
  }
  roll_ahead(state, needed);
  for (std::size_t i = 0; i < slots_.size(); ++i) {
    if (needed[i]) continue;
    if (slots_[i].reel)
      closing_.push_back(std::async(
          std::launch::async, [reel = std::move(slots_[i].reel)]() mutable { reel.reset(); }));
    slots_[i] = {};
  }
  std::erase_if(closing_,
                [](const auto& done) { return done.wait_for(0s) == std::future_status::ready; });
  if (const double light = state.show.light_at(state.time_s); detail_.dims && light < 1)
    shown_.push_back(
        {&shade_, &no_slot_, Layout::equirectangular, Packing::mono, glm::dmat3(1), 1 - light});
  for (const Shown& shown : shown_) (void)program_for(shown.layout);
}

void LayerPass::draw(const display::TileView& tile) const {
  if (shown_.empty()) return;
  glDisable(GL_DEPTH_TEST);
  glDisable(GL_CULL_FACE);
  glEnable(GL_BLEND);
  glBlendFunc(GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
  glBindVertexArray(no_attributes_.name());
  glBindSamplers(0, 3, nullptr);
  for (const Shown& shown : shown_) {
    const Slot& slot = *shown.slot;
    const glm::dmat3 image_from_layer =
        display::image_from_room(tile.frustum) * shown.room_from_layer;
    const glm::vec2 half(shown.packing == Packing::side_by_side ? 0.5 : 1,
                         shown.packing == Packing::top_bottom ? 0.5 : 1);
    const glm::vec2 corner = tile.eye == display::Eye::right ? 1.0F - half : glm::vec2(0);
    glUseProgram(programs_.at(shown.layout).name());
    if (shown.layout == Layout::panel) set_matrix(0, image_from_layer);
    set_matrix(1, glm::inverse(image_from_layer));
    glUniform4f(2, static_cast<float>(tile.size.x), static_cast<float>(tile.size.y),
                static_cast<float>(shown.level),
                static_cast<float>(glm::radians(shown.layer->aperture_deg)));
    glUniform4f(3, corner.x, corner.y, half.x, half.y);
    glUniform4fv(4, 1, glm::value_ptr(glm::vec4(shown.layer->colour, shown.opacity)));
    glUniform2i(5, slot.frame ? static_cast<GLint>(slot.planes.size()) : 0,
                !slot.frame || slot.frame->opaque ? 1 : 0);
    if (slot.frame) {
      glUniformMatrix4x3fv(6, 1, GL_FALSE, glm::value_ptr(slot.frame->rgb_from_samples));
      glUniform4fv(7, 1,
                   glm::value_ptr(glm::vec4(slot.frame->chroma_scale, slot.frame->chroma_shift)));
    }
    const bool wraps = shown.layout == Layout::equirectangular && half.x == 1;
    for (GLuint i = 0; i < 3; ++i) {
      const GLuint texture = slot.frame && i < slot.planes.size() ? slot.planes[i].name() : 0;
      if (texture != 0)
        glTextureParameteri(texture, GL_TEXTURE_WRAP_S, wraps ? GL_REPEAT : GL_CLAMP_TO_EDGE);
      glBindTextureUnit(i, texture);
    }
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
  }
  glDisable(GL_BLEND);
}

std::string LayerPass::trouble() const {
  const auto found =
      std::ranges::find_if(slots_, [](const Slot& slot) { return !slot.trouble.empty(); });
  return found != slots_.end() ? found->trouble : std::string();
}

}  // namespace cupola::runtime
