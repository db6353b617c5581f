haltere_folder_test(haltere_apps nlohmann_json::nlohmann_json opencv::core opencv::imgcodecs)
target_compile_definitions(apps_test PRIVATE HALTERE_PROGRAM="$<TARGET_FILE:haltere>")
add_dependencies(apps_test haltere)
