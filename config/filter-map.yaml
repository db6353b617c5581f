# The filter, updating against a coloured map of its own converged landmarks.
backend: filter
map:
  own_landmarks: true
