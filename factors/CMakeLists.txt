haltere_folder_library(PUBLIC haltere_core haltere_geometry Ceres::ceres)
