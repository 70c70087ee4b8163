#include <algorithm>

#include <fmt/format.h>

#include "cupola/display/detail/files.hpp"
#include "cupola/display/exchange.hpp"
#include "cupola/display/rig_check.hpp"

#include "import/importers.hpp"
#include "rig/reading.hpp"

namespace cupola::display {
namespace {

enum class Form { rig, zip, xml, json, warp };

/// By its content where that tells, since sites name their files freely.
Form form_of(const SourceFile& file) {
  const std::string extension = detail::extension_of(file.path);
  if (extension == ".toml") return Form::rig;
  if (Archive::is_zip(file.bytes)) return Form::zip;
  for (const char* warp :
       {".data", ".mesh", ".obj", ".pfm", ".csv", ".ol", ".sgc", ".skyskan", ".simcad"}) {
    if (extension == warp) return Form::warp;
  }
  const auto first =
      file.bytes.find_first_not_of(std::string_view(" \t\r\n\0\xEF\xBB\xBF\xFE\xFF", 10));
  const char mark = first != std::string::npos ? file.bytes[first] : ' ';
  if (mark == '<' || extension == ".xml") return Form::xml;
  if (mark == '{' || extension == ".json" || extension == ".ndisplay") return Form::json;
  if (extension == ".mpcdi") file.fail(0, "an MPCDI package is a zip file, and this is not one.");
  return Form::rig;
}

void import_cluster(const Element& root, Draft& draft) {
  if (root.is("Cluster") || root.find("nodes") != nullptr) return import_sgct(root, draft);
  if (root.is("PropertyList")) return import_flightgear(root, draft);
  if (root.is("dpCorrection")) return import_domeprojection_index(root, draft);
  if (const Element* ndisplay = root.find("nDisplay")) return import_ndisplay(*ndisplay, draft);
  root.fail("this is not a configuration of SGCT, MPCDI, FlightGear, domeprojection or nDisplay.");
}

void import_one(SourceFile file, bool one_of_several, Draft& draft) {
  const Form form = form_of(file);
  if (form == Form::rig)
    file.fail(0, "this is a rig file already, or in no format that Cupola imports.");
  if (form == Form::warp) return import_lone_warp(file, draft);
  const Element root = form == Form::zip   ? Element{}
                       : form == Form::xml ? parse_xml(file)
                                           : parse_json(file);
  if (form == Form::zip || root.is("MPCDI"))
    return import_mpcdi(std::move(file), one_of_several, draft);
  if (one_of_several) file.fail(0, "this describes a whole installation, so import it alone.");
  import_cluster(root, draft);
}

/// Reads the draft as the rig that it stands for, with errors placed in `source`.
Rig read_draft(Draft draft, const std::string& source) {
  RigText written = draft.finish("");
  Rig rig = parse_rig(written.text, source, std::move(written.lines));
  for (const std::string& note : rig.notes) {
    if (std::ranges::count(draft.notes, note) == 0) draft.notes.push_back(note);
  }
  rig.notes = std::move(draft.notes);
  return rig;
}

}  // namespace

Rig read_any_rig(SourceFile file) {
  const std::string name = file.path.string();
  if (form_of(file) == Form::rig) return parse_rig(file.text(max_rig_bytes), name);
  Draft draft(file.path.parent_path());
  import_one(std::move(file), false, draft);
  return read_draft(std::move(draft), name);
}

Rig read_rig(const std::filesystem::path& path) { return read_any_rig(load_source(path)); }

ImportedRig import_rig(std::span<const std::filesystem::path> sources,
                       const std::filesystem::path& directory) {
  ImportedRig imported;
  Draft draft(directory);
  std::vector<std::string> names;
  for (const std::filesystem::path& source : sources) {
    import_one(load_source(source), sources.size() > 1, draft);
    names.push_back(source.filename().string());
    // Reading it in full shows that the rig will be sound, and places any error in the source.
    const std::vector<std::string> warnings = warnings_for(read_rig(source));
    imported.warnings.insert(imported.warnings.end(), warnings.begin(), warnings.end());
  }
  imported.text = draft.finish(fmt::format("Imported from {}.", fmt::join(names, ", "))).text;
  return imported;
}

}  // namespace cupola::display
