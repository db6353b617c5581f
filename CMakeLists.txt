cmake_minimum_required(VERSION 3.25)
project(Haltere VERSION 0.1.0 DESCRIPTION "Visual-inertial odometry" LANGUAGES CXX)

option(HALTERE_BUILD_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
# The same objects serve the program, the shared library and the Python module.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>)

include(cmake/dependencies.cmake)
include(cmake/folder_targets.cmake)

foreach(folder core feature_tracker factors initialization estimator datasets evaluation config apps)
  add_subdirectory(${folder})
endforeach()

if(HALTERE_BUILD_TESTS)
  enable_testing()
  add_subdirectory(test)
endif()
