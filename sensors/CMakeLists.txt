haltere_folder_library(PUBLIC haltere_core haltere_factors PRIVATE fmt::fmt)
