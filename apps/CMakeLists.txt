haltere_folder_library(
  PUBLIC haltere_aiding haltere_calibration haltere_config haltere_diagnosis haltere_evaluation
  PRIVATE haltere_feature_tracker fmt::fmt nlohmann_json::nlohmann_json Threads::Threads)
target_compile_definitions(haltere_apps PRIVATE HALTERE_VERSION="${PROJECT_VERSION}")

# Flags are global, so cli/ stays out of the library, which the Python module links too.
file(GLOB sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(haltere ${sources})
target_link_libraries(haltere PRIVATE haltere_apps fmt::fmt gflags glog::glog opencv::core)
target_compile_definitions(haltere PRIVATE HALTERE_VERSION="${PROJECT_VERSION}")
set_target_properties(haltere PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
haltere_set_warnings(haltere)
