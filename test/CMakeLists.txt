find_package(GTest REQUIRED)
include(GoogleTest)

# Makes the current folder the test program <folder>_test; the arguments are what it links.
function(haltere_folder_test)
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_executable(${folder}_test ${sources})
  target_link_libraries(${folder}_test PRIVATE ${ARGN} GTest::gmock GTest::gtest_main)
  target_include_directories(${folder}_test PRIVATE ${PROJECT_SOURCE_DIR}/test)
  target_compile_definitions(${folder}_test PRIVATE HALTERE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  # The heavy work is in the libraries, and test code compiles much faster this way.
  target_compile_options(${folder}_test PRIVATE -O1)
  haltere_set_warnings(${folder}_test)
  gtest_discover_tests(${folder}_test DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)
endfunction()

file(GLOB folder_lists CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(folder_list IN LISTS folder_lists)
  cmake_path(GET folder_list PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
