haltere_folder_library(
  PUBLIC haltere_core haltere_feature_tracker haltere_geometry
  PRIVATE Ceres::ceres glog::glog)
