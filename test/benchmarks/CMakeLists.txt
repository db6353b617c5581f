# Not built by default: cmake --build build --target haltere_benchmarks
find_package(benchmark REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(haltere_benchmarks EXCLUDE_FROM_ALL ${sources})
target_link_libraries(haltere_benchmarks PRIVATE
  haltere_estimator haltere_evaluation haltere_simulator benchmark::benchmark_main)
target_include_directories(haltere_benchmarks PRIVATE ${PROJECT_SOURCE_DIR}/test)
haltere_set_warnings(haltere_benchmarks)
