haltere_folder_library(PUBLIC haltere_estimator PRIVATE haltere_geometry fmt::fmt glog::glog)
