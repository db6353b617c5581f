haltere_folder_library(PUBLIC haltere_core PRIVATE fmt::fmt hwy::hwy opencv::core opencv::video)
