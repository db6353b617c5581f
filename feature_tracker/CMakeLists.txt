haltere_folder_library(
  PUBLIC haltere_core haltere_geometry
  PRIVATE fmt::fmt hwy::hwy opencv::core opencv::video)
