cam0:
  T_cam_imu:
  - [0.014423370579354833, 0.9995624113294657, -0.025825418454591784, 0.06523632191838548]
  - [-0.9998914567251214, 0.0144961630597088, 0.0026336333573799987, -0.02068556332220179]
  - [0.0030068503862634433, 0.02578462940921397, 0.9996629990836833, -0.008063483899900662]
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
