# Takes all of the calibration as it is given, also the time offset.
initializer:
  time_offset_search_s: 0
calibrate:
  extrinsics: false
  time_offset: false
  clock_drift: false
  lens: false
  readout: false
  imu: false
