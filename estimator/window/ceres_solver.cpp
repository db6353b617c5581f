#include <ceres/loss_function.h>
#include <ceres/normal_prior.h>

#include "haltere/estimator/window/prior_cost.h"
#include "haltere/estimator/window/window_linearizer.h"
#include "haltere/estimator/window/window_solver.h"
#include "haltere/factors/ceres/parameter_blocks.h"
#include "haltere/factors/ceres/rig_problem.h"
#include "haltere/factors/ceres/visual_costs.h"

namespace haltere {
namespace {

// A WindowProblem as Ceres sees it. To try a new factor, add its residual block here.
class CeresWindow {
 public:
  explicit CeresWindow(WindowProblem& window)
      : window_(window),
        rig_(window.frames(), window.values.correction, window.settings.correction_sigmas) {
    if (window.settings.cauchy_scale) loss_.emplace(*window.settings.cauchy_scale);
    for (int frame = 0; frame < window.frames(); ++frame)
      rig_.AddState(frame, window.values.states[frame]);
    AddPrior();
    for (int frame = 1; frame < window.frames(); ++frame) AddInterval(frame);
    for (Landmark& landmark : window.landmarks) {
      if (landmark.Constrains()) AddLandmark(landmark);
    }
  }

  void Solve(const SolveLimits& limits) {
    ceres::Solver::Options options;
    options.linear_solver_type = ceres::DENSE_SCHUR;
    options.max_num_iterations = limits.iterations;
    options.function_tolerance = limits.relative_decrease;
    options.parameter_tolerance = 0;
    // Nearly Gauss-Newton: damping would stall the weakly known scale, yaw and position.
    options.initial_trust_region_radius = 1e13;
    options.use_nonmonotonic_steps = true;
    rig_.Solve(options);

    WindowValues& values = window_.values;
    values.correction = rig_.correction();
    for (int frame = 0; frame < window_.frames(); ++frame) {
      values.states[frame] =
          ReadState(rig_.PoseOf(frame), rig_.MotionOf(frame), values.states[frame].t_ns);
    }
  }

 private:
  void AddPrior() {
    std::vector<double*> blocks;
    blocks.reserve(window_.prior.frames() + kCorrectionBlocks.size() + 1);
    for (int frame = 0; frame < window_.prior.frames(); ++frame)
      blocks.push_back(rig_.PoseOf(frame));
    for (const CorrectionSpan& span : kCorrectionBlocks)
      blocks.push_back(rig_.CorrectionBlock(span.start));
    blocks.push_back(rig_.MotionOf(0));
    rig_.problem().AddResidualBlock(new PriorCost(window_.prior), nullptr, blocks);
  }

  void AddInterval(int frame) {
    const Keyframe& keyframe = window_.keyframes[frame];
    rig_.AddImuFactor(frame, keyframe.imu, window_.rig.given_gains());
    for (const MotionFactor& factor : keyframe.other_factors) rig_.AddMotionFactor(frame, factor);
  }

  void AddLandmark(Landmark& landmark) {
    const ProblemSettings& settings = window_.settings;
    double* point = landmark.point.parameters.data();
    rig_.AddPoint(point, settings.refine_bearings ? nullptr : &fixed_bearing_);
    if (landmark.guess.active) {
      const ceres::Matrix weight = Mat<1, 3>(0, 0, 1 / landmark.guess.sigma);
      rig_.problem().AddResidualBlock(
          new ceres::NormalPrior(weight, Vec3(0, 0, landmark.guess.inverse_depth)), nullptr, point);
    }
    const auto blocks_of = [this](const View& view) {
      return ViewBlocks{rig_.PoseOf(view.frame), view.camera, window_.keyframes[view.frame].timing};
    };
    const auto add = [this](VisualCost* cost) {
      rig_.problem().AddResidualBlock(cost, loss_ ? &*loss_ : nullptr, cost->blocks());
    };
    for (const Observation& observation : landmark.observations) {
      const VisualBlocks blocks{&landmark.point,
                                &window_.rig,
                                rig_.CorrectionBlock(0),
                                rig_.CorrectionBlock(CorrectionAt::Lens(observation.view.camera)),
                                blocks_of(landmark.anchor),
                                blocks_of(observation.view),
                                observation.pixel.y()};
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
  SubsetManifold fixed_bearing_{3, {0, 1}};
  std::optional<ceres::CauchyLoss> loss_;
  RigProblem rig_;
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
