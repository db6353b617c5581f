haltere_folder_library(PUBLIC haltere_core PRIVATE fmt::fmt yaml-cpp::yaml-cpp)
target_link_libraries(haltere_datasets PRIVATE deflate::deflate hwy::hwy JPEG::JPEG PNG::PNG
  zip::zip ZLIB::ZLIB)
