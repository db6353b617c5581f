haltere_folder_library(
  PUBLIC haltere_datasets
  PRIVATE haltere_feature_tracker haltere_geometry haltere_initialization fmt::fmt)
