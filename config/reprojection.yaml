# The window with reprojection factors alone, even where corners are scarce.
window:
  visual_factors: reprojection
  direct_points_when_scarce: false
