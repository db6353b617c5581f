# The window with photometric factors in place of reprojection factors. Needs images.
window:
  visual_factors: photometric
