# What cmake --install gives, and the Debian package that cpack makes of it.
include(CMakePackageConfigHelpers)

set(modules display net runtime program)
list(TRANSFORM modules PREPEND cupola_ OUTPUT_VARIABLE libraries)
file(RELATIVE_PATH lib_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(${libraries} PROPERTIES INSTALL_RPATH $ORIGIN)
set_target_properties(cupola cupola-example-host PROPERTIES INSTALL_RPATH $ORIGIN/${lib_from_bin})
install(TARGETS cupola cupola-example-host)
install(TARGETS ${libraries} EXPORT cupola-targets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
# Only the modules themselves use gl.hpp, and it alone names GLEW.
install(DIRECTORY display/include/ net/include/ runtime/include/ tools/include/ TYPE INCLUDE
  PATTERN gl.hpp EXCLUDE)

set(for_cmake ${CMAKE_INSTALL_LIBDIR}/cmake/cupola)
install(EXPORT cupola-targets NAMESPACE cupola:: DESTINATION ${for_cmake})
write_basic_package_version_file(cupola-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES tools/cmake/cupola-config.cmake ${PROJECT_BINARY_DIR}/cupola-config-version.cmake
  DESTINATION ${for_cmake})

install(DIRECTORY configs tools/examples DESTINATION share/cupola)
install(FILES tools/systemd/cupola@.service DESTINATION lib/systemd/system)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md LICENSE TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)
# Code or data of these is inside the libraries, so their terms go along.
foreach(package libasio-dev libceres-dev libcli11-dev libeigen3-dev libglm-dev libtomlplusplus-dev
    nlohmann-json3-dev xplanet)
  install(FILES /usr/share/doc/${package}/copyright DESTINATION ${CMAKE_INSTALL_DOCDIR}/notices
    RENAME ${package} OPTIONAL)
endforeach()

add_custom_command(OUTPUT cupola.1 cupola.bash
  COMMAND cupola describe --as manual > cupola.1
  COMMAND cupola describe --as completion > cupola.bash
  DEPENDS cupola cupola_program)
add_custom_target(cupola_descriptions ALL DEPENDS cupola.1 cupola.bash)
install(FILES ${PROJECT_BINARY_DIR}/cupola.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_BINARY_DIR}/cupola.bash RENAME cupola
  DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
add_custom_target(cupola_installables DEPENDS cupola_descriptions cupola-example-host)

# dpkg-shlibdeps finds the libraries that are linked. These are needed in other ways.
set(depends fonts-dejavu-core libegl-mesa0 libgl1-mesa-dri libglm-dev libglx-mesa0)
set(recommends openssh-client)
foreach(feature gdal ffmpeg)
  string(TOUPPER CUPOLA_${feature} option)
  if(${option})
    # Debian names a library's package after its soname.
    foreach(library IN LISTS ${feature}_LINK_LIBRARIES)
      file(REAL_PATH ${library} file)
      if(file MATCHES "/(lib(gdal|av[a-z]+|sw[a-z]+))\\.so\\.([0-9]+)")
        list(APPEND depends ${CMAKE_MATCH_1}${CMAKE_MATCH_3})
      endif()
    endforeach()
  endif()
endforeach()
list(JOIN depends ", " CPACK_DEBIAN_PACKAGE_DEPENDS)
list(JOIN recommends ", " CPACK_DEBIAN_PACKAGE_RECOMMENDS)
set(CPACK_GENERATOR DEB)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_PACKAGE_CONTACT "The Cupola project" CACHE STRING "The package's maintainer")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Simulation runtime for domes, stereo and multi-projector displays")
set(CPACK_PACKAGE_DESCRIPTION "Cupola shows one simulated world, in step, on the nodes of a cluster.
This package has the program, the libraries, their headers and the manual.")
set(CPACK_STRIP_FILES ON)
include(CPack)
