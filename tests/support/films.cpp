#include "support/films.hpp"

#include <fmt/core.h>

namespace cupola::test {

std::string ffmpeg(const Words& arguments) {
  const Outcome outcome = Process(Words{"ffmpeg", "-v", "error", "-y"} + arguments).wait();
  if (outcome.status != 0) throw std::runtime_error("ffmpeg failed: " + outcome.err);
  return outcome.out;
}

// The lower half is the upper's negative, so that no frame is black.
fs::path numbered_film(const fs::path& file, int frames, const Words& options) {
  ffmpeg(
      Words{
          "-f", "lavfi", "-i",
          "color=s=96x96:r=30,format=gray,geq='255*mod(floor(N/pow(2,floor(X/8)))+gte(Y,48),2)'"} +
      options +
      Words{"-frames:v", std::to_string(frames), "-pix_fmt",
            file.extension() == ".png" ? "gray" : "yuv420p", file});
  return file;
}

int number_in(const Picture& picture) {
  if (count_pixels(picture, [](glm::ivec3 code) { return code != glm::ivec3(0); }) == 0) return -1;
  int number = 0;
  for (int bit = 0; bit < 12; ++bit) {
    const int x = (2 * bit + 1) * picture.size.x / 24;
    const int contrast =
        picture.at(x, picture.size.y / 4).g - picture.at(x, 3 * picture.size.y / 4).g;
    if (std::abs(contrast) < 128) return -2;
    number |= contrast > 0 ? 1 << bit : 0;
  }
  return number;
}

std::string film_scene(const fs::path& film, bool loop) {
  return fmt::format("[[media]]\nname = 'film'\nfile = '{}'\nsize = 90\nloop = {}\n", film.string(),
                     loop);
}

}  // namespace cupola::test
