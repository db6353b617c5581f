# A small filter on few features, for small boards.
backend: filter
tracker:
  max_features: 80
filter:
  clones: 11
  landmarks: 30
