haltere_folder_test(haltere_feature_tracker haltere_datasets haltere_simulator hwy::hwy opencv::core opencv::imgproc)
