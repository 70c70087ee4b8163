#pragma once

#include <string>
#include <string_view>

#include "cupola/display/image.hpp"

namespace cupola::runtime {

struct Lettering {
  display::Picture picture;  ///< White, with the letters in its alpha.
  double line_pixels = 0;    ///< From one line to the next.
  std::u32string missing;    ///< The characters that the font lacks.
};

/// UTF-8 text, shaped and ordered as its script asks, with each line centred. `font` is the bytes
/// of a font file. Throws `std::runtime_error` with a clause.
[[nodiscard]] Lettering set_text(std::string_view text, std::string_view font);

}  // namespace cupola::runtime
