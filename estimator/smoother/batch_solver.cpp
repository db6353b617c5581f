#include "haltere/estimator/smoother/batch_solver.h"

#include <algorithm>

#include <ceres/loss_function.h>
#include <ceres/normal_prior.h>
#include <glog/logging.h>

#include "haltere/estimator/smoother/batch_landmarks.h"
#include "haltere/estimator/smoother/pose_prior_cost.h"
#include "haltere/factors/calibration/imu_excitation.h"
#include "haltere/factors/ceres/parameter_blocks.h"
#include "haltere/factors/ceres/rig_problem.h"
#include "haltere/factors/ceres/visual_costs.h"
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

class CeresBatch {
 public:
  CeresBatch(const BatchSolveSettings& settings, Batch& batch)
      : settings_(settings),
        batch_(batch),
        rig_(static_cast<int>(batch.states.size()), batch.correction, settings.correction_sigmas) {
    for (int keyframe = 0; keyframe < std::ssize(batch.states); ++keyframe) AddKeyframe(keyframe);
    AddStatePriors();
    for (BatchLandmark& landmark : batch.landmarks) AddLandmark(landmark);
  }

  void Solve() {
    ceres::Solver::Options options;
    options.linear_solver_type = ceres::SPARSE_SCHUR;
    // The other libraries call a BLAS, whose results may depend on its number of threads.
    options.sparse_linear_algebra_library_type = ceres::EIGEN_SPARSE;
    options.max_num_iterations = settings_.iterations;
    options.function_tolerance = 1e-4;
    options.parameter_tolerance = 0;
    // Nearly Gauss-Newton: damping would stall the scale and the slow drift.
    options.initial_trust_region_radius = 1e11;
    const ceres::Solver::Summary summary = rig_.Solve(options);
    VLOG(1) << batch_.states.size() << " keyframes, " << batch_.landmarks.size() << " landmarks at "
            << batch_.pixel_sigma_px << " px. " << summary.BriefReport();
    ReadBack();
  }

 private:
  void AddNormalPrior(double* block, const VecX& mean, const VecX& weights) {
    rig_.problem().AddResidualBlock(new ceres::NormalPrior(weights.asDiagonal(), mean), nullptr,
                                    block);
  }

  void AddKeyframe(int keyframe) {
    const NavState& state = batch_.states[keyframe];
    rig_.AddState(keyframe, state);
    timings_.push_back(batch_.TimingOf(keyframe));
    if (keyframe == 0) return;

    const NavState& previous = batch_.states[keyframe - 1];
    const RecordedKeyframe& recorded = batch_.keyframes[keyframe];
    const ImuFactor factor(
        excitation_.Denoise(Preintegrate(batch_.imu->Between(previous.t_ns, state.t_ns),
                                         batch_.calibration().imu_noise, previous.bias)));
    // A shock or a saturated reading must not bend the whole trajectory.
    rig_.AddImuFactor(keyframe, factor, batch_.rig.given_gains(), &faulty_imu_loss_);
    if (recorded.looks_at_rest && state.v_world.norm() < kMostRestingSpeedMps) {
      rig_.AddMotionFactor(keyframe, [](const NavState& start, const NavState& end) {
        return RestResidual(start, end, kFirmestRestMps);
      });
    }
  }

  void AddStatePriors() {
    for (const PoseTether& tether : settings_.tethers) {
      rig_.problem().AddResidualBlock(
          new PosePriorCost(batch_.states[tether.keyframe].T_world_imu, tether.weights), nullptr,
          rig_.PoseOf(tether.keyframe));
    }
    const double accel_bias_sigma =
        AccelBiasSigma(batch_.calibration().imu_noise, batch_.states.back().bias.accel.norm());
    Vec<9> weights;
    weights << Vec3::Zero(), Vec3::Constant(1 / kBatchGyroBiasSigmaRadps),
        Vec3::Constant(1 / accel_bias_sigma);
    AddNormalPrior(rig_.MotionOf(0), Vec<9>::Zero(), weights);
  }

  void AddLandmark(BatchLandmark& landmark) {
    double* point = landmark.point.parameters.data();
    rig_.AddPoint(point);
    const auto blocks_of = [this](const BatchObservation& seen) {
      return ViewBlocks{rig_.PoseOf(seen.keyframe), seen.camera, timings_[seen.keyframe]};
    };
    for (const BatchObservation& observation : landmark.observations) {
      const VisualBlocks blocks{&landmark.point,
                                &batch_.rig,
                                rig_.CorrectionBlock(0),
                                rig_.CorrectionBlock(CorrectionAt::Lens(observation.camera)),
                                blocks_of(landmark.observations.front()),
                                blocks_of(observation),
                                observation.pixel.y()};
      auto* cost = new ReprojectionCost(blocks, observation.measured, batch_.pixel_sigma_px);
      ceres::LossFunction* loss = &visual_loss_;
      if (observation.is_revisit && settings_.trust_revisits) loss = &convex_loss_;
      rig_.problem().AddResidualBlock(cost, loss, cost->blocks());
    }
    if (landmark.pixels_per_inverse_depth < kShortBaselinePx) {
      AddNormalPrior(point, landmark.point.parameters, Vec3(0, 0, 1 / kGuessedInverseDepthSigma));
    }
  }

  void ReadBack() {
    batch_.correction = rig_.correction();
    batch_.rig.Set(batch_.correction);
    for (int keyframe = 0; keyframe < std::ssize(batch_.states); ++keyframe) {
      NavState& state = batch_.states[keyframe];
      state = ReadState(rig_.PoseOf(keyframe), rig_.MotionOf(keyframe), state.t_ns);
    }
  }

  const BatchSolveSettings& settings_;
  Batch& batch_;
  std::vector<FrameTiming> timings_;
  ImuExcitation excitation_;
  ceres::CauchyLoss visual_loss_{kVisualLossSigmas};
  ceres::HuberLoss convex_loss_{kVisualLossSigmas};
  ceres::CauchyLoss faulty_imu_loss_{kFaultyImuLossSigmas};
  RigProblem rig_;
};

}  // namespace

void SolveBatch(const BatchSolveSettings& settings, Batch& batch) {
  CorrectBearings(batch);
  batch.pixel_sigma_px = std::max(kLeastBatchSigmaPx, MeasureSigmaPx(batch));
  CeresBatch(settings, batch).Solve();
  CorrectBearings(batch);
}

}  // namespace haltere
