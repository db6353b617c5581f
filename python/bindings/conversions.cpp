#include "conversions.h"

#include "haltere/core/track_lists.h"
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
  for (const Feature& it : features)
    tuples.emplace_back(it.id, it.pixel.x(), it.pixel.y(), it.depth_m, it.sigma_px);
  return tuples;
}

nb::capsule OwnerOf(const ImagePtr& image) {
  return {new ImagePtr(image), [](void* held) noexcept { delete static_cast<ImagePtr*>(held); }};
}

std::optional<Depths> ToDepths(const ImagePtr& image) {
  if (!image || image->depth_mm.empty()) return std::nullopt;
  return Depths(image->depth_mm.data(),
                {static_cast<std::size_t>(image->height), static_cast<std::size_t>(image->width)},
                OwnerOf(image));
}

}  // namespace

ImagePtr ToImage(const OptionalPixels& pixels, const std::optional<Depths>& depths) {
  if (!pixels) return nullptr;
  const bool has_colour = pixels->ndim() == 3 && pixels->shape(2) == 3;
  if (pixels->ndim() != 2 && !has_colour) {
    throw InputError("an image must have the shape (height, width) or (height, width, 3)");
  }
  const auto image = std::make_shared<Image>();
  Bytes& bytes = PrepareImage(pixels->shape(1), pixels->shape(0), has_colour, *image);
  std::copy_n(pixels->data(), bytes.size(), bytes.begin());
  DeriveGrey(*image);
  if (!depths) return image;
  if (depths->shape(0) != pixels->shape(0) || depths->shape(1) != pixels->shape(1))
    throw InputError("a depth image must have the height and width of its camera's image");
  image->depth_mm.assign(depths->data(), depths->data() + depths->size());
  return image;
}

OptionalPixels ToPixels(const ImagePtr& image) {
  if (!image) return std::nullopt;

  const std::array<std::size_t, 3> shape = {static_cast<std::size_t>(image->height),
                                            static_cast<std::size_t>(image->width), 3};
  const bool is_grey = image->rgb.empty();
  return Pixels(is_grey ? image->grey.data() : image->rgb.data(), is_grey ? 2 : 3, shape.data(),
                OwnerOf(image));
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
  for (const auto& [lens, width, height, intrinsics, coefficients, pose, readout_s, mask, shift_s,
                    depth_sigma, number] : cameras) {
    calibration.cameras.push_back({CameraModel(static_cast<Lens>(lens), width, height,
                                               Vec<4>(intrinsics.data()), coefficients),
                                   {Quat(&pose[3]), Vec3(pose.data())},
                                   readout_s,
                                   ToImage(mask),
                                   shift_s,
                                   depth_sigma,
                                   number});
  }
  return calibration;
}

CalibrationTuple ToTuple(const Calibration& calibration) {
  std::vector<CameraTuple> cameras;
  for (const auto& [model, T_imu_cam, readout_s, mask, shift_s, depth_sigma, number] :
       calibration.cameras) {
    cameras.emplace_back(static_cast<int>(model.lens()), model.width(), model.height(),
                         ToArray(model.intrinsics()), model.coefficients(),
                         ToArray(PoseNumbers(T_imu_cam)), readout_s, ToPixels(mask), shift_s,
                         depth_sigma, number);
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
  for (const auto& [id, u, v, depth_m, sigma_px] : tuples)
    features.push_back({id, {u, v}, depth_m, sigma_px});
  return features;
}

nb::tuple ToTuple(const Measurement& measurement) {
  if (const auto* sample = std::get_if<ImuSample>(&measurement)) {
    return nb::make_tuple("imu", sample->t_ns, ToArray(sample->gyro), ToArray(sample->accel));
  }
  if (const auto* frame = std::get_if<Frame>(&measurement)) {
    std::vector<OptionalPixels> images;
    std::vector<std::optional<Depths>> depths;
    for (const ImagePtr& image : frame->images) {
      images.push_back(ToPixels(image));
      depths.push_back(ToDepths(image));
    }
    return nb::make_tuple("frame", frame->t_ns, images, depths);
  }
  const auto& tracks = std::get<TrackedFrame>(measurement);
  std::vector<std::optional<FeatureTuples>> views(kMaxCameras);
  for (int camera = 0; camera < kMaxCameras; ++camera) {
    if (HasView(tracks, camera)) views[camera] = ToFeatureTuples(tracks.features[camera]);
  }
  return nb::make_tuple("tracks", tracks.t_ns, views, nb::none());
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
