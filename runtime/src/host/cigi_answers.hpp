#pragma once

#include <deque>
#include <functional>

#include "host/cigi_world.hpp"

namespace cupola::runtime {

/// A CIGI host's requests for heights, lines of sight and positions.
class CigiAnswers {
 public:
  void ask(const cigi::Request& request, Watch& watch);

  /// Answers what is due about the frame just made, oldest first, until `may_go_on` says otherwise.
  /// The rest wait for the next frame.
  [[nodiscard]] std::vector<cigi::Response> answer(const Scene& scene, const SceneState& state,
                                                   const CigiWorld& world, Queries& queries,
                                                   const std::function<bool()>& may_go_on);

 private:
  /// What is asked, and of what. A later request with the same replaces a standing one.
  using Subject = std::tuple<std::size_t, std::uint16_t, int, int>;
  struct Standing {
    cigi::Request request;
    int frames_left = 0;
  };

  std::deque<cigi::Request> due_;
  std::map<Subject, Standing> standing_;
};

}  // namespace cupola::runtime
