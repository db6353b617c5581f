# What each part is worth on a rendered flight with a slightly wrong calibration. Needs no data.
#   haltere sweep config/sweeps/simulated.yaml --out DIR
sequences:
  flight:
    simulate:
      output: images
      duration_s: 20
      time_offset_s: 0.005
      calibration_error: {rotation_deg: 0.5, translation_m: 0.01}
variants:
  window: default
  no prior: {window.prior: false}
  # The invariant prior and the invariant error do the job of first-estimate Jacobians.
  plain prior: {window.invariant_prior: false}
  photometric: photometric
  both factors: reprojection-photometric
  5 keyframes: {window.keyframes: 5}
  10 keyframes: {window.keyframes: 10}
  40 keyframes: {window.keyframes: 40}
  fixed calibration: fixed-calibration
  filter: filter
  plain filter: {backend: filter, filter.invariant_error: false}
seeds: [1, 2, 3, 4, 5, 6, 7, 8]
