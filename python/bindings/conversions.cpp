#include "conversions.h"

#include "haltere/datasets/images/pixels.h"

namespace haltere {
namespace {

template <typename Vector>
auto ToArray(const Vector& vector) {
  std::array<double, Vector::SizeAtCompileTime> numbers{};
  std::copy_n(vector.data(), numbers.size(), numbers.begin());
  return numbers;
}

Vec<7> PoseNumbers(const Pose& pose) {
  return (Vec<7>() << pose.position, pose.rotation.coeffs()).finished();
}

FeatureTuples ToFeatureTuples(const std::vector<Feature>& features) {
  FeatureTuples tuples;
  for (const Feature& it : features) tuples.emplace_back(it.id, it.pixel.x(), it.pixel.y());
  return tuples;
}

}  // namespace

ImagePtr ToImage(const OptionalPixels& pixels) {
  if (!pixels) return nullptr;
  const bool has_colour = pixels->ndim() == 3 && pixels->shape(2) == 3;
  if (pixels->ndim() != 2 && !has_colour) {
    throw InputError("an image must have the shape (height, width) or (height, width, 3)");
  }
  const auto image = std::make_shared<Image>();
  Bytes& bytes = PrepareImage(pixels->shape(1), pixels->shape(0), has_colour, *image);
  std::copy_n(pixels->data(), bytes.size(), bytes.begin());
  DeriveGrey(*image);
  return image;
}

OptionalPixels ToPixels(const ImagePtr& image) {
  if (!image) return std::nullopt;
  const nb::capsule owner(new ImagePtr(image),
                          [](void* held) noexcept { delete static_cast<ImagePtr*>(held); });
  const std::array<std::size_t, 3> shape = {static_cast<std::size_t>(image->height),
                                            static_cast<std::size_t>(image->width), 3};
  const bool is_grey = image->rgb.empty();
  return Pixels(is_grey ? image->grey.data() : image->rgb.data(), is_grey ? 2 : 3, shape.data(),
                owner);
}

Calibration ToCalibration(const CalibrationTuple& tuple) {
  const auto& [cameras, noise, time_offset_s, drift, matrices, cam1_shift_s] = tuple;
  const Mat<3, 9> transposed(matrices.data());
  Calibration calibration{
      {},
      {noise[0], noise[1], noise[2], noise[3]},
      time_offset_s,
      drift,
      {transposed.leftCols<3>().transpose(), transposed.middleCols<3>(3).transpose(),
       transposed.rightCols<3>().transpose()},
      cam1_shift_s};
  for (const auto& [lens, width, height, intrinsics, coefficients, pose, readout_s, mask] :
       cameras) {
    calibration.cameras.push_back({CameraModel(static_cast<Lens>(lens), width, height,
                                               Vec<4>(intrinsics.data()), coefficients),
                                   {Quat(&pose[3]), Vec3(pose.data())},
                                   readout_s,
                                   ToImage(mask)});
  }
  return calibration;
}

CalibrationTuple ToTuple(const Calibration& calibration) {
  std::vector<CameraTuple> cameras;
  for (const auto& [model, T_imu_cam, readout_s, mask] : calibration.cameras) {
    cameras.emplace_back(static_cast<int>(model.lens()), model.width(), model.height(),
                         ToArray(model.intrinsics()), model.coefficients(),
                         ToArray(PoseNumbers(T_imu_cam)), readout_s, ToPixels(mask));
  }
  const ImuNoise& noise = calibration.imu_noise;
  const auto& [gyro, accel, gyro_by_accel] = calibration.imu_intrinsics;
  Mat<3, 9> transposed;
  transposed << gyro.transpose(), accel.transpose(), gyro_by_accel.transpose();
  return {
      cameras,
      {noise.gyro_density, noise.accel_density, noise.gyro_random_walk, noise.accel_random_walk},
      calibration.time_offset_s,
      calibration.time_offset_drift,
      ToArray(transposed),
      calibration.cam1_stamp_shift_s};
}

StateTuple ToTuple(const NavState& state) {
  Vec<16> numbers;
  numbers << PoseNumbers(state.T_world_imu), state.v_world, state.bias.gyro, state.bias.accel;
  return {state.t_ns, ToArray(numbers)};
}

std::vector<Feature> ToFeatures(const FeatureTuples& tuples) {
  std::vector<Feature> features;
  for (const auto& [id, u, v] : tuples) features.push_back({id, {u, v}});
  return features;
}

nb::tuple ToTuple(const Measurement& measurement) {
  if (const auto* sample = std::get_if<ImuSample>(&measurement)) {
    return nb::make_tuple("imu", sample->t_ns, ToArray(sample->gyro), ToArray(sample->accel));
  }
  if (const auto* frame = std::get_if<Frame>(&measurement)) {
    return nb::make_tuple("frame", frame->t_ns, ToPixels(frame->images[0]),
                          ToPixels(frame->images[1]));
  }
  const auto& tracks = std::get<TrackedFrame>(measurement);
  return nb::make_tuple("tracks", tracks.t_ns, ToFeatureTuples(tracks.features[0]),
                        ToFeatureTuples(tracks.features[1]));
}

namespace {

nb::tuple ToHealthTuple(const FrameHealth& health) {
  nb::list faults;
  for (const Fault fault : health.faults) faults.append(FaultName(fault));
  return nb::make_tuple(health.inliers, health.distrusted, health.pixel_sigma_px,
                        health.gyro_density, health.accel_density, health.at_rest,
                        health.scale_sigma, nb::tuple(faults));
}

}  // namespace

nb::list ToList(const std::vector<Loop>& loops) {
  nb::list list;
  for (const auto& [t_ns, earlier_t_ns, T_earlier_imu, inliers, kept] : loops)
    list.append(
        nb::make_tuple(t_ns, earlier_t_ns, ToArray(PoseNumbers(T_earlier_imu)), inliers, kept));
  return list;
}

nb::list ToList(const std::vector<FrameEstimate>& estimates) {
  nb::list list;
  for (const FrameEstimate& estimate : estimates) {
    list.append(nb::make_tuple(
        ToTuple(estimate.state), ToArray(estimate.pose_covariance), estimate.tracked_features,
        estimate.used_features, estimate.is_keyframe, ToHealthTuple(estimate.health),
        ToArray(PoseNumbers(estimate.T_odom_imu)), estimate.is_located, ToList(estimate.loops)));
  }
  return list;
}

}  // namespace haltere
