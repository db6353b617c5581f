haltere_folder_library(PUBLIC haltere_core haltere_factors haltere_sensors PRIVATE fmt::fmt glog::glog)
