file(GLOB sources CONFIGURE_DEPENDS *.vert *.tesc *.geom *.frag *.comp *.glsl)
cupola_embed(${CMAKE_CURRENT_BINARY_DIR}/sources.cpp cupola::shaders source ${sources})
cupola_module(shaders ${CMAKE_CURRENT_BINARY_DIR}/sources.cpp)
