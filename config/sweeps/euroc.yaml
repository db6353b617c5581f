# Window against filter on all of EuRoC, in mono and stereo, from eight start times.
#   haltere sweep config/sweeps/euroc.yaml --data FOLDER --out DIR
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
variants:
  mono window: {cameras: mono, backend: window}
  mono filter: {cameras: mono, backend: filter}
  stereo window: {cameras: stereo, backend: window}
  stereo filter: {cameras: stereo, backend: filter}
start_s: [0, 1, 2, 3, 4, 5, 6, 7]
