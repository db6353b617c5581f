function(haltere_set_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wno-missing-field-initializers)
  # g++ 12 sees an overlap in every "text" + std::string.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
endfunction()

# Highway compiles a kernel file once per instruction set by having it include itself.
function(haltere_keep_out_of_unity_build)
  foreach(source IN LISTS ARGN)
    file(STRINGS ${source} includes_itself REGEX "hwy/foreach_target.h")
    if(includes_itself)
      set_source_files_properties(${source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
    endif()
  endforeach()
endfunction()

# Makes the current folder the library haltere_<folder>; the arguments are what it links.
# Its headers are reachable as "haltere/<folder>/..." from the targets that link it, and no others.
function(haltere_folder_library)
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/apps/cli/[^/]*$")
  add_library(haltere_${folder} STATIC ${sources})
  haltere_keep_out_of_unity_build(${sources})
  set(include_root ${CMAKE_CURRENT_BINARY_DIR}/include)
  file(MAKE_DIRECTORY ${include_root}/haltere)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${include_root}/haltere/${folder} SYMBOLIC)
  target_include_directories(haltere_${folder} PUBLIC $<BUILD_INTERFACE:${include_root}>)
  target_link_libraries(haltere_${folder} ${ARGN})
  haltere_set_warnings(haltere_${folder})
endfunction()
