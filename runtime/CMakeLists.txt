# The demo is built in, so that the program needs no file beside it.
set(built_in ${CMAKE_CURRENT_BINARY_DIR}/built_in.cpp)
cupola_embed(${built_in} cupola::runtime built_in_file ${PROJECT_SOURCE_DIR}/configs/scenes/demo.toml)

cupola_module(runtime
  ${built_in}
  src/assets/import_error.cpp
  src/assets/import_material.cpp
  src/assets/import_model.cpp
  src/assets/isolation.cpp
  src/assets/load_model.cpp
  src/assets/shapes.cpp
  src/city/buildings.cpp
  src/city/city.cpp
  src/content/bundle.cpp
  src/content/content.cpp
  src/content/watcher.cpp
  src/node/director.cpp
  src/node/loader.cpp
  src/node/node.cpp
  src/node/pacer.cpp
  src/node/scenery.cpp
  src/node/slow_watch.cpp
  src/node/stage.cpp
  src/node/statistics.cpp
  src/render/blended_pass.cpp
  src/render/culler.cpp
  src/render/depth_pyramid.cpp
  src/render/gpu_materials.cpp
  src/render/gpu_meshes.cpp
  src/render/object_table.cpp
  src/render/renderer.cpp
  src/scene/bare_model.cpp
  src/scene/scene_reader.cpp
  src/sim/flight.cpp
  src/sim/path.cpp
  src/sim/simulation.cpp
  src/state/delta.cpp
  src/state/state.cpp)
target_link_libraries(cupola_runtime
  PUBLIC cupola::display cupola::net
  PRIVATE assimp::assimp meshoptimizer::meshoptimizer GLEW::GLEW OpenGL::OpenGL spdlog::spdlog
          nlohmann_json::nlohmann_json PkgConfig::xxhash)
