function(haltere_set_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wno-missing-field-initializers)
endfunction()

# Makes the current folder the library haltere_<folder>; the arguments are what it links.
# Its headers are reachable as "haltere/<folder>/..." from the targets that link it, and no others.
function(haltere_folder_library)
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_library(haltere_${folder} STATIC ${sources})
  set(include_root ${CMAKE_CURRENT_BINARY_DIR}/include)
  file(MAKE_DIRECTORY ${include_root}/haltere)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${include_root}/haltere/${folder} SYMBOLIC)
  target_include_directories(haltere_${folder} PUBLIC $<BUILD_INTERFACE:${include_root}>)
  target_link_libraries(haltere_${folder} ${ARGN})
  haltere_set_warnings(haltere_${folder})
endfunction()
