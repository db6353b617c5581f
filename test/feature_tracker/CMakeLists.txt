haltere_folder_test(haltere_feature_tracker haltere_datasets hwy::hwy opencv::core opencv::imgproc)
