# What each part is worth on all of EuRoC, in mono; add cameras=stereo for stereo.
#   haltere sweep config/sweeps/euroc-ablations.yaml --data FOLDER --out DIR
# FOLDER holds the downloads, zipped or unpacked. Those that are not there are left out.
sequences:
  MH_01: MH_01_easy
  MH_02: MH_02_easy
  MH_03: MH_03_medium
  MH_04: MH_04_difficult
  MH_05: MH_05_difficult
  V1_01: V1_01_easy
  V1_02: V1_02_medium
  V1_03: V1_03_difficult
  V2_01: V2_01_easy
  V2_02: V2_02_medium
  V2_03: V2_03_difficult
settings: mono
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
start_s: [0, 1, 2, 3, 4, 5, 6, 7]
