haltere_folder_library(PUBLIC Eigen3::Eigen PRIVATE fmt::fmt)
