# Haltere::haltere: one shared library that shows the headers below and hides all else.

# What is listed here, and in exported_symbols.map, is a promise to users.
set(haltere_public_headers
  config/load_options.h
  datasets/place_file.h
  datasets/player.h
  estimator/auto_diff.h
  estimator/custom_factor.h
  estimator/odometry.h
  estimator/options.h
  factors/user_factor.h
  # The types that those take and return.
  core/calibration.h
  core/camera_model.h
  core/eigen_types.h
  core/errors.h
  core/estimate.h
  core/health.h
  core/image.h
  core/measurements.h
  core/observation_record.h
  core/place_map.h
  core/point_cloud.h
  core/pose.h
  core/so3.h
  core/state.h
  core/time.h
  core/timed_warning.h)

set(haltere_public_root ${PROJECT_BINARY_DIR}/public_include)
foreach(header IN LISTS haltere_public_headers)
  configure_file(${header} ${haltere_public_root}/haltere/${header} COPYONLY)
endforeach()
configure_file(cmake/version.h.in ${haltere_public_root}/haltere/version.h)

add_library(haltere_library SHARED)
add_library(Haltere::haltere ALIAS haltere_library)
foreach(folder core graph geometry rig feature_tracker factors sensors initialization places estimator datasets simulator config)
  target_sources(haltere_library PRIVATE $<TARGET_OBJECTS:haltere_${folder}>)
endforeach()
target_link_libraries(haltere_library PUBLIC Eigen3::Eigen PRIVATE haltere_config)
target_include_directories(haltere_library INTERFACE $<BUILD_INTERFACE:${haltere_public_root}>)
target_compile_definitions(haltere_library INTERFACE EIGEN_MAX_STATIC_ALIGN_BYTES=16)
target_compile_features(haltere_library INTERFACE cxx_std_20)

set(haltere_symbols ${CMAKE_CURRENT_LIST_DIR}/exported_symbols.map)
target_link_options(haltere_library PRIVATE LINKER:--version-script=${haltere_symbols},--gc-sections)
# Sources stay compatible in every release, binaries within a minor version.
set_target_properties(haltere_library PROPERTIES
  OUTPUT_NAME haltere
  EXPORT_NAME haltere
  VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
  LINK_DEPENDS ${haltere_symbols})
