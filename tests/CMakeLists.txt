find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
find_package(benchmark REQUIRED)
include(GoogleTest)

# Tests spend their time in the product, and take much longer to compile when fully optimised.
add_compile_options($<$<CONFIG:Release>:-O1>)

# Not sanitized, since other people's programs load it too.
add_library(no_unloading MODULE support/no_unloading.cpp)

# Apart from the rest, so that the network's tests can be built without the other modules.
add_library(test_basics STATIC support/process.cpp support/sanitizers.cpp support/scratch.cpp)
target_include_directories(test_basics PUBLIC .)
target_compile_definitions(test_basics PUBLIC
  CUPOLA_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  CUPOLA_PROGRAM="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/cupola")
target_link_libraries(test_basics PUBLIC GTest::gmock fmt::fmt nlohmann_json::nlohmann_json)
target_compile_definitions(test_basics PRIVATE CUPOLA_NO_UNLOADING="$<TARGET_FILE:no_unloading>")
add_dependencies(test_basics no_unloading)
cupola_strict(test_basics)

add_library(test_support STATIC
  support/films.cpp
  support/gltf.cpp
  support/monado.cpp
  support/network.cpp
  support/packets.cpp
  support/pictures.cpp
  support/reference_optics.cpp
  support/troupe.cpp
  support/x_server.cpp)
target_link_libraries(test_support PUBLIC test_basics cupola::display X11::X11)
cupola_strict(test_support)

add_subdirectory(fuzz)

set(limit_s 600)
if(CUPOLA_SANITIZE)
  set(limit_s 1800)
endif()

# The program <name>_tests, whose tests carry the label <name>. A module's tests see its src/.
function(cupola_tests name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "ALONE" "" "SOURCES;LIBRARIES")
  add_executable(${name}_tests ${arg_SOURCES})
  target_include_directories(${name}_tests PRIVATE ${PROJECT_SOURCE_DIR}/${name}/src)
  target_link_libraries(${name}_tests PRIVATE
    $<IF:$<STREQUAL:${name},net>,test_basics,test_support> GTest::gtest_main ${arg_LIBRARIES})
  cupola_strict(${name}_tests)
  gtest_discover_tests(${name}_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
    PROPERTIES LABELS ${name} TIMEOUT ${limit_s} RUN_SERIAL ${arg_ALONE} ENVIRONMENT "RC_PARAMS=seed=1")
endfunction()

cupola_tests(display
  SOURCES
    display/blend_test.cpp
    display/check_test.cpp
    display/colour_test.cpp
    display/controls_test.cpp
    display/damage_test.cpp
    display/files_test.cpp
    display/geometry_test.cpp
    display/import_test.cpp
    display/mpcdi_test.cpp
    display/planner_test.cpp
    display/preview_test.cpp
    display/probe_test.cpp
    display/rig_test.cpp
    display/stereo_test.cpp
    display/swap_group_test.cpp
    display/warp_test.cpp
  LIBRARIES rapidcheck test_readers GLEW::GLEW OpenGL::OpenGL)

cupola_tests(net
  SOURCES
    net/cluster_test.cpp
    net/lock_test.cpp
    net/simulation.cpp
    net/store_test.cpp
    net/trust_test.cpp
    net/wire_test.cpp
  LIBRARIES test_wire rapidcheck spdlog::spdlog)

cupola_tests(runtime
  SOURCES
    runtime/animation_test.cpp
    runtime/bundle_test.cpp
    runtime/city_test.cpp
    runtime/culling_test.cpp
    runtime/earth_test.cpp
    runtime/lights_test.cpp
    runtime/material_test.cpp
    runtime/model_test.cpp
    runtime/motion_test.cpp
    runtime/omnidirectional_test.cpp
    runtime/placement_test.cpp
    runtime/scene_test.cpp
    runtime/state_test.cpp
    runtime/terrain_test.cpp
    runtime/weather_test.cpp
  LIBRARIES cupola::runtime rapidcheck GLEW::GLEW OpenGL::OpenGL)

cupola_tests(end_to_end
  SOURCES
    end_to_end/cluster_test.cpp
    end_to_end/configs_test.cpp
    end_to_end/errors_test.cpp
    end_to_end/seams_test.cpp
    end_to_end/window_test.cpp)

cupola_tests(hosts
  SOURCES
    hosts/cigi_world_test.cpp
    hosts/codecs_test.cpp
    hosts/damage_test.cpp
    hosts/motion_test.cpp
    hosts/recording_test.cpp
    hosts/show_test.cpp
  LIBRARIES test_targets)
add_dependencies(hosts_tests cupola cupola-example-host)

# A node that another test starves of the processor is taken for dead.
cupola_tests(cluster ALONE
  SOURCES cluster/content_test.cpp cluster/faults_test.cpp cluster/launch_test.cpp)

cupola_tests(show
  SOURCES
    show/alignment_test.cpp
    show/cues_test.cpp
    show/layers_test.cpp
    show/render_test.cpp
    show/sky_test.cpp
    show/timing_test.cpp
  LIBRARIES cupola::runtime)
target_include_directories(show_tests PRIVATE ${PROJECT_SOURCE_DIR}/runtime/src)
add_dependencies(show_tests cupola)

cupola_tests(console ALONE
  SOURCES console/api_test.cpp console/page_test.cpp console/playback_test.cpp console/web.cpp
  LIBRARIES PkgConfig::httplib)
add_dependencies(console_tests cupola)

cupola_tests(library
  SOURCES
    library/drawing_test.cpp
    library/programs_test.cpp
    library/schema_test.cpp
    library/update_test.cpp
  LIBRARIES cupola::runtime GLEW::GLEW OpenGL::OpenGL)
add_dependencies(library_tests cupola_installables
  cupola-example-flock cupola-example-minimal cupola-example-volume)
# A test builds it against an installed tree. This is for the warnings and the linter.
add_library(consumer OBJECT library/consumer/consumer.cpp)
target_link_libraries(consumer PRIVATE cupola::runtime)
cupola_strict(consumer)

add_library(xr_faults MODULE headset/faults.cpp)
cupola_strict(xr_faults)
cupola_tests(headset ALONE SOURCES headset/headset_test.cpp LIBRARIES cupola::runtime)
target_compile_definitions(headset_tests PRIVATE CUPOLA_XR_FAULTS="$<TARGET_FILE:xr_faults>")
add_dependencies(headset_tests cupola cupola-example-minimal xr_faults)

# These read real files from ../shared/data, and are skipped without them.
cupola_tests(corpus SOURCES corpus/calibrations_test.cpp corpus/captures_test.cpp
  corpus/gltf_samples_test.cpp
  corpus/world_test.cpp LIBRARIES cupola::runtime)

add_executable(cupola_bench bench/cluster_bench.cpp bench/headset_bench.cpp bench/host_bench.cpp
  bench/planner_bench.cpp bench/world_bench.cpp)
target_link_libraries(cupola_bench PRIVATE cupola::runtime test_support benchmark::benchmark_main)
cupola_strict(cupola_bench)

add_executable(cupola_speed speed/contest.cpp speed/drawing.cpp speed/flight.cpp speed/main.cpp
  speed/network.cpp speed/shows.cpp)
target_include_directories(cupola_speed PRIVATE ${PROJECT_SOURCE_DIR}/net/src)
target_link_libraries(cupola_speed PRIVATE cupola::runtime spdlog::spdlog test_support)
cupola_strict(cupola_speed)
add_dependencies(cupola_speed cupola)
pkg_check_modules(osg QUIET IMPORTED_TARGET openscenegraph-osgViewer)
if(osg_FOUND)
  target_sources(cupola_speed PRIVATE speed/peer.cpp)
  target_compile_definitions(cupola_speed PRIVATE CUPOLA_PEER)
  target_link_libraries(cupola_speed PRIVATE PkgConfig::osg cupola::shaders OpenGL::OpenGL)
endif()
