#include "cupola/display/frustum.hpp"

namespace cupola::display {

std::optional<Frustum> frustum_through(const Wall& wall, glm::dvec3 eye) {
  const glm::dvec3 across = wall.lower_right - wall.lower_left;
  const glm::dvec3 upward = wall.upper_left - wall.lower_left;
  const glm::dvec3 right = glm::normalize(across);
  const glm::dvec3 back = glm::normalize(glm::cross(across, upward));
  const glm::dmat3 room_from_view(right, glm::cross(back, right), back);

  const glm::dvec3 corner = (wall.lower_left - eye) * room_from_view;
  const glm::dvec3 side = upward * room_from_view;
  const double distance_m = -corner.z;
  if (!(distance_m > 1e-6)) return {};
  const double skew = side.x / side.y;
  const double left_m = corner.x - skew * corner.y;
  return Frustum{.eye = eye,
                 .room_from_view = room_from_view,
                 .left = left_m / distance_m,
                 .right = (left_m + glm::length(across)) / distance_m,
                 .bottom = corner.y / distance_m,
                 .top = (corner.y + side.y) / distance_m,
                 .skew = skew};
}

Plane plane_at_tangents(glm::dvec2 across, glm::dvec2 upward, glm::dquat rotation) {
  return {rotation * glm::dvec3(across.x, upward.x, -1),
          rotation * glm::dvec3(across.y, upward.x, -1),
          rotation * glm::dvec3(across.x, upward.y, -1)};
}

glm::dmat3 image_from_room(const Frustum& frustum) {
  const double width = frustum.right - frustum.left;
  const double height = frustum.top - frustum.bottom;
  const glm::dmat3 image_from_view(
      {2 / width, 0, 0}, {-2 * frustum.skew / width, 2 / height, 0},
      {(frustum.right + frustum.left) / width, (frustum.top + frustum.bottom) / height, -1});
  return image_from_view * glm::transpose(frustum.room_from_view);
}

glm::dmat4 clip_from_room(const Frustum& frustum, double near_m) {
  const glm::dmat3 image = image_from_room(frustum);
  glm::dmat4 clip(0);
  for (int i = 0; i < 3; ++i) clip[i] = {image[i].x, image[i].y, 0, image[i].z};
  clip[3].z = near_m;
  return clip;
}

}  // namespace cupola::display
