haltere_folder_library(
  PUBLIC haltere_config haltere_diagnosis haltere_evaluation
  PRIVATE haltere_feature_tracker fmt::fmt nlohmann_json::nlohmann_json Threads::Threads)
target_compile_definitions(haltere_apps PRIVATE HALTERE_VERSION="${PROJECT_VERSION}")

add_executable(haltere main.cpp)
target_link_libraries(haltere PRIVATE haltere_apps glog::glog opencv::core)
set_target_properties(haltere PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
haltere_set_warnings(haltere)
