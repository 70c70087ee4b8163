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
cupola_library(cupola_console)

cupola_module(program
  cupola/check.cpp
  cupola/command_line.cpp
  cupola/describe.cpp
  cupola/doctor.cpp
  cupola/export.cpp
  cupola/failure.cpp
  cupola/import.cpp
  cupola/init.cpp
  cupola/keygen.cpp
  cupola/launch.cpp
  cupola/launching/child.cpp
  cupola/launching/launcher.cpp
  cupola/launching/leash.cpp
  cupola/launching/ssh.cpp
  cupola/option_groups.cpp
  cupola/preview.cpp
  cupola/probe.cpp
  cupola/program.cpp
  cupola/render.cpp
  cupola/run.cpp
  cupola/signals.cpp
  cupola/status.cpp
  cupola/stop.cpp
  cupola/visiting.cpp)
target_link_libraries(cupola_program PUBLIC cupola::runtime PRIVATE cupola_console CLI11::CLI11)

add_executable(cupola cupola/main.cpp)
target_link_libraries(cupola PRIVATE cupola::program)
cupola_strict(cupola)

if(PROJECT_IS_TOP_LEVEL)
  add_subdirectory(examples)
endif()
