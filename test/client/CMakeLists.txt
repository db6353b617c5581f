# Part of this build only so that the linter sees it.
add_subdirectory(project EXCLUDE_FROM_ALL)

add_test(NAME Installed.ServesTheExamplesAndAClientOfTheFirstRelease
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/installed_test.sh ${PROJECT_BINARY_DIR})
set_tests_properties(Installed.ServesTheExamplesAndAClientOfTheFirstRelease PROPERTIES
  COST 100
  ENVIRONMENT "CXX=${CMAKE_CXX_COMPILER};CXXFLAGS=${CMAKE_CXX_FLAGS}")
