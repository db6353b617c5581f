haltere_folder_library(PUBLIC haltere_core Ceres::ceres)
