haltere_folder_library(
  PUBLIC haltere_datasets haltere_geometry
  PRIVATE fmt::fmt nlohmann_json::nlohmann_json)

# Compiles the given files of report/page/ in, joined, as the string literal in <name>.inc.
function(haltere_embed_page_files name)
  set(joined "")
  foreach(file IN LISTS ARGN)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS report/page/${file})
    file(READ report/page/${file} text)
    string(APPEND joined "${text}")
  endforeach()
  file(CONFIGURE OUTPUT generated/${name}.inc CONTENT "R\"page(@joined@)page\"\n" @ONLY)
endfunction()
haltere_embed_page_files(page_html page.html)
haltere_embed_page_files(page_style page.css)
haltere_embed_page_files(page_script drawing.js chart.js orbit_view.js frames.js sections.js)
target_include_directories(haltere_evaluation PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
