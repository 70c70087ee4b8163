cupola_module(display
  src/align/alignment.cpp
  src/align/rewrite.cpp
  src/align/solver.cpp
  src/files/archive.cpp
  src/files/element.cpp
  src/files/element_parsers.cpp
  src/files/errors.cpp
  src/files/file_scope.cpp
  src/files/files.cpp
  src/files/image.cpp
  src/files/source_file.cpp
  src/files/toml_reader.cpp
  src/formats/bourke.cpp
  src/formats/cube.cpp
  src/formats/domeprojection.cpp
  src/formats/mpcdi.cpp
  src/formats/mpcdi_view.cpp
  src/formats/mpcdi_writer.cpp
  src/formats/obj.cpp
  src/formats/pfm.cpp
  src/formats/scalable.cpp
  src/formats/sciss.cpp
  src/formats/warp_files.cpp
  src/geometry/blend.cpp
  src/geometry/frustum.cpp
  src/geometry/lens.cpp
  src/geometry/mesh_screen.cpp
  src/geometry/optics.cpp
  src/geometry/pose.cpp
  src/geometry/ray_map.cpp
  src/geometry/screen.cpp
  src/geometry/viewport.cpp
  src/geometry/warp.cpp
  src/gl/gl.cpp
  src/gl/lettering.cpp
  src/gl/output.cpp
  src/gl/pane_sheet.cpp
  src/gl/probe.cpp
  src/gl/tile_target.cpp
  src/gl/warp_pass.cpp
  src/import/calibrations.cpp
  src/import/draft.cpp
  src/import/flightgear.cpp
  src/import/import.cpp
  src/import/ndisplay.cpp
  src/import/sgct.cpp
  src/import/sgct_projection.cpp
  src/planning/fit.cpp
  src/planning/layout.cpp
  src/planning/survey.cpp
  src/planning/tile_planner.cpp
  src/preview/audience_view.cpp
  src/preview/coverage.cpp
  src/preview/focus.cpp
  src/preview/preview.cpp
  src/rig/optics_reader.cpp
  src/rig/output_reader.cpp
  src/rig/rig.cpp
  src/rig/rig_check.cpp
  src/rig/rig_reader.cpp
  src/rig/screen_reader.cpp
  src/rig/starter.cpp
  src/rig/viewport_reader.cpp
  src/window/controls.cpp
  src/window/glfw.cpp
  src/window/headless_context.cpp
  src/window/input.cpp
  src/window/swap_group.cpp
  src/window/windows.cpp
  src/xr/controllers.cpp
  src/xr/eye_target.cpp
  src/xr/headset.cpp
  src/xr/runtime.cpp)
target_link_libraries(cupola_display
  PUBLIC glm::glm
  PRIVATE cupola::shaders GLEW::GLEW OpenGL::OpenGL OpenGL::EGL glfw PNG::PNG spdlog::spdlog
          tomlplusplus::tomlplusplus PkgConfig::stb PkgConfig::xxhash PkgConfig::zip pugixml::pugixml
          nlohmann_json::nlohmann_json OpenXR::openxr_loader OpenGL::GLX X11::X11)

# Ceres's solver for small problems is all in headers, so nothing is linked.
if(CUPOLA_CERES)
  set_source_files_properties(src/align/solver.cpp PROPERTIES
    COMPILE_DEFINITIONS CUPOLA_CERES)
  target_include_directories(cupola_display SYSTEM PRIVATE ${CERES_INCLUDE_DIR} ${eigen_INCLUDE_DIRS})
endif()
