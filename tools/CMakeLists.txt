add_executable(cupola
  cupola/check.cpp
  cupola/command_line.cpp
  cupola/export.cpp
  cupola/failure.cpp
  cupola/import.cpp
  cupola/launcher.cpp
  cupola/main.cpp
  cupola/preview.cpp
  cupola/probe.cpp
  cupola/run.cpp
  cupola/signals.cpp)
target_compile_definitions(cupola PRIVATE CUPOLA_VERSION="${PROJECT_VERSION}")
target_link_libraries(cupola PRIVATE
  cupola::runtime CLI11::CLI11 spdlog::spdlog nlohmann_json::nlohmann_json)
cupola_strict(cupola)
