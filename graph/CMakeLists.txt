haltere_folder_library(PUBLIC haltere_core PRIVATE Ceres::ceres fmt::fmt glog::glog hwy::hwy)
