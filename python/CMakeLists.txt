# The packages are laid out in this build folder, so that PYTHONPATH=build/python imports them.
function(haltere_stage_package package)
  file(GLOB names CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
    ${package}/*.py ${package}/*.pyi ${package}/py.typed)
  foreach(name IN LISTS names)
    configure_file(${name} ${name} COPYONLY)
  endforeach()
endfunction()

haltere_stage_package(_haltere_tools)
if(NOT HALTERE_BUILD_PYTHON)
  return()
endif()
haltere_stage_package(haltere)
file(CONFIGURE OUTPUT haltere/apt_line.txt CONTENT "@haltere_apt_line@" @ONLY)
file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/haltere/_bin)
file(CREATE_LINK ${PROJECT_BINARY_DIR}/haltere ${CMAKE_CURRENT_BINARY_DIR}/haltere/_bin/haltere SYMBOLIC)

haltere_find_package(Python 3.10 COMPONENTS Interpreter Development.Module)
haltere_stop_if_missing(python3-dev)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS bindings/*.cpp)
nanobind_add_module(haltere_python NB_STATIC NB_SUPPRESS_WARNINGS NOMINSIZE ${sources})
set_target_properties(nanobind-static PROPERTIES UNITY_BUILD OFF)
target_link_libraries(haltere_python PRIVATE haltere_apps)
target_link_options(haltere_python PRIVATE LINKER:--exclude-libs,ALL)
target_compile_definitions(haltere_python PRIVATE HALTERE_VERSION="${PROJECT_VERSION}")
set_target_properties(haltere_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY haltere)
haltere_set_warnings(haltere_python)

if(SKBUILD)
  install(TARGETS haltere_python DESTINATION haltere)
  install(TARGETS haltere DESTINATION haltere/_bin)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/haltere/apt_line.txt DESTINATION haltere)
endif()
