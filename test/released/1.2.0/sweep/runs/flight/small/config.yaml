format_version: 1
# Threads to use; 0 takes one per core, up to four. No estimate depends on it. (a whole number from 0 to 256)
threads: 1
# Begin this long after the first frame. (a number from 0 to 1000000)
start_s: 0
# Stop after this long; 0 runs to the end. (a number from 0 to 1000000)
duration_s: 0
# Also write the run's input as a sequence of tracks, in the folder `tracks`. (false or true)
write_tracks: false
# Also write each observation's residual and verdict, and show them in the report. (false or true)
write_observations: false
# Also write the sensor layer's decisions, for another run's --screening. (false or true)
write_screening: true
# Unless 0, replaces the calibration's timeshift_cam_imu: t_imu = t_cam + offset. (a number from -4000000000 to 4000000000)
time_offset_s: 0
# The bits in use in 16-bit images, of which the upper 8 are kept; 0 finds them. (a whole number from 0 to 16)
image_bits: 0
# Use the sequence's wheel0/, if it has one. (false or true)
wheels: true
# Use the sequence's gnss0/, if it has one. (false or true)
gnss: true
# Wheeled says that the rig neither slides sideways nor lifts off, also without wheel0/. (any or wheeled)
vehicle: any
# The gyro's unit in the IMU file; auto takes the header's, or else rad/s. (auto or rad/s or deg/s or mdeg/s)
imu.gyro_unit: auto
# The accelerometer's unit; auto takes the header's, or else m/s2. (auto or m/s2 or g or mg)
imu.accel_unit: auto
# With accel_first, the two groups of three columns change places. (gyro_first or accel_first)
imu.order: gyro_first
# Which of the file's gyro columns become x, y and z. (x, y and z in any order and with any signs, as in y,-x,z)
imu.gyro_axes: x,y,z
# The same for the accelerometer. (x, y and z in any order and with any signs, as in y,-x,z)
imu.accel_axes: x,y,z
# The estimator that follows initialization. (window or filter)
backend: window
# The cameras to use; auto takes all that the calibration has. (auto, mono, stereo, or a list such as 0,2)
cameras: auto
# Use the depths that a camera measures. (false or true)
depth: true
# Also compute the offline estimate over the whole recording. (false or true)
smooth: false
# Know places again, correct the drift by them, and save them as a map. Needs images. (false or true)
loop_closure: false
# With places, how many old keyframes the back end keeps, to take their landmarks' matches as factors. With 0, a pose graph alone closes the loops. (a whole number from 0 to 200)
loop_keyframes: 20
# At signs of trouble, solve the last keyframes afresh, and go on from there if that contradicts the back end. (false or true)
second_opinion: true
# The most features followed at once. (a whole number from 10 to 5000)
tracker.max_features: 180
# How far a new feature keeps from the others. (a whole number from 2 to 500)
tracker.min_distance_px: 15
# Image sizes searched, each half the last. More levels follow faster motion. (a whole number from 1 to 8)
tracker.pyramid_levels: 4
# The Lucas-Kanade search from frame to frame; opencv is the slower reference. (native or opencv)
tracker.flow: native
# Start each search where the gyro predicts, as long as that helps. (false or true)
tracker.gyro_prediction: true
# Align each feature with its first patch, so that errors do not add up. (false or true)
tracker.affine_refinement: true
# A feature followed back to the previous frame must return this close. (a number from 0.001 to 100)
tracker.max_round_trip_px: 0.5
# A feature farther than this from its epipolar line is dropped. (a number from 0.001 to 1000)
tracker.max_epipolar_px: 1
# Start at once if the rig stands still. (false or true)
initializer.static_start: true
# If false, ignore the calibration's camera-IMU rotation and find it from the motion. (false or true)
initializer.extrinsic_rotation_known: true
# How far either side of the given time offset to search; 0 trusts it. (a number from 0 to 0.5)
initializer.time_offset_search_s: 0.2
# The largest relative uncertainty of the scale at which to start. The limit is stricter during the first two seconds. (a number from 0.001 to 1)
initializer.max_scale_sigma: 0.2
# How long the rig must be still to count as such. (a number from 0.2 to 5)
initializer.standstill.duration_s: 0.6
# How far a still feature may drift in half of that time, beyond its jitter. (a number from 0 to 10)
initializer.standstill.max_drift_px: 0.25
# Multiplies the IMU's white-noise densities. (a number from 0.1 to 1000)
noise.imu_inflation: 1
# The least share of the vibration that the accelerometer shows which counts as its noise. Datasheet densities are measured at rest. (a number from 0 to 10)
noise.vibration_share: 0.2
# The least tracking noise assumed. Larger residuals raise it. (a number from 0.001 to 100)
noise.pixel_sigma_px: 0.05
# Replace stamps that come in bursts or jitter by those of a steady clock. (false or true)
sensors.steady_clocks: true
# Distrust clipped and held IMU readings. (false or true)
sensors.imu_faults: true
# Correct the IMU's stated noise where the data contradict it. (false or true)
sensors.imu_noise: true
# Distrust the IMU over an interval in which nearly all long-lived tracks contradict it. (false or true)
sensors.imu_check: true
# Measure the tracking noise; otherwise it is noise.pixel_sigma_px. (false or true)
sensors.track_noise: true
# Withhold tracks that fit neither the IMU nor the long-lived ones. (false or true)
sensors.track_check: true
# Withhold features that stay at their pixel while the camera turns. (false or true)
sensors.fixed_features: true
# Skip images that stand still while the rig moves. (false or true)
sensors.repeated_images: true
# Claim rest only if the IMU confirms it, and only as firmly as the images allow. (false or true)
sensors.rest_check: true
# Estimate the gyro's bias anew when the images show that it has jumped. (false or true)
sensors.gyro_jumps: true
# Follow a focal length that an autofocus moves. (false or true)
sensors.zoom: true
# Follow it from its first move, and not only from its third. A fixed lens may then be taken for one that moves. (false or true)
sensors.expect_autofocus: false
# Estimate each camera's pose on the IMU. (false or true)
calibrate.extrinsics: true
# Estimate the offset between the two clocks. (false or true)
calibrate.time_offset: true
# With the time offset, estimate how fast it changes. (false or true)
calibrate.clock_drift: true
# Estimate the focal length, the principal point and the distortion. (false or true)
calibrate.lens: true
# Estimate a rolling shutter's readout time. (false or true)
calibrate.readout: true
# Estimate the IMU's errors of scale and alignment. (false or true)
calibrate.imu: true
# Keep each of the above fixed at its given value until the data contradict that. A stereo baseline is kept so even without this. (false or true)
calibrate.gating: true
# Estimate fx, fy, cx and cy from the start, whatever lens and gating say. (false or true)
calibrate.intrinsics: false
# With the extrinsics, always estimate the distance between two cameras too. Otherwise it is kept, unless the data contradict it by 4%. (false or true)
calibrate.baseline: false
# Uncertainty of the given extrinsic rotation. (a number from 0.0001 to 30)
calibrate.rotation_sigma_deg: 1
# Uncertainty of the given extrinsic translation. (a number from 1e-06 to 1)
calibrate.translation_sigma_m: 0.01
# Uncertainty of the given time offset. (a number from 1e-06 to 1)
calibrate.time_offset_sigma_s: 0.02
# With intrinsics, the uncertainty of the given fx, fy, cx and cy. (a number from 0.001 to 100)
calibrate.intrinsics_sigma_px: 3
# Ceres, or Haltere's own faster solver for the same problem. (ceres or schur)
window.solver: schur
# The residuals that tie landmarks to images after initialization. Photometric and both add direct points on edges and gradients. (reprojection or photometric or both)
window.visual_factors: reprojection
# The size of the window. (a whole number from 3 to 200)
window.keyframes: 6
# The most solver steps per keyframe. (a whole number from 1 to 100)
window.iterations: 10
# The median parallax since the last keyframe that makes a new one. (a number from 0 to 90)
window.keyframe_parallax_deg: 2
# The longest time between keyframes. (a number from 0 to 5)
window.keyframe_interval_s: 0.5
# The error of a patch's pixel, in grey levels. (a number from 0.1 to 100000)
window.photometric_sigma_grey: 12
# Add direct points to the reprojection factors too, while the tracker has less than a third of tracker.max_features. (false or true)
window.direct_points_when_scarce: true
# Keep what leaves the window as a prior, rather than drop it. (false or true)
window.prior: true
# Let the prior rotate and shift with the window, which keeps yaw and position unobservable as first-estimate Jacobians would. (false or true)
window.invariant_prior: true
# With one camera, keep the prior from learning a scale from the images. (false or true)
window.scale_invariant_prior: true
# How far a track wanders from its landmark in one second, as a random walk. (a number from 0 to 10)
window.track_drift_px: 0.15
# Estimate a landmark's bearing in its anchor frame besides its inverse depth. (false or true)
window.refine_bearings: true
# Apply the Cauchy loss to the visual residuals. (false or true)
window.robust_loss: true
# Apply a Huber loss to those of the IMU's residuals that stand out from the others. (false or true)
window.robust_imu: true
# Remove observations with large residuals. (false or true)
window.remove_outliers: true
# Hold the pose while the rig stands still. (false or true)
window.rest_factors: true
# If false, turns sensors.imu_check off for the window. (false or true)
window.imu_fault_check: true
# Past camera poses kept in the state. (a whole number from 4 to 100)
filter.clones: 15
# The most landmarks kept in the state. (a whole number from 0 to 500)
filter.landmarks: 70
# The most linearizations per update; 1 gives an extended Kalman filter. (a whole number from 1 to 100)
filter.iterations: 5
# The time between updates, or down to half of it while tracks end fast. The IMU alone gives the poses in between. (a number from 0 to 1)
filter.update_interval_s: 0.2
# The parallax since the newest clone at which another is kept. (a number from 0 to 90)
filter.clone_parallax_deg: 2
# How far a track wanders from its landmark in one second, as a random walk. (a number from 0 to 10)
filter.track_drift_px: 0.1
# Also use the tracks that do not become landmarks. (false or true)
filter.multi_state_constraints: true
# Define the error so that the camera seems to see neither yaw, position nor scale. (false or true)
filter.invariant_error: true
# Reject observations by a chi-square test. (false or true)
filter.gating: true
# Apply the Huber loss to the landmarks' residuals. (false or true)
filter.robust_loss: true
# Hold the pose and zero the velocity while the rig stands still. (false or true)
filter.rest_updates: true
# Put the filter's converged landmarks in a map, and update against it. (false or true)
map.own_landmarks: false
# The IMU's pose in the given cloud at the first frame, as x,y,z,qx,qy,qz,qw. Empty if the cloud is in the run's own world frame. (text)
map.start_pose: ""
# Whether the cloud samples surfaces, or holds an earlier run's corners. Auto takes an uncoloured or dense one for a scan. (auto or scan or landmarks)
map.cloud_kind: auto
# Hold tracked landmarks to the map's points or surfaces. (false or true)
map.reprojection_update: true
# Update with the tracked map points' colour errors. (false or true)
map.photometric_update: true
# Fuse what the camera sees into the map's colours. (false or true)
map.colouring: true
# The time between colourings, and between searches for new points to track. (a number from 0 to 10)
map.upkeep_interval_s: 0.3
# How far apart the points of the photometric update are. (a number from 1 to 1000)
map.track_radius_px: 50
# The error of a map point's position. (a number from 0 to 10)
map.point_sigma_m: 0.01
# The error that a given cloud's points in one view have in common. (a number from 0 to 10)
map.shared_sigma_m: 0.01
# The error of an observed colour, and of a given one. (a number from 0.1 to 255)
map.image_sigma_grey: 8
# How far a point's colour changes in one second, as a random walk. (a number from 0 to 255)
map.colour_walk_grey: 0.5
# Ceres, or Haltere's own faster solver for the same problem. (ceres or schur)
smoother.solver: schur
# The longest time between the frames that the bundle adjustment uses. (a number from 0.01 to 2)
smoother.keyframe_interval_s: 0.25
# The most long-range keyframes, which keep their image and may see landmarks of any age. (a whole number from 0 to 2000)
smoother.hubs: 64
# Find landmarks again in those keyframes' images when they come back into view. (false or true)
smoother.match_revisits: true
# Remove observations with large residuals. (false or true)
smoother.remove_outliers: true
