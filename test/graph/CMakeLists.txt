haltere_folder_test(haltere_graph hwy::hwy)
