cam0:
  T_cam_imu:
  - [0.01424295863280789, 0.9995711678018591, -0.025585515992694943, 0.053815102077511216]
  - [-0.9998962411384757, 0.014293416271472181, 0.0017903095927887906, -0.020898092239095535]
  - [0.002155246280994767, 0.025557361963214013, 0.9996710339721511, -0.010110217568297827]
  - [0.0, 0.0, 0.0, 1.0]
  resolution: [752, 480]
  camera_model: pinhole
  intrinsics: [458.6, 457.3, 367.2, 248.4]
  distortion_model: radtan
  distortion_coeffs: [-0.2834, 0.074, 0.00019, 1.8e-05]
  timeshift_cam_imu: -0.0002429511217958979
  readout_time_s: 0.0
imu0:
  format_version: 1
  gyroscope_noise_density: 0.00016968
  gyroscope_random_walk: 1.9393e-05
  accelerometer_noise_density: 0.002
  accelerometer_random_walk: 0.003
