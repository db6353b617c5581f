%YAML 1.1
---
cam0:
  T_cam_imu:
    - [0.014070466741325616, 0.9995654736063209, -0.025901465978841846, 0.06522964259053422]
    - [-0.9998965283852694, 0.01414320521582646, 0.002627217027510993, -0.020708446362527458]
    - [0.002992405181100128, 0.02586181974252528, 0.9996610484513424, -0.008058782585570006]
    - [0.0, 0.0, 0.0, 1.0]
  # The lens is that of calibration.yaml, with an error of 0 px.
  resolution: [752, 480]
  camera_model: pinhole
  intrinsics: [458.6, 457.3, 367.2, 248.4]
  distortion_model: radtan
  distortion_coeffs: [-0.2834, 0.074, 0.00019, 1.8e-05]
  cam_overlaps: []
  rostopic: /cam0/image_raw
  timeshift_cam_imu: 0.0
