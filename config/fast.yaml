# A small filter on few features, for small boards.
backend: filter
tracker:
  max_features: 55
filter:
  clones: 8
  landmarks: 20
