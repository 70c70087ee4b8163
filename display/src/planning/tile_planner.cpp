#include "cupola/display/tile_planner.hpp"

#include "planning/layout.hpp"
#include "planning/survey.hpp"

namespace cupola::display {

struct TilePlanner::Prepared {
  Survey survey;
  Layout layout;
  bool whole = true;  ///< For the usual eye.
};

TilePlanner::TilePlanner(const RayMap& map, glm::dvec3 usual_eye, double reach_m) {
  Survey survey = survey_of(map, usual_eye);
  Layout layout = choose_layout(survey, usual_eye);
  const Fit usual = fit_layout(survey, layout, usual_eye);
  std::vector<Tile> largest = usual.tiles;
  for (int side = 0; side < 6 && reach_m > 0; ++side) {
    glm::dvec3 eye = usual_eye;
    eye[side / 2] += side % 2 == 0 ? reach_m : -reach_m;
    const Fit moved = fit_layout(survey, layout, eye);
    for (std::size_t i = 0; i < largest.size(); ++i)
      largest[i].size = glm::max(largest[i].size, moved.tiles[i].size);
  }
  for (std::size_t i = 0; i < layout.size(); ++i) layout[i].capacity = largest[i].size;
  prepared_ =
      std::make_shared<Prepared>(Prepared{std::move(survey), std::move(layout), usual.whole});
}

std::vector<Tile> TilePlanner::plan(glm::dvec3 eye) const {
  const Survey& survey = prepared_->survey;
  Fit fit = fit_layout(survey, prepared_->layout, eye);
  if (prepared_->whole && !fit.whole) {
    fit = fit_layout(survey, choose_layout(survey, eye), eye);
    for (Tile& tile : fit.tiles) tile.capacity = tile.size;
  }
  return std::move(fit.tiles);
}

std::size_t TilePlanner::pixels_lit() const { return prepared_->survey.pixels_lit; }

}  // namespace cupola::display
