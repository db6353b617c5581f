haltere_folder_library(PUBLIC haltere_core haltere_geometry haltere_graph PRIVATE fmt::fmt glog::glog)
