# libFuzzer targets for the parsers. They link only in the preset `fuzz`: see scripts/fuzz.sh.
file(GLOB sources CONFIGURE_DEPENDS *_fuzzer.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  add_executable(${name} EXCLUDE_FROM_ALL ${source})
  target_link_libraries(${name} PRIVATE haltere_datasets deflate::deflate)
  target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/test)
  haltere_set_warnings(${name})
endforeach()

# The reader alone, since all of apps/ takes long to build with the fuzzer's instrumentation.
target_sources(screening_fuzzer PRIVATE ${PROJECT_SOURCE_DIR}/apps/run/screening_file.cpp)
target_include_directories(screening_fuzzer PRIVATE
  $<TARGET_PROPERTY:haltere_apps,INCLUDE_DIRECTORIES>)
