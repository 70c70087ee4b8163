#pragma once

#include <filesystem>

#include "cupola/display/rig.hpp"

#include "formats/mpcdi.hpp"
#include "import/draft.hpp"

// Each of these adds to the draft what its file describes, or throws `InputError`.
namespace cupola::display {

/// `root` is a JSON or an XML configuration.
void import_sgct(const Element& root, Draft& draft);
void import_flightgear(const Element& root, Draft& draft);
void import_ndisplay(const Element& root, Draft& draft);
void import_domeprojection_index(const Element& root, Draft& draft);

/// With `named_for_file`, outputs take the file's name, since regions' names repeat across files.
void import_mpcdi(SourceFile file, bool named_for_file, Draft& draft);

/// A warp mesh, or a domeprojection frustum, with nothing else to say what it shows.
void import_lone_warp(const SourceFile& file, Draft& draft);

/// The view that a Scalable or SCISS mesh brings with it; nothing for any other.
[[nodiscard]] std::optional<Keys> framed_view(const SourceFile& file, Draft& draft);

/// The keys of one region of a package, with every guess about it written out.
[[nodiscard]] Keys mpcdi_keys(const Mpcdi& package, const std::filesystem::path& file,
                              std::size_t region, Draft& draft);

/// What an SGCT viewport's projection depends on.
struct SgctCanvas {
  double aspect = 1;  ///< Of the picture that SGCT renders for the viewport.
  bool stereo = false;
};

/// The optics and warp of an SGCT viewport. A mirror of four meshes gives four; one with no
/// projection gives none.
[[nodiscard]] std::vector<Keys> sgct_projection(const Element& viewport, const SgctCanvas& canvas,
                                                Draft& draft);
[[nodiscard]] glm::dquat sgct_rotation(const Element& element);

/// Reads a rig file or any format above, whichever `file` is.
[[nodiscard]] Rig read_any_rig(SourceFile file);

}  // namespace cupola::display
