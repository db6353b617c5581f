# Both back ends on hard motions and faulty sensors, with and without the sensor layer's judgements.
# Needs no data.
#   haltere sweep config/sweeps/robustness.yaml --out DIR
sequences:
  sound: {simulate: {duration_s: 15}}
  creep: {simulate: {motion: creep, duration_s: 25}}
  cruise: {simulate: {motion: constant_velocity, world_scale: 30, stereo: true, duration_s: 9}}
  clipped_trot: {simulate: {motion: trot, duration_s: 15, imu.accel_range_mps2: 39.2}}
  frozen_video: {simulate: {duration_s: 15, frame_fault: frozen, faulty_frames.duration_s: 1}}
  wrong_view: {simulate: {duration_s: 15, frame_fault: wrong_view, faulty_frames.duration_s: 2}}
  body_in_view: {simulate: {duration_s: 15, tracks.fixed_count: 80}}
  truck: {simulate: {duration_s: 15, moving_object.duration_s: 4, moving_object_scale: 2.5}}
  held_imu: {simulate: {duration_s: 15, imu.held.duration_s: 0.5}}
  aliased_imu: {simulate: {duration_s: 15, vibration_mps2: 3, imu.rate_hz: 100}}
  noise_understated:
    simulate:
      duration_s: 15
      imu: {gyro_density: 1.7e-6, accel_density: 2.0e-5, noise_scale: 100}
  noise_overstated:
    simulate:
      duration_s: 15
      imu: {gyro_density: 0.017, accel_density: 0.2, noise_scale: 0.01}
  imu_in_bursts: {simulate: {duration_s: 15, imu.burst: 8}}
  stamp_jitter: {simulate: {duration_s: 15, stamp_jitter_s: 0.01}}
  poor_tracks:
    simulate:
      duration_s: 15
      tracks: {count: 25, outlier_ratio: 0.1, pixel_noise_px: 1}
variants:
  window: default
  filter: filter
  trusting window:
    sensors: &trusting
      steady_clocks: false
      imu_faults: false
      imu_noise: false
      track_check: false
      fixed_features: false
      repeated_images: false
      rest_check: false
  trusting filter: {backend: filter, sensors: *trusting}
seeds: [1, 2, 3, 4, 5, 6, 7, 8]
