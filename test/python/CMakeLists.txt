if(NOT HALTERE_BUILD_PYTHON)
  return()
endif()
find_package(Python REQUIRED COMPONENTS Interpreter)

# A file whose tests were all skipped is reported as skipped.
file(GLOB files CONFIGURE_DEPENDS test_*.py)
foreach(file IN LISTS files)
  cmake_path(GET file STEM name)
  add_test(NAME Python.${name} COMMAND ${Python_EXECUTABLE} -B -m pytest ${file}
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(Python.${name} PROPERTIES
    COST 50
    ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python
    SKIP_REGULAR_EXPRESSION "= [0-9]+ skipped in")
endforeach()
