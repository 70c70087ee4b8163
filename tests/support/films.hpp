#pragma once

#include "support/pictures.hpp"
#include "support/process.hpp"

namespace cupola::test {

/// Runs FFmpeg's own program, and returns what it wrote to its output. Throws if it fails.
std::string ffmpeg(const Words& arguments);

/// A square film at 30 frames a second, each of which shows its number as twelve upright bars.
fs::path numbered_film(const fs::path& file, int frames, const Words& options = {});

/// The number that such a frame shows, when it fills the picture. -1 if it is black, and -2 if it
/// is anything else.
[[nodiscard]] int number_in(const Picture& picture);

/// Such a film as a panel that fills a view of 90 degrees.
[[nodiscard]] std::string film_scene(const fs::path& film, bool loop = true);

}  // namespace cupola::test
