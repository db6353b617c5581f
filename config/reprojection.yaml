# The window with reprojection factors alone, as by default.
window:
  visual_factors: reprojection
