cmake_minimum_required(VERSION 3.22)
# Some builds of Ceres look for their own dependencies with the C compiler.
project(Haltere VERSION 1.2.0 DESCRIPTION "Visual-inertial odometry" LANGUAGES C CXX)

option(HALTERE_BUILD_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(HALTERE_BUILD_PYTHON "Build the Python module; needs nanobind" OFF)
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
elseif(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  # Unoptimized Eigen is too slow to use, and a project that names no build type did not ask for it.
  add_compile_options(-O3 -DNDEBUG)
endif()
# Compiling several files as one parses Eigen once for all of them.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 16)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
# The same objects serve the program, the shared library and the Python module.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>)
# Nothing reads errno or the floating-point flags after arithmetic. No result changes.
add_compile_options(-fno-math-errno -fno-trapping-math)

include(cmake/dependencies.cmake)
include(cmake/folder_targets.cmake)

foreach(folder core graph geometry rig feature_tracker factors sensors initialization places estimator datasets simulator config)
  add_subdirectory(${folder})
endforeach()

# A project that fetches Haltere gets the library alone.
if(PROJECT_IS_TOP_LEVEL OR HALTERE_BUILD_TESTS)
  add_subdirectory(aiding)
  add_subdirectory(calibration)
  add_subdirectory(diagnosis)
  add_subdirectory(evaluation)
  add_subdirectory(apps)
  add_subdirectory(python)
endif()

# A wheel has install rules of its own.
if(NOT SKBUILD)
  include(cmake/public_library.cmake)
  include(cmake/install.cmake)
endif()

if(HALTERE_BUILD_TESTS)
  enable_testing()
  add_subdirectory(test)
  add_subdirectory(examples EXCLUDE_FROM_ALL)
endif()
