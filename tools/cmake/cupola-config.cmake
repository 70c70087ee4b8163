# For find_package(cupola): the targets cupola::runtime, cupola::program, cupola::display and
# cupola::net. They are shared libraries, whose headers need only GLM.
include(CMakeFindDependencyMacro)
find_dependency(glm)
include(${CMAKE_CURRENT_LIST_DIR}/cupola-targets.cmake)
