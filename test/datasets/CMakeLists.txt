haltere_find_opencv(imgcodecs)
haltere_folder_test(haltere_datasets deflate::deflate hwy::hwy
  opencv::core opencv::imgcodecs opencv::imgproc)
