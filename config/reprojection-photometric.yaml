# The window with both reprojection and photometric factors. Needs images.
window:
  visual_factors: both
