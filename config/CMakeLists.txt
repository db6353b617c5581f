haltere_folder_library(
  PUBLIC haltere_datasets haltere_estimator haltere_simulator
  PRIVATE fmt::fmt yaml-cpp::yaml-cpp)

# The presets are compiled in, so that the program needs no file beside it.
file(GLOB preset_files CONFIGURE_DEPENDS *.yaml)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${preset_files})
set(presets "")
foreach(preset_file IN LISTS preset_files)
  cmake_path(GET preset_file STEM name)
  file(READ ${preset_file} text)
  string(APPEND presets "{\"${name}\", R\"yaml(${text})yaml\"},\n")
endforeach()
file(CONFIGURE OUTPUT generated/preset_list.inc CONTENT "@presets@" @ONLY)
target_include_directories(haltere_config PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
