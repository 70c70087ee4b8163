cupola_module(display
  src/files/errors.cpp
  src/files/files.cpp
  src/files/image.cpp
  src/files/toml_reader.cpp
  src/geometry/blend.cpp
  src/geometry/frustum.cpp
  src/geometry/optics.cpp
  src/geometry/pose.cpp
  src/geometry/ray_map.cpp
  src/geometry/screen.cpp
  src/gl/gl.cpp
  src/gl/output.cpp
  src/gl/probe.cpp
  src/gl/tile_target.cpp
  src/gl/warp_pass.cpp
  src/planning/fit.cpp
  src/planning/layout.cpp
  src/planning/survey.cpp
  src/planning/tile_planner.cpp
  src/preview/audience_view.cpp
  src/preview/focus.cpp
  src/preview/preview.cpp
  src/rig/rig.cpp
  src/rig/rig_check.cpp
  src/rig/rig_reader.cpp
  src/window/controls.cpp
  src/window/glfw.cpp
  src/window/headless_context.cpp
  src/window/input.cpp
  src/window/windows.cpp)
target_link_libraries(cupola_display
  PUBLIC glm::glm
  PRIVATE cupola::shaders GLEW::GLEW OpenGL::OpenGL OpenGL::EGL glfw PNG::PNG spdlog::spdlog
          tomlplusplus::tomlplusplus PkgConfig::stb PkgConfig::xxhash)
