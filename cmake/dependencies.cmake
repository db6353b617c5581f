find_package(Ceres 2.1 REQUIRED)
find_package(Eigen3 3.4 REQUIRED)
find_package(fmt REQUIRED)
find_package(glog REQUIRED)
find_package(hwy REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PNG REQUIRED)
find_package(Threads REQUIRED)
find_package(yaml-cpp REQUIRED)

# Debian ships OpenCV's CMake package only with all of its modules, so find the few we use.
find_path(HALTERE_OPENCV_INCLUDE_DIR opencv2/core.hpp PATH_SUFFIXES opencv4 REQUIRED)
function(haltere_find_opencv)
  foreach(module IN LISTS ARGN)
    find_library(HALTERE_OPENCV_${module} opencv_${module} REQUIRED)
    add_library(opencv::${module} UNKNOWN IMPORTED)
    set_target_properties(opencv::${module} PROPERTIES
      IMPORTED_LOCATION ${HALTERE_OPENCV_${module}}
      INTERFACE_INCLUDE_DIRECTORIES ${HALTERE_OPENCV_INCLUDE_DIR})
  endforeach()
endfunction()
haltere_find_opencv(core imgproc calib3d video)

# Debian 12's libdeflate has no CMake package.
find_path(HALTERE_DEFLATE_INCLUDE_DIR libdeflate.h REQUIRED)
find_library(HALTERE_DEFLATE_LIBRARY deflate REQUIRED)
add_library(deflate::deflate UNKNOWN IMPORTED)
set_target_properties(deflate::deflate PROPERTIES
  IMPORTED_LOCATION ${HALTERE_DEFLATE_LIBRARY}
  INTERFACE_INCLUDE_DIRECTORIES ${HALTERE_DEFLATE_INCLUDE_DIR})

# The kernels keep vectors in arrays, which the sizeless ones of SVE do not allow. NEON remains.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  set_property(TARGET hwy::hwy APPEND PROPERTY INTERFACE_COMPILE_DEFINITIONS
    "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
endif()
