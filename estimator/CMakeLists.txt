haltere_folder_library(
  PUBLIC haltere_core haltere_feature_tracker haltere_initialization haltere_factors
         haltere_places haltere_sensors
  PRIVATE Ceres::ceres fmt::fmt glog::glog)
