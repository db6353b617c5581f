#include <ceres/loss_function.h>
#include <ceres/normal_prior.h>
#include <ceres/problem.h>
#include <ceres/solver.h>

#include "haltere/estimator/window/prior_cost.h"
#include "haltere/estimator/window/window_linearizer.h"
#include "haltere/estimator/window/window_solver.h"
#include "haltere/factors/ceres/motion_cost.h"
#include "haltere/factors/ceres/parameter_blocks.h"
#include "haltere/factors/ceres/visual_costs.h"

namespace haltere {
namespace {

// A WindowProblem as Ceres sees it. To try a new factor, add its residual block here.
class CeresWindow {
 public:
  explicit CeresWindow(WindowProblem& window) : window_(window), problem_(ProblemOptions()) {
    if (window.settings.cauchy_scale) loss_.emplace(*window.settings.cauchy_scale);
    AddUnknowns();
    AddPrior();
    for (int frame = 1; frame < window.frames(); ++frame) AddInterval(frame);
    for (Landmark& landmark : window.landmarks) {
      if (landmark.Constrains()) AddLandmark(landmark);
    }
  }

  void Solve(const SolveLimits& limits) {
    ceres::Solver::Options options;
    options.linear_solver_type = ceres::DENSE_SCHUR;
    // Without landmarks the first group is empty, and Ceres must choose what to eliminate.
    if (ordering_->GroupSize(0) > 0) options.linear_solver_ordering = ordering_;
    options.max_num_iterations = limits.iterations;
    options.function_tolerance = limits.relative_decrease;
    options.parameter_tolerance = 0;
    // Nearly Gauss-Newton: damping would stall the weakly known scale, yaw and position.
    options.initial_trust_region_radius = 1e13;
    options.use_nonmonotonic_steps = true;
    options.logging_type = ceres::SILENT;
    ceres::Solver::Summary summary;
    ceres::Solve(options, &problem_, &summary);

    WindowValues& values = window_.values;
    values.time_offset_s = blocks_.front()[0];
    for (int camera = 0; camera < kMaxCameras; ++camera) {
      values.T_imu_cam[camera] = ReadPose(ExtrinsicOf(camera));
    }
    for (int frame = 0; frame < window_.frames(); ++frame) {
      values.states[frame] = ReadState(PoseOf(frame), MotionOf(frame), values.states[frame].t_ns);
    }
  }

 private:
  static ceres::Problem::Options ProblemOptions() {
    ceres::Problem::Options options;
    options.loss_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
    options.manifold_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
    return options;
  }

  double* TimeOffset() { return blocks_.front().data(); }
  double* ExtrinsicOf(int camera) { return blocks_[1 + camera].data(); }
  double* PoseOf(int frame) { return blocks_[1 + kMaxCameras + 2 * frame].data(); }
  double* MotionOf(int frame) { return blocks_[2 + kMaxCameras + 2 * frame].data(); }

  template <std::size_t Size>
  void AddBlock(double* block, const std::array<double, Size>& value, bool estimated) {
    std::copy(value.begin(), value.end(), block);
    problem_.AddParameterBlock(block, Size, Size == 7 ? &pose_manifold_ : nullptr);
    if (!estimated) problem_.SetParameterBlockConstant(block);
    ordering_->AddElementToGroup(block, 1);
  }

  void AddUnknowns() {
    const WindowValues& values = window_.values;
    blocks_.resize(1 + kMaxCameras + 2 * window_.frames());
    AddBlock(TimeOffset(), std::array{values.time_offset_s}, window_.settings.estimate_time_offset);
    for (int camera = 0; camera < kMaxCameras; ++camera) {
      AddBlock(ExtrinsicOf(camera), ToPoseBlock(values.T_imu_cam[camera]),
               window_.settings.estimate_extrinsics && camera < window_.cameras());
    }
    for (int frame = 0; frame < window_.frames(); ++frame) {
      AddBlock(PoseOf(frame), ToPoseBlock(values.states[frame].T_world_imu), true);
      AddBlock(MotionOf(frame), ToMotionBlock(values.states[frame]), true);
    }
  }

  void AddPrior() {
    std::vector<double*> blocks = {TimeOffset(), ExtrinsicOf(0), ExtrinsicOf(1)};
    for (int frame = 0; frame < window_.prior.frames(); ++frame) blocks.push_back(PoseOf(frame));
    blocks.push_back(MotionOf(0));
    problem_.AddResidualBlock(new PriorCost(window_.prior), nullptr, blocks);
  }

  void AddInterval(int frame) {
    const auto add = [&](MotionFactor function) {
      problem_.AddResidualBlock(new MotionCost(std::move(function)), nullptr, PoseOf(frame - 1),
                                MotionOf(frame - 1), PoseOf(frame), MotionOf(frame));
    };
    const Keyframe& keyframe = window_.keyframes[frame];
    add([&keyframe](const NavState& start, const NavState& end) {
      return keyframe.imu.Evaluate(start, end);
    });
    for (const MotionFactor& factor : keyframe.other_factors) add(factor);
  }

  void AddLandmark(Landmark& landmark) {
    const ProblemSettings& settings = window_.settings;
    double* point = landmark.point.parameters.data();
    problem_.AddParameterBlock(point, 3, settings.refine_bearings ? nullptr : &fixed_bearing_);
    ordering_->AddElementToGroup(point, 0);
    if (landmark.guess.active) {
      const ceres::Matrix weight = Mat<1, 3>(0, 0, 1 / landmark.guess.sigma);
      problem_.AddResidualBlock(
          new ceres::NormalPrior(weight, Vec3(0, 0, landmark.guess.inverse_depth)), nullptr, point);
    }
    const auto blocks_of = [this](const View& view) {
      return ViewBlocks{PoseOf(view.frame), ExtrinsicOf(view.camera),
                        window_.keyframes[view.frame].timing};
    };
    const auto add = [this](VisualCost* cost) {
      problem_.AddResidualBlock(cost, loss_ ? &*loss_ : nullptr, cost->blocks());
    };
    for (const Observation& observation : landmark.observations) {
      const VisualBlocks blocks{&landmark.point, TimeOffset(), blocks_of(landmark.anchor),
                                blocks_of(observation.view)};
      const double inflation = 1 / std::sqrt(observation.weight);
      if (observation.reprojection) {
        add(new ReprojectionCost(blocks, observation.measured,
                                 inflation * settings.pixel_sigma_px));
      }
      if (observation.photometric) {
        add(new PhotometricCost(blocks, window_.MatchOf(landmark, observation),
                                inflation * settings.photometric_sigma_grey));
      }
    }
  }

  WindowProblem& window_;
  // Ceres orders the blocks of a group by address. One array makes that order repeatable.
  std::vector<MotionBlock> blocks_;
  PoseManifold pose_manifold_;
  ceres::SubsetManifold fixed_bearing_{3, {0, 1}};
  std::optional<ceres::CauchyLoss> loss_;
  std::shared_ptr<ceres::ParameterBlockOrdering> ordering_ =
      std::make_shared<ceres::ParameterBlockOrdering>();
  ceres::Problem problem_;
};

class CeresSolver final : public WindowSolver {
 public:
  std::optional<StateCovariance> Solve(WindowProblem& problem, const SolveLimits& limits) override {
    CeresWindow(problem).Solve(limits);
    linearizer_.Linearize(problem, 0);
    if (!linearizer_.equations().Factor(0)) return std::nullopt;
    return linearizer_.equations().NewestCovariance();
  }

 private:
  WindowLinearizer linearizer_;
};

}  // namespace

std::unique_ptr<WindowSolver> MakeCeresSolver() { return std::make_unique<CeresSolver>(); }

}  // namespace haltere
