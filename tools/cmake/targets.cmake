# Compiles each directory's sources as one, since most of the time goes into other people's headers.
# So their private names must differ. tools/lint reads each alone, and finds a missing #include.
function(cupola_unite target)
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources EXCLUDE REGEX "^/")
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH directory)
    string(MAKE_C_IDENTIFIER "in_${directory}" group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${CUPOLA_UNITY} UNITY_BUILD_MODE GROUP)
  # GCC takes an included source for a header, whose private types could differ between its users.
  target_compile_options(${target} PRIVATE
    $<$<AND:$<BOOL:${CUPOLA_UNITY}>,$<CXX_COMPILER_ID:GNU>>:-Wno-subobject-linkage>)
endfunction()

# The warnings and sanitizers that every target of the project is built with.
function(cupola_strict target)
  cmake_language(EVAL CODE "cmake_language(DEFER CALL cupola_unite ${target})")
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wconversion -Wshadow -Wpedantic $<$<BOOL:${CUPOLA_WERROR}>:-Werror>)
  if(CUPOLA_SANITIZE)
    target_compile_options(${target} PRIVATE
      -fsanitize=${CUPOLA_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
    target_link_options(${target} PUBLIC -fsanitize=${CUPOLA_SANITIZE})
  endif()
endfunction()

# For code that goes into a shared library. Nothing is to replace its functions, so they can still be
# inlined.
function(cupola_library target)
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_compile_options(${target} PRIVATE -fno-semantic-interposition)
  cupola_strict(${target})
endfunction()

# The library cupola::<name>. It is shared, so that its users need none of its dependencies' headers.
# Other modules see its include/ and never its src/.
function(cupola_module name)
  add_library(cupola_${name} SHARED ${ARGN})
  add_library(cupola::${name} ALIAS cupola_${name})
  target_include_directories(cupola_${name}
    PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> PRIVATE src)
  target_compile_features(cupola_${name} PUBLIC cxx_std_20)
  set_target_properties(cupola_${name} PROPERTIES EXPORT_NAME ${name}
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
  target_link_options(cupola_${name} PRIVATE LINKER:-Bsymbolic-functions)
  cupola_library(cupola_${name})
endfunction()

# Generates `output`, which defines `std::string_view <space>::<function>(std::string_view name)`:
# the text of each given file by its name, and empty for any other name.
function(cupola_embed output space function)
  set(script ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/embed.cmake)
  add_custom_command(
    OUTPUT ${output}
    COMMAND ${CMAKE_COMMAND} -DOUTPUT=${output} -DSPACE=${space} -DFUNCTION=${function}
            "-DFILES=${ARGN}" -P ${script}
    DEPENDS ${script} ${ARGN}
    VERBATIM)
endfunction()
