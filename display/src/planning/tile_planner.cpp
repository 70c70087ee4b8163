#include "cupola/display/tile_planner.hpp"

#include "planning/layout.hpp"
#include "planning/survey.hpp"

namespace cupola::display {

struct TilePlanner::Prepared {
  Survey survey;
  Layout layout;
  Fit usual;
};

TilePlanner::TilePlanner(const RayMap& map, glm::dvec3 usual_eye) {
  Survey survey = survey_of(map, usual_eye);
  Layout layout = choose_layout(survey, usual_eye);
  Fit usual = fit_layout(survey, layout, usual_eye);
  prepared_ =
      std::make_shared<Prepared>(Prepared{std::move(survey), std::move(layout), std::move(usual)});
}

std::vector<Tile> TilePlanner::plan(glm::dvec3 eye) const {
  const Survey& survey = prepared_->survey;
  Fit fit = fit_layout(survey, prepared_->layout, eye);
  const bool outgrown = fit.texels > 2 * prepared_->usual.texels;
  if (outgrown || (prepared_->usual.sound && !fit.sound)) {
    fit = fit_layout(survey, choose_layout(survey, eye), eye);
  }
  return std::move(fit.tiles);
}

std::size_t TilePlanner::pixels_lit() const { return prepared_->survey.pixels_lit; }

}  // namespace cupola::display
