#include "host/cigi_answers.hpp"

#include <utility>

#include <fmt/core.h>

namespace cupola::runtime {
namespace {

constexpr std::size_t most_due = 4096;
constexpr std::size_t most_standing = 1024;
/// They then fit a datagram with room to spare.
constexpr std::size_t most_answers_a_frame = 256;
constexpr double longest_sight_m = 200'000;

int period_of(const cigi::Request& request) {
  return std::visit([](const auto& asked) { return asked.period; }, request);
}

class Answerer {
 public:
  Answerer(const Scene& scene, const SceneState& state, const CigiWorld& world, Queries& queries)
      : scene_(scene),
        earth_(scene.earth.value()),
        state_(state),
        world_(world),
        queries_(queries) {}

  std::optional<cigi::Response> operator()(const cigi::HeightRequest& request) const {
    cigi::HeightResponse response{request};
    if (const auto frame = frame_of(request.point)) {
      Geodetic place = earth_.geodetic_of(frame->position);
      const double height_m = queries_.height_of_terrain(place.latitude_deg, place.longitude_deg);
      response.above_m = std::exchange(place.height_m, height_m) - height_m;
      response.terrain = {as_vector(place)};
      if (request.kind == cigi::HeightRequest::extended)
        response.terrain->normal_deg =
            display::degrees_toward(terrain_normal(earth_, queries_, place));
    }
    return response;
  }

  std::optional<cigi::Response> operator()(const cigi::SightRequest& request) {
    cigi::SightResponse response{request};
    const auto source = frame_of(request.from);
    if (!source) return response;
    glm::dvec3 from = source->position;
    glm::dvec3 to = from;
    if (const auto* vector = std::get_if<cigi::SightRequest::Vector>(&request.to)) {
      const glm::dvec3 along = source->rotation *
                               display::rotation_from_degrees({vector->aim_deg, 0}) *
                               glm::dvec3(0, 0, -1);
      from += along * vector->range_m.x;
      to += along * std::min(vector->range_m.y, vector->range_m.x + longest_sight_m);
    } else {
      const auto end = frame_of(std::get<cigi::Point>(request.to));
      if (!end || glm::distance(from, end->position) > longest_sight_m) return response;
      to = end->position;
    }
    if (!std::exchange(has_state_, true)) queries_.set_state(state_);
    response.answered = true;
    const auto own = request.from.entity;
    const auto hit = queries_.line_of_sight(
        from, to, {}, own ? std::optional(Actor::id_for(Actor::cigi, *own)) : std::nullopt);
    if (!hit) return response;
    response.range_m = glm::distance(source->position, hit->point);
    response.hit = {
        as_vector(earth_.geodetic_of(hit->point)),
        display::degrees_toward(glm::inverse(level_at(earth_, hit->point)) * hit->normal)};
    if (hit->actor && Actor{*hit->actor}.source() == Actor::cigi) {
      response.entity = static_cast<std::uint16_t>(*hit->actor);
      if (const auto frame = pose_of(*response.entity); frame && request.answer_in_entity)
        response.hit->position =
            to_body(glm::inverse(frame->rotation) * (hit->point - frame->position));
    }
    return response;
  }

  /// The protocol has no way to say that there is no such thing, so that goes unanswered.
  std::optional<cigi::Response> operator()(cigi::PositionRequest request) const {
    using Asked = cigi::PositionRequest;
    const bool is_view = request.object == Asked::view && request.id == scene_.host.view;
    const bool is_group =
        request.object == Asked::view_group && request.id == scene_.host.view_group;
    if (request.object > Asked::entity_part && !is_view && !is_group) return {};
    const CigiWorld::Body* entity =
        world_.find(is_view || is_group ? world_.carrier() : request.id);
    if (entity == nullptr || !entity->pose) return {};
    Pose own = is_view ? world_.view_offset()
                       : relative_pose(is_group ? world_.group_offset() : Placement{});
    if (request.object == Asked::entity) {
      if (request.frame == Asked::parent && entity->control.parent)
        return cigi::PositionResponse{request, entity->at};
      request.frame = Asked::geodetic;
    } else if (request.object == Asked::entity_part) {
      if (request.frame == Asked::submodel)
        return cigi::PositionResponse{request, placement_of(*entity, request.part)};
      const auto part = part_in(*entity, request.part);
      if (!part) return {};
      own = *part;
    }
    if (request.frame == Asked::geodetic)
      return cigi::PositionResponse{request,
                                    geodetic_placement(earth_, within(*entity->pose, own))};
    request.frame = Asked::parent;
    return cigi::PositionResponse{request, relative_placement(own)};
  }

 private:
  [[nodiscard]] std::optional<Pose> pose_of(std::uint16_t id) const {
    const CigiWorld::Body* entity = world_.find(id);
    return entity != nullptr ? entity->pose : std::nullopt;
  }

  /// The point, with the axes of its entity or of the horizon.
  [[nodiscard]] std::optional<Pose> frame_of(const cigi::Point& point) const {
    if (!point.entity) return geodetic_pose(earth_, {point.position});
    const auto entity = pose_of(*point.entity);
    return entity ? std::optional(within(*entity, relative_pose({point.position}))) : std::nullopt;
  }

  static Placement placement_of(const CigiWorld::Body& entity, std::uint8_t part) {
    const auto found = entity.parts.find(part);
    return found != entity.parts.end() ? found->second.at : Placement{};
  }

  /// In its entity's frame, as the host has moved it and the parts that carry it.
  [[nodiscard]] std::optional<Pose> part_in(const CigiWorld::Body& entity,
                                            std::uint8_t part) const {
    const Kind& kind = scene_.kinds[cigi_kind(scene_, entity.control.type)];
    if (!kind.parts.contains(part)) return {};
    const std::vector<ModelNode>& nodes = scene_.models[kind.model].nodes;
    glm::dmat4 place(1);
    for (auto at = static_cast<std::int32_t>(kind.parts.at(part)); at >= 0;
         at = nodes[static_cast<std::size_t>(at)].parent) {
      for (const auto& [id, node] : kind.parts) {
        if (std::cmp_equal(node, at) && id < 256)
          place = matrix_of({relative_pose(placement_of(entity, static_cast<std::uint8_t>(id)))}) *
                  place;
      }
      place = nodes[static_cast<std::size_t>(at)].parent_from_node * place;
    }
    place = matrix_of(kind.transform) * place;
    const auto axis = [&](int i) { return glm::normalize(glm::dvec3(place[i]) + 1e-300); };
    return Pose{place[3], glm::quat_cast(glm::dmat3(axis(0), axis(1), axis(2)))};
  }

  const Scene& scene_;
  const Earth& earth_;
  const SceneState& state_;
  const CigiWorld& world_;
  Queries& queries_;
  bool has_state_ = false;
};

}  // namespace

void CigiAnswers::ask(const cigi::Request& request, Watch& watch) {
  const auto* position = std::get_if<cigi::PositionRequest>(&request);
  const Subject subject{
      request.index(), std::visit([](const auto& asked) { return asked.id; }, request),
      position != nullptr ? position->object : 0, position != nullptr ? position->part : 0};
  standing_.erase(subject);
  const bool stands = period_of(request) > 0;
  if (stands ? standing_.size() == most_standing : due_.size() >= most_due) {
    watch.warn(fmt::format("a request is ignored, since the limit is {} that {}",
                           stands ? most_standing : most_due, stands ? "repeat" : "wait"));
  } else if (stands) {
    standing_[subject] = {request};
  } else {
    due_.push_back(request);
  }
}

std::vector<cigi::Response> CigiAnswers::answer(const Scene& scene, const SceneState& state,
                                                const CigiWorld& world, Queries& queries,
                                                const std::function<bool()>& may_go_on) {
  // While there is a backlog, those that repeat skip their turns.
  const bool behind = due_.size() >= most_answers_a_frame;
  for (auto& [subject, standing] : standing_) {
    if (--standing.frames_left > 0) continue;
    standing.frames_left = period_of(standing.request);
    if (!behind) due_.push_back(standing.request);
  }
  Answerer answerer(scene, state, world, queries);
  std::vector<cigi::Response> responses;
  for (bool more = true; more && !due_.empty(); due_.pop_front()) {
    if (const auto response = std::visit(answerer, due_.front())) responses.push_back(*response);
    more = responses.size() < most_answers_a_frame && may_go_on();
  }
  return responses;
}

}  // namespace cupola::runtime
