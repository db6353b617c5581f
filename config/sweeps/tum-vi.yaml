# Window against filter on TUM-VI's six rooms, in mono and stereo, from eight start times. Its other
# sequences have ground truth only at their two ends.
#   haltere sweep config/sweeps/tum-vi.yaml --data FOLDER --out DIR
# FOLDER holds the 512x512 downloads in EuRoC's layout, as tars or unpacked. Those that are not there
# are left out.
sequences:
  room1: dataset-room1_512_16
  room2: dataset-room2_512_16
  room3: dataset-room3_512_16
  room4: dataset-room4_512_16
  room5: dataset-room5_512_16
  room6: dataset-room6_512_16
variants:
  mono window: {cameras: mono, backend: window}
  mono filter: {cameras: mono, backend: filter}
  stereo window: {cameras: stereo, backend: window}
  stereo filter: {cameras: stereo, backend: filter}
start_s: [0, 1, 2, 3, 4, 5, 6, 7]
