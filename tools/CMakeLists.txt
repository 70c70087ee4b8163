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
  cupola/run.cpp
  cupola/signals.cpp
  cupola/site.cpp
  cupola/status.cpp
  cupola/stop.cpp
  cupola/visiting.cpp)
target_compile_definitions(cupola PRIVATE CUPOLA_VERSION="${PROJECT_VERSION}")
target_link_libraries(cupola PRIVATE
  cupola::runtime CLI11::CLI11 spdlog::spdlog nlohmann_json::nlohmann_json)
cupola_strict(cupola)
cupola_precompile(cupola <spdlog/spdlog.h>)

add_executable(cupola-example-host examples/cigi_host.cpp)
target_link_libraries(cupola-example-host PRIVATE cupola::runtime)
cupola_strict(cupola-example-host)
