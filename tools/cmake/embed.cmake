# Run by cupola_embed() at build time.
set(text "#include <string_view>\nnamespace ${SPACE} {\n")
string(APPEND text "std::string_view ${FUNCTION}(std::string_view name) {\n")
foreach(path IN LISTS FILES)
  cmake_path(GET path FILENAME name)
  file(READ ${path} content)
  string(APPEND text "  if (name == \"${name}\") return R\"embedded(${content})embedded\";\n")
endforeach()
file(WRITE ${OUTPUT} "${text}  return {};\n}\n}\n")
