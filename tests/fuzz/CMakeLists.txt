# Every reader of a user's file, with a sample. The damage tests and the fuzz targets share them.
add_library(test_readers STATIC readers.cpp)
target_include_directories(test_readers PUBLIC .. ${PROJECT_SOURCE_DIR}/display/src)
target_link_libraries(test_readers PUBLIC cupola::display fmt::fmt)
cupola_strict(test_readers)

add_library(test_wire STATIC wire.cpp)
target_include_directories(test_wire PUBLIC .. ${PROJECT_SOURCE_DIR}/net/src)
target_link_libraries(test_wire PUBLIC cupola::net)
cupola_strict(test_wire)

# Compiled in every build, so that it cannot rot, but linked only with libFuzzer.
add_library(fuzz_entry OBJECT fuzz_entry.cpp)
target_link_libraries(fuzz_entry PUBLIC test_readers)
cupola_strict(fuzz_entry)
add_library(fuzz_wire_entry OBJECT wire_entry.cpp)
target_link_libraries(fuzz_wire_entry PUBLIC test_wire)
cupola_strict(fuzz_wire_entry)

if(CUPOLA_FUZZ)
  add_custom_target(fuzzers)
  foreach(reader rig sgct_json sgct_xml flightgear ndisplay domeprojection_index mpcdi_zip mpcdi_xml
          bourke obj pfm domeprojection_warp domeprojection_frustum scalable sciss cube image wire)
    add_executable(fuzz_${reader})
    if(reader STREQUAL "wire")
      target_link_libraries(fuzz_wire PRIVATE fuzz_wire_entry)
    else()
      target_link_libraries(fuzz_${reader} PRIVATE fuzz_entry)
    endif()
    target_link_options(fuzz_${reader} PRIVATE -fsanitize=fuzzer)
    add_dependencies(fuzzers fuzz_${reader})
  endforeach()
endif()
