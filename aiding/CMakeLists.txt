haltere_folder_library(PUBLIC haltere_estimator PRIVATE Ceres::ceres fmt::fmt geographic::geographic)
