haltere_folder_test(haltere_datasets deflate::deflate hwy::hwy rapidcheck
  opencv::core opencv::imgcodecs opencv::imgproc)
