haltere_folder_library(PUBLIC haltere_core PRIVATE haltere_datasets fmt::fmt geographic::geographic)
