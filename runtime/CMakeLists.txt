# The demo and the stars are built in, so that the program needs no file beside it.
set(built_in ${CMAKE_CURRENT_BINARY_DIR}/built_in.cpp)
set(built_in_files ${PROJECT_SOURCE_DIR}/configs/scenes/approach.toml)
if(CUPOLA_STAR_CATALOGUE)
  list(APPEND built_in_files ${CUPOLA_STAR_CATALOGUE})
endif()
cupola_embed(${built_in} cupola::runtime built_in_file ${built_in_files})
set_source_files_properties(${built_in} PROPERTIES COMPILE_OPTIONS -Wno-overlength-strings)

cupola_module(runtime
  ${built_in}
  src/airfield/runway.cpp
  src/application/embedding.cpp
  src/application/gl_state.cpp
  src/application/guest_pass.cpp
  src/application/step.cpp
  src/assets/airliner.cpp
  src/assets/import_animation.cpp
  src/assets/import_error.cpp
  src/assets/import_material.cpp
  src/assets/import_model.cpp
  src/assets/isolation.cpp
  src/assets/load_model.cpp
  src/assets/markers.cpp
  src/assets/posing.cpp
  src/assets/shapes.cpp
  src/city/buildings.cpp
  src/city/city.cpp
  src/content/bundle.cpp
  src/content/content.cpp
  src/content/watcher.cpp
  src/earth/earth.cpp
  src/earth/heavens.cpp
  src/earth/moment.cpp
  src/earth/stars.cpp
  src/headset/headset_thread.cpp
  src/headset/locomotion.cpp
  src/headset/wearers_view.cpp
  src/host/cigi_answers.cpp
  src/host/cigi_link.cpp
  src/host/cigi_weather.cpp
  src/host/cigi_world.cpp
  src/host/head_tracker.cpp
  src/host/hosts.cpp
  src/host/smoothing.cpp
  src/host/traffic.cpp
  src/host/watch.cpp
  src/media/footage.cpp
  src/media/lettering.cpp
  src/media/mixer.cpp
  src/media/placing.cpp
  src/media/reel.cpp
  src/media/speaker.cpp
  src/media/without_ffmpeg.cpp
  src/node/chronicle.cpp
  src/node/director.cpp
  src/node/governor.cpp
  src/node/liaison.cpp
  src/node/loader.cpp
  src/node/node.cpp
  src/node/note.cpp
  src/node/offline.cpp
  src/node/pacer.cpp
  src/node/scenery.cpp
  src/node/slow_watch.cpp
  src/node/stage.cpp
  src/node/statistics.cpp
  src/node/stopwatch.cpp
  src/node/trace.cpp
  src/query/bvh.cpp
  src/query/queries.cpp
  src/recording/format.cpp
  src/recording/player.cpp
  src/recording/recorder.cpp
  src/recording/recording.cpp
  src/render/actor_pass.cpp
  src/render/blended_pass.cpp
  src/render/culler.cpp
  src/render/depth_pyramid.cpp
  src/render/detail.cpp
  src/render/gpu_materials.cpp
  src/render/gpu_meshes.cpp
  src/render/layer_pass.cpp
  src/render/light_point_pass.cpp
  src/render/lighting.cpp
  src/render/object_table.cpp
  src/render/particle_pass.cpp
  src/render/profiler.cpp
  src/render/renderer.cpp
  src/render/star_pass.cpp
  src/render/terrain_pass.cpp
  src/render/textures.cpp
  src/scene/bare_model.cpp
  src/scene/cues_reader.cpp
  src/scene/fixtures_reader.cpp
  src/scene/hosts_reader.cpp
  src/scene/layers_reader.cpp
  src/scene/model_reader.cpp
  src/scene/reading.cpp
  src/scene/scene_reader.cpp
  src/scene/surroundings_reader.cpp
  src/show/changes.cpp
  src/show/desk.cpp
  src/show/timeline.cpp
  src/sim/flight.cpp
  src/sim/particles.cpp
  src/sim/path.cpp
  src/sim/simulation.cpp
  src/site/installation.cpp
  src/site/site.cpp
  src/sky/atmosphere.cpp
  src/sky/daylight.cpp
  src/state/actors_delta.cpp
  src/state/delta.cpp
  src/state/state.cpp
  src/terrain/dataset.cpp
  src/terrain/landscape.cpp
  src/terrain/noise.cpp
  src/terrain/patch.cpp
  src/terrain/quadtree.cpp
  src/terrain/rasters.cpp
  src/terrain/terrain.cpp)
target_link_libraries(cupola_runtime
  PUBLIC cupola::display cupola::net
  PRIVATE assimp::assimp meshoptimizer::meshoptimizer GLEW::GLEW OpenGL::OpenGL spdlog::spdlog
          nlohmann_json::nlohmann_json PkgConfig::xxhash PkgConfig::erfa PkgConfig::geographiclib
          PkgConfig::raqm ${CMAKE_DL_LIBS})
set(facts CUPOLA_VERSION="${PROJECT_VERSION}")
foreach(feature GDAL FFMPEG CERES)
  list(APPEND facts CUPOLA_HAS_${feature}=$<BOOL:${CUPOLA_${feature}}>)
endforeach()
set_source_files_properties(src/site/installation.cpp PROPERTIES
  COMPILE_DEFINITIONS "${facts}")

# GDAL is opened when a scene first needs it, by the name that the linker would have recorded.
if(CUPOLA_GDAL)
  file(REAL_PATH ${gdal_LINK_LIBRARIES} gdal_file)
  string(REGEX MATCH "libgdal\\.so\\.[0-9]+" gdal_name ${gdal_file})
  set_source_files_properties(src/terrain/dataset.cpp PROPERTIES
    COMPILE_DEFINITIONS CUPOLA_GDAL_LIBRARY="${gdal_name}")
  target_include_directories(cupola_runtime SYSTEM PRIVATE ${gdal_INCLUDE_DIRS})
endif()

# So is FFmpeg.
if(CUPOLA_FFMPEG)
  target_sources(cupola_runtime PRIVATE src/media/ffmpeg.cpp src/media/film.cpp
    src/media/film_writer.cpp src/media/sound_device.cpp src/media/sound_track.cpp)
  set_source_files_properties(src/media/without_ffmpeg.cpp PROPERTIES
    COMPILE_DEFINITIONS CUPOLA_FFMPEG)
  target_include_directories(cupola_runtime SYSTEM PRIVATE ${ffmpeg_INCLUDE_DIRS})
  target_link_libraries(cupola_runtime PRIVATE asound)
endif()
