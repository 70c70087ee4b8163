# Nothing here runs in a frame, and JSON and CLI11 take much longer to compile when fully optimised.
add_compile_options($<$<CONFIG:Release>:-O1>)

file(GLOB page CONFIGURE_DEPENDS console/page/*.html console/page/*.css console/page/*.js)
cupola_embed(${CMAKE_CURRENT_BINARY_DIR}/page.cpp cupola::tool page_file ${page})
add_library(cupola_console STATIC
  ${CMAKE_CURRENT_BINARY_DIR}/page.cpp
  console/aligner.cpp
  console/api.cpp
  console/command_text.cpp
  console/console.cpp
  console/http_server.cpp
  console/osc_control.cpp
  console/status.cpp)
target_include_directories(cupola_console PUBLIC .)
target_link_libraries(cupola_console
  PUBLIC cupola::runtime nlohmann_json::nlohmann_json spdlog::spdlog
  PRIVATE PkgConfig::httplib)
cupola_strict(cupola_console)

add_executable(cupola
  cupola/check.cpp
  cupola/command_line.cpp
  cupola/doctor.cpp
  cupola/export.cpp
  cupola/failure.cpp
  cupola/import.cpp
  cupola/keygen.cpp
  cupola/launch.cpp
  cupola/launching/child.cpp
  cupola/launching/launcher.cpp
  cupola/launching/leash.cpp
  cupola/launching/ssh.cpp
  cupola/main.cpp
  cupola/preview.cpp
  cupola/probe.cpp
  cupola/render.cpp
  cupola/run.cpp
  cupola/signals.cpp
  cupola/site.cpp
  cupola/status.cpp
  cupola/stop.cpp
  cupola/visiting.cpp)
target_compile_definitions(cupola PRIVATE CUPOLA_VERSION="${PROJECT_VERSION}")
target_link_libraries(cupola PRIVATE cupola_console CLI11::CLI11)
cupola_strict(cupola)
cupola_precompile(cupola <spdlog/spdlog.h>)

add_executable(cupola-example-host examples/cigi_host.cpp)
target_link_libraries(cupola-example-host PRIVATE cupola::runtime)
cupola_strict(cupola-example-host)
