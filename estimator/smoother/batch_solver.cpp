#include "haltere/estimator/smoother/batch_solver.h"

#include <algorithm>
#include <memory>

#include <ceres/loss_function.h>
#include <ceres/normal_prior.h>
#include <ceres/problem.h>
#include <ceres/solver.h>
#include <glog/logging.h>

#include "haltere/estimator/smoother/baseline_cost.h"
#include "haltere/estimator/smoother/batch_landmarks.h"
#include "haltere/estimator/smoother/lens_corrected_cost.h"
#include "haltere/estimator/smoother/pose_prior_cost.h"
#include "haltere/factors/ceres/motion_cost.h"
#include "haltere/factors/ceres/parameter_blocks.h"
#include "haltere/factors/imu_factor.h"
#include "haltere/factors/preintegrator.h"
#include "haltere/factors/rest_factor.h"
#include "haltere/initialization/inertial/accel_bias_prior.h"

namespace haltere {
namespace {

constexpr double kVisualLossSigmas = 2;
constexpr double kFaultyImuLossSigmas = 10;
// Tracks can be better than this, but no lens model is.
constexpr double kLeastBatchSigmaPx = 0.1;
constexpr double kMostRestingSpeedMps = 0.05;
constexpr double kBatchGyroBiasSigmaRadps = 0.1;
// Below this many pixels per 1/m, a landmark's inverse depth needs a prior to stay put.
constexpr double kShortBaselinePx = 10;
constexpr double kGuessedInverseDepthSigma = 0.2;
constexpr double kRadialCorrectionSigmaPx = 20;
constexpr int kCalibrationBlocks = 1 + 2 * kMaxCameras;

class CeresBatch {
 public:
  CeresBatch(const BatchSolveSettings& settings, Batch& batch)
      : settings_(settings), batch_(batch), problem_(BorrowingOptions()) {
    AddTimeOffset();
    for (int camera = 0; camera < std::ssize(batch.calibration.cameras); ++camera)
      AddCamera(camera);
    HoldBaseline();
    for (int keyframe = 0; keyframe < std::ssize(batch.states); ++keyframe) AddKeyframe(keyframe);
    AddStatePriors();
    for (BatchLandmark& landmark : batch.landmarks) AddLandmark(landmark);
  }

  void Solve() {
    ceres::Solver::Options options;
    options.linear_solver_type = ceres::SPARSE_SCHUR;
    // The other libraries call a BLAS, whose results may depend on its number of threads.
    options.sparse_linear_algebra_library_type = ceres::EIGEN_SPARSE;
    if (!batch_.landmarks.empty()) options.linear_solver_ordering = ordering_;
    options.max_num_iterations = settings_.iterations;
    options.function_tolerance = 1e-4;
    options.parameter_tolerance = 0;
    // Nearly Gauss-Newton: damping would stall the scale and the slow drift.
    options.initial_trust_region_radius = 1e11;
    options.logging_type = ceres::SILENT;
    ceres::Solver::Summary summary;
    ceres::Solve(options, &problem_, &summary);
    VLOG(1) << batch_.states.size() << " keyframes, " << batch_.landmarks.size() << " landmarks at "
            << batch_.pixel_sigma_px << " px. " << summary.BriefReport();
    ReadBack();
  }

 private:
  static ceres::Problem::Options BorrowingOptions() {
    ceres::Problem::Options options;
    options.loss_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
    options.manifold_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
    return options;
  }

  double* TimeOffset() { return blocks_.front().data(); }
  double* ExtrinsicOf(int camera) { return blocks_[1 + camera].data(); }
  double* LensOf(int camera) { return blocks_[1 + kMaxCameras + camera].data(); }
  double* PoseOf(int keyframe) { return blocks_[kCalibrationBlocks + 2 * keyframe].data(); }
  double* MotionOf(int keyframe) { return blocks_[kCalibrationBlocks + 2 * keyframe + 1].data(); }

  void AddBlock(double* block, std::span<const double> value, bool estimated = true,
                ceres::Manifold* manifold = nullptr) {
    std::ranges::copy(value, block);
    problem_.AddParameterBlock(block, static_cast<int>(value.size()), manifold);
    if (!estimated) problem_.SetParameterBlockConstant(block);
    ordering_->AddElementToGroup(block, 1);
  }

  void AddNormalPrior(double* block, const VecX& mean, const VecX& weights) {
    problem_.AddResidualBlock(new ceres::NormalPrior(weights.asDiagonal(), mean), nullptr, block);
  }

  void AddTimeOffset() {
    const OnlineCalibrationOptions& calibrate = settings_.calibrate;
    AddBlock(TimeOffset(), {&batch_.calibration.time_offset_s, 1}, calibrate.time_offset);
    if (calibrate.time_offset) {
      AddNormalPrior(TimeOffset(), Vec<1>(settings_.expected->time_offset_s),
                     Vec<1>(1 / calibrate.time_offset_sigma_s));
    }
  }

  void AddCamera(int camera) {
    const OnlineCalibrationOptions& calibrate = settings_.calibrate;
    AddBlock(ExtrinsicOf(camera), ToPoseBlock(batch_.calibration.cameras[camera].T_imu_cam),
             calibrate.extrinsics, &pose_manifold_);
    if (calibrate.extrinsics) {
      Vec6 weights;
      weights << Vec3::Constant(1 / calibrate.translation_sigma_m),
          Vec3::Constant(1 / (calibrate.rotation_sigma_deg * kRadiansPerDegree));
      problem_.AddResidualBlock(
          new PosePriorCost(settings_.expected->cameras[camera].T_imu_cam, weights), nullptr,
          ExtrinsicOf(camera));
    }
    AddBlock(LensOf(camera), {batch_.lenses[camera].data(), kLensCorrectionSize},
             calibrate.intrinsics);
    LensCorrection weights;
    weights << Vec<4>::Constant(1 / calibrate.intrinsics_sigma_px),
        Vec3::Constant(1 / kRadialCorrectionSigmaPx);
    AddNormalPrior(LensOf(camera), LensCorrection::Zero(), weights);
  }

  // Left free, the baseline would follow the accelerometer's scale error.
  void HoldBaseline() {
    const std::vector<CameraCalibration>& cameras = batch_.calibration.cameras;
    if (cameras.size() < 2 || !settings_.calibrate.extrinsics || settings_.calibrate.baseline)
      return;
    const double length_m = (cameras[1].T_imu_cam.position - cameras[0].T_imu_cam.position).norm();
    problem_.AddResidualBlock(new BaselineCost(length_m), nullptr, ExtrinsicOf(0), ExtrinsicOf(1));
  }

  void AddKeyframe(int keyframe) {
    const NavState& state = batch_.states[keyframe];
    AddBlock(PoseOf(keyframe), ToPoseBlock(state.T_world_imu), true, &pose_manifold_);
    AddBlock(MotionOf(keyframe), ToMotionBlock(state));
    timings_.push_back(batch_.TimingOf(keyframe));
    if (keyframe == 0) return;

    const auto add = [&](MotionFactor function, ceres::LossFunction* loss) {
      problem_.AddResidualBlock(new MotionCost(std::move(function)), loss, PoseOf(keyframe - 1),
                                MotionOf(keyframe - 1), PoseOf(keyframe), MotionOf(keyframe));
    };
    const NavState& previous = batch_.states[keyframe - 1];
    const RecordedKeyframe& recorded = batch_.keyframes[keyframe];
    const ImuFactor factor(Preintegrate(batch_.imu->Between(previous.t_ns, state.t_ns),
                                        batch_.calibration.imu_noise, previous.bias));
    // A shock or a saturated reading must not bend the whole trajectory.
    add([factor](const NavState& start,
                 const NavState& end) { return factor.Evaluate(start, end); },
        &faulty_imu_loss_);
    if (recorded.looks_at_rest && state.v_world.norm() < kMostRestingSpeedMps) {
      add(RestResidual, nullptr);
    }
  }

  void AddStatePriors() {
    for (const PoseTether& tether : settings_.tethers) {
      problem_.AddResidualBlock(
          new PosePriorCost(batch_.states[tether.keyframe].T_world_imu, tether.weights), nullptr,
          PoseOf(tether.keyframe));
    }
    const double accel_bias_sigma =
        AccelBiasSigma(batch_.calibration.imu_noise, batch_.states.back().bias.accel.norm());
    Vec<9> weights;
    weights << Vec3::Zero(), Vec3::Constant(1 / kBatchGyroBiasSigmaRadps),
        Vec3::Constant(1 / accel_bias_sigma);
    AddNormalPrior(MotionOf(0), Vec<9>::Zero(), weights);
  }

  void AddLandmark(BatchLandmark& landmark) {
    double* point = landmark.point.parameters.data();
    const auto blocks_of = [this](const BatchObservation& seen) {
      return ViewBlocks{PoseOf(seen.keyframe), ExtrinsicOf(seen.camera), timings_[seen.keyframe]};
    };
    for (const BatchObservation& observation : landmark.observations) {
      const CameraModel& model = batch_.calibration.cameras[observation.camera].model;
      const VisualBlocks blocks{&landmark.point, TimeOffset(),
                                blocks_of(landmark.observations.front()), blocks_of(observation)};
      auto* cost =
          new LensCorrectedCost(blocks, observation.measured, batch_.pixel_sigma_px,
                                LensBasis(model, observation.pixel), LensOf(observation.camera));
      ceres::LossFunction* loss = &visual_loss_;
      if (observation.is_revisit && settings_.trust_revisits) loss = &convex_loss_;
      problem_.AddResidualBlock(cost, loss, cost->blocks());
    }
    if (landmark.pixels_per_inverse_depth < kShortBaselinePx) {
      AddNormalPrior(point, landmark.point.parameters, Vec3(0, 0, 1 / kGuessedInverseDepthSigma));
    }
    ordering_->AddElementToGroup(point, 0);
  }

  void ReadBack() {
    batch_.calibration.time_offset_s = *TimeOffset();
    for (int camera = 0; camera < std::ssize(batch_.calibration.cameras); ++camera) {
      batch_.calibration.cameras[camera].T_imu_cam = ReadPose(ExtrinsicOf(camera));
      batch_.lenses[camera] = LensCorrection(LensOf(camera));
    }
    for (int keyframe = 0; keyframe < std::ssize(batch_.states); ++keyframe) {
      NavState& state = batch_.states[keyframe];
      state = ReadState(PoseOf(keyframe), MotionOf(keyframe), state.t_ns);
    }
  }

  const BatchSolveSettings& settings_;
  Batch& batch_;
  // Ceres orders the blocks of a group by address. One array makes that order repeatable.
  std::vector<MotionBlock> blocks_{kCalibrationBlocks + 2 * batch_.states.size()};
  std::vector<FrameTiming> timings_;
  PoseManifold pose_manifold_;
  ceres::CauchyLoss visual_loss_{kVisualLossSigmas};
  ceres::HuberLoss convex_loss_{kVisualLossSigmas};
  ceres::CauchyLoss faulty_imu_loss_{kFaultyImuLossSigmas};
  std::shared_ptr<ceres::ParameterBlockOrdering> ordering_ =
      std::make_shared<ceres::ParameterBlockOrdering>();
  ceres::Problem problem_;
};

}  // namespace

void SolveBatch(const BatchSolveSettings& settings, Batch& batch) {
  CorrectBearings(batch);
  batch.pixel_sigma_px = std::max(kLeastBatchSigmaPx, MeasureSigmaPx(batch));
  CeresBatch(settings, batch).Solve();
  CorrectBearings(batch);
}

}  // namespace haltere
