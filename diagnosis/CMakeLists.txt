haltere_folder_library(
  PUBLIC haltere_datasets haltere_sensors
  PRIVATE haltere_feature_tracker haltere_geometry haltere_initialization fmt::fmt geographic::geographic)
