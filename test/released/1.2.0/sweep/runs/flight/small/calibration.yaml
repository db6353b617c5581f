cam0:
  T_cam_imu:
  - [0.014070466741325616, 0.9995654736063209, -0.025901465978841846, 0.06522964259053422]
  - [-0.9998965283852694, 0.01414320521582646, 0.002627217027510993, -0.020708446362527458]
  - [0.002992405181100128, 0.02586181974252528, 0.9996610484513424, -0.008058782585570006]
  - [0.0, 0.0, 0.0, 1.0]
  resolution: [752, 480]
  camera_model: pinhole
  intrinsics: [458.6, 457.3, 367.2, 248.4]
  distortion_model: radtan
  distortion_coeffs: [-0.2834, 0.074, 0.00019, 1.8e-05]
  timeshift_cam_imu: 0.0
  readout_time_s: 0.0
imu0:
  format_version: 1
  gyroscope_noise_density: 0.00016968
  gyroscope_random_walk: 1.9393e-05
  accelerometer_noise_density: 0.002
  accelerometer_random_walk: 0.003
