#include "haltere/estimator/smoother/smoother.h"

#include <algorithm>

#include <gmock/gmock.h>

#include "haltere/core/errors.h"
#include "haltere/estimator/odometry.h"
#include "haltere/estimator/smoother/first_guess.h"
#include "haltere/factors/rest_factor.h"
#include "haltere/rig/calibration_gate.h"
#include "haltere/sensors/standstill_detector.h"
#include "haltere/simulator/simulator.h"

namespace haltere {
namespace {

// The position RMSE after the best rotation about z and shift.
double AlignedErrorM(const Simulator& simulator, const std::vector<NavState>& states) {
  Eigen::Matrix3Xd found(3, states.size());
  Eigen::Matrix3Xd truth(3, states.size());
  for (Eigen::Index i = 0; i < found.cols(); ++i) {
    found.col(i) = states[i].T_world_imu.position;
    truth.col(i) = simulator.TrueState(states[i].t_ns).T_world_imu.position;
  }
  found.colwise() -= Vec3(found.rowwise().mean());
  truth.colwise() -= Vec3(truth.rowwise().mean());
  const Mat3 sums = truth.lazyProduct(found.transpose());
  const double yaw = std::atan2(sums(1, 0) - sums(0, 1), sums(0, 0) + sums(1, 1));
  const Mat3 R_truth_found = Exp(yaw * Vec3::UnitZ()).toRotationMatrix();
  return (R_truth_found.lazyProduct(found) - truth).norm() / std::sqrt(states.size());
}

// Stands in for a back end, with a trajectory that is 3% too large and drifts.
struct RoughRun {
  explicit RoughRun(const SimulatorOptions& simulated)
      : simulator(simulated),
        frames(simulator.Tracks().frames),
        pixel_sigma_px(simulated.tracks.pixel_noise_px) {}

  std::optional<FrameEstimate> EstimateAt(TimeNs stamp_ns) const {
    const double t_s = simulator.SecondsOfFrame(stamp_ns);
    if (t_s < start_s || lost.Contains(t_s)) return std::nullopt;
    FrameEstimate estimate{simulator.TrueState(stamp_ns)};
    NavState& state = estimate.state;
    state.T_world_imu.position = 1.03 * state.T_world_imu.position + Vec3(0.005, 0, 0.003) * t_s;
    state.bias.accel.setZero();
    if (lost.duration_s == 0) return estimate;
    // It runs away before the loss, and starts again in another world frame.
    if (t_s < lost.start_s) state.T_world_imu.position.x() += std::exp(4 * (t_s - lost.start_s));
    const Pose T_new_old{Exp(Vec3(0, 0, 1)), Vec3(3, 2, 1)};
    if (t_s > lost.start_s) {
      state.T_world_imu = T_new_old * state.T_world_imu;
      state.v_world = T_new_old.rotation * state.v_world;
    }
    return estimate;
  }

  SmoothedRun SmoothRun(const OdometryOptions& options = {}) const {
    Smoother smoother(options, simulator.calibration());
    ImuBuffer imu;
    for (const ImuSample& sample : simulator.imu()) imu.Add(sample);
    StandstillDetector standstill({}, simulator.calibration());
    for (const TrackedFrame& frame : frames) {
      ScreenedFrame screened{frame, frame.t_ns, simulator.calibration().imu_noise, pixel_sigma_px};
      if (standstill.AddFrame(frame, frame.t_ns, imu)) screened.rest_sigma_mps = kFirmestRestMps;
      smoother.AddFrame(screened, imu, EstimateAt(frame.t_ns));
    }
    const CalibrationGate gate(options.calibrate, CorrectedRig(simulator.calibration()));
    return smoother.Smooth(simulator.calibration(), gate);
  }

  std::vector<NavState> Smooth(const OdometryOptions& options = {}) const {
    const SmoothedRun run = SmoothRun(options);
    EXPECT_THAT(run.warnings, testing::IsEmpty());
    std::vector<NavState> states(run.estimates.size());
    std::ranges::transform(run.estimates, states.begin(), &FrameEstimate::state);
    return states;
  }

  double ErrorM(const OdometryOptions& options = {}) const {
    const std::vector<NavState> states = Smooth(options);
    EXPECT_EQ(states.size(), frames.size());
    return AlignedErrorM(simulator, states);
  }

  Recording Record(const SmootherOptions& options) const {
    Recording recording(options);
    for (const TrackedFrame& frame : frames)
      recording.AddFrame({frame, frame.t_ns, simulator.calibration().imu_noise}, std::nullopt);
    return recording;
  }

  Simulator simulator;
  std::vector<TrackedFrame> frames;
  double pixel_sigma_px;
  double start_s = 0;
  TimeSpan lost;
};

SimulatorOptions SparseFlight(double duration_s) {
  return {.duration_s = duration_s, .tracks = {.count = 50}};
}

TEST(SmootherTest, GivesEveryFrameAStateAlsoBeforeTheStart) {
  RoughRun run(SparseFlight(8));
  run.start_s = 4;
  const std::vector<NavState> states = run.Smooth();
  ASSERT_EQ(states.size(), run.frames.size());
  EXPECT_LT(AlignedErrorM(run.simulator, states), 0.01);
  for (std::size_t i = 0; i < states.size(); ++i) {
    const NavState truth = run.simulator.TrueState(run.frames[i].t_ns);
    EXPECT_EQ(states[i].t_ns, truth.t_ns);
    EXPECT_LT((states[i].v_world - truth.v_world).norm(), 0.03);
    EXPECT_LT(states[i].T_world_imu.rotation.angularDistance(truth.T_world_imu.rotation), 0.01);
  }
}

TEST(SmootherTest, GivesNothingIfTheRunNeverStarted) {
  RoughRun run(SparseFlight(1));
  run.start_s = 2;
  EXPECT_TRUE(run.Smooth().empty());
}

TEST(SmootherTest, JoinsTheStretchesOnBothSidesOfALoss) {
  SimulatorOptions simulated = SparseFlight(10);
  simulated.faulty_frames = {5, 1};
  RoughRun run(simulated);
  run.lost = {5, 2.5};
  EXPECT_LT(run.ErrorM(), 0.03);
  run.lost = {8, 10};
  EXPECT_LT(run.ErrorM(), 0.03);
}

TEST(SmootherTest, GuessesEachSideOfAPauseFromItsOwnEstimates) {
  SimulatorOptions simulated = SparseFlight(16);
  simulated.imu.gap = {5, 6};
  RoughRun run(simulated);
  const auto seconds_of = [&](TimeNs t_ns) { return run.simulator.SecondsOfFrame(t_ns); };
  std::erase_if(run.frames, [&](const TrackedFrame& frame) {
    return simulated.imu.gap.Contains(seconds_of(frame.t_ns));
  });
  std::vector<RecordedKeyframe> keyframes = run.Record({}).keyframes();
  for (RecordedKeyframe& keyframe : keyframes) {
    if (!TimeSpan{4, 9}.Contains(seconds_of(keyframe.tracks.t_ns)))
      keyframe.causal = run.simulator.TrueState(keyframe.tracks.t_ns);
  }
  ImuBuffer imu;
  for (const ImuSample& sample : run.simulator.imu()) imu.Add(sample);
  const OdometryOptions options;
  const CorrectedRig rig(run.simulator.calibration());
  BatchSetup setup{options, imu, 0, rig, Correction::Zero(rig.layout().size())};
  EXPECT_LT(AlignedErrorM(run.simulator, GuessStates(keyframes, /*share_frame=*/true, setup)),
            0.05);
}

TEST(SmootherTest, IntegratesNoReadingsAcrossAPause) {
  SimulatorOptions simulated = SparseFlight(16);
  simulated.imu.gap = {6, 4};
  simulated.tracks.mean_life_s = 1;
  RoughRun run(simulated);
  std::erase_if(run.frames, [&](const TrackedFrame& frame) {
    return simulated.imu.gap.Contains(run.simulator.SecondsOfFrame(frame.t_ns));
  });
  EXPECT_LT(run.ErrorM(), 0.1);
}

TEST(SmootherTest, AddsKeyframesWhereTracksEndFast) {
  const auto count = [](double mean_life_s) {
    const RoughRun run({.duration_s = 5, .tracks = {.count = 50, .mean_life_s = mean_life_s}});
    return run.Record({.keyframe_interval_s = 0.5}).keyframes().size();
  };
  EXPECT_GT(count(0.3), 2 * count(20));
}

TEST(SmootherTest, FitsAllOfALensOfWhichAPartIsEstimated) {
  const RoughRun run(SparseFlight(4));
  const auto distortion = [&](bool intrinsics) {
    return run.SmoothRun({.calibrate = {.intrinsics = intrinsics}})
        .calibration.cameras[0]
        .model.coefficients()[0];
  };
  const double given = run.simulator.calibration().cameras[0].model.coefficients()[0];
  EXPECT_EQ(distortion(false), given);
  EXPECT_NE(distortion(true), given);
  EXPECT_NEAR(distortion(true), given, 0.01);
}

TEST(SmootherTest, CoastsOnTheImuWhereNothingIsSeen) {
  SimulatorOptions simulated = SparseFlight(10);
  simulated.faulty_frames = {6, 10};
  RoughRun run(simulated);
  run.lost = {6, 10};
  EXPECT_LT(run.ErrorM(), 0.2);
}

TEST(SmootherTest, HoldsStillThroughAStop) {
  SimulatorOptions simulated = SparseFlight(12);
  simulated.motion = SimulatedMotion::kStop;
  simulated.pause = {3, 7};
  const std::vector<NavState> states = RoughRun(simulated).Smooth();
  EXPECT_LT((states[195].T_world_imu.position - states[65].T_world_imu.position).norm(), 0.003);
}

TEST(SmootherTest, UsesBothCamerasAndTheReadoutTime) {
  SimulatorOptions simulated = SparseFlight(4);
  simulated.stereo = true;
  simulated.readout_time_s = 0.03;
  EXPECT_LT(RoughRun(simulated).ErrorM(), 0.005);
}

TEST(SmootherTest, IsRepeatable) {
  const RoughRun run(SparseFlight(4));
  EXPECT_EQ(run.Smooth().back().T_world_imu.position, run.Smooth().back().T_world_imu.position);
}

TEST(SmootherTest, RefinesTheCalibrationWhereTheOptionsSaySo) {
  const auto expect_gain = [](const SimulatorOptions& simulated,
                              bool OnlineCalibrationOptions::*refined) {
    const RoughRun run(simulated);
    OdometryOptions options{.calibrate = {.gating = false}};
    options.calibrate.*refined = false;
    const double without_m = run.ErrorM(options);
    options.calibrate.*refined = true;
    EXPECT_LT(run.ErrorM(options), without_m / 2);
  };
  SimulatorOptions simulated = SparseFlight(6);
  simulated.time_offset_s = 0.015;
  expect_gain(simulated, &OnlineCalibrationOptions::time_offset);
  simulated.time_offset_s = 0;
  simulated.calibration_error = {.rotation_deg = 2};
  expect_gain(simulated, &OnlineCalibrationOptions::extrinsics);
  simulated.calibration_error = {.intrinsics_px = 8};
  expect_gain(simulated, &OnlineCalibrationOptions::lens);
  simulated.readout_time_s = 0.03;
  simulated.calibration_error = {.without_readout = true};
  expect_gain(simulated, &OnlineCalibrationOptions::readout);
  simulated.readout_time_s = 0;
  simulated.imu.gain_error = 0.03;
  expect_gain(simulated, &OnlineCalibrationOptions::imu);
}

TEST(SmootherTest, KeepsAWrongBaselineUnlessAskedToEstimateIt) {
  SimulatorOptions simulated = SparseFlight(6);
  simulated.stereo = true;
  simulated.calibration_error = {.translation_m = 0.01};
  const RoughRun run(simulated);
  EXPECT_LT(run.ErrorM({.calibrate = {.gating = false, .baseline = true}}),
            run.ErrorM({.calibrate = {.gating = false}}) / 2);
}

TEST(SmootherTest, SurvivesOutliers) {
  SimulatorOptions simulated = SparseFlight(6);
  simulated.tracks.outlier_ratio = 0.1;
  const RoughRun run(simulated);
  const double with_removal_m = run.ErrorM();
  EXPECT_LT(with_removal_m, 0.01);
  EXPECT_NE(with_removal_m, run.ErrorM({.smoother = {.remove_outliers = false}}));
}

TEST(SmootherTest, RevisitsRemoveTheDriftOfShortTracks) {
  RoughRun run({.duration_s = 10,
                .scene = SimulatedScene::kPlane,
                .tracks = {.count = 60, .pixel_noise_px = 0.1, .mean_life_s = 0.6}});
  const Recording recording = run.Record({});
  for (const RecordedKeyframe& keyframe : recording.keyframes()) {
    if (!keyframe.is_long_range) continue;
    const TimeNs t_ns = keyframe.tracks.t_ns;
    std::ranges::find(run.frames, t_ns, &TrackedFrame::t_ns)->images =
        run.simulator.Render(t_ns).images;
  }
  EXPECT_LT(run.ErrorM(), 0.7 * run.ErrorM({.smoother = {.match_revisits = false}}));
}

TEST(SmootherTest, KeepsTheAskedKeyframesAndABoundedSpreadOfLongRangeOnes) {
  RoughRun run(SparseFlight(20));
  const auto image = std::make_shared<const Image>();
  for (TrackedFrame& frame : run.frames) frame.images[0] = image;
  const Recording recording = run.Record({.keyframe_interval_s = 0.5, .long_range_keyframes = 8});
  run.frames.clear();
  EXPECT_NEAR(static_cast<double>(recording.keyframes().size()), 41, 1);
  EXPECT_EQ(image.use_count(), 1 + 8);
  int since_long_range = 0;
  for (const RecordedKeyframe& keyframe : recording.keyframes()) {
    since_long_range = keyframe.is_long_range ? 0 : since_long_range + 1;
    EXPECT_LT(since_long_range, 10);
  }
}

TEST(SmootherTest, OnlyLongRangeKeyframesReachOutsideTheBand) {
  const RoughRun run({.duration_s = 20, .motion = SimulatedMotion::kRest, .tracks = {.count = 20}});
  const Recording recording = run.Record({.long_range_keyframes = 8});
  const std::vector<RecordedKeyframe>& keyframes = recording.keyframes();
  ImuBuffer imu;
  for (const ImuSample& sample : run.simulator.imu()) imu.Add(sample);
  std::vector<NavState> states;
  states.reserve(keyframes.size());
  for (const RecordedKeyframe& keyframe : keyframes)
    states.push_back(run.simulator.TrueState(keyframe.tracks.t_ns));
  const OdometryOptions options;
  const Bundle batch =
      MakeBatch({options, imu, 0, CorrectedRig(run.simulator.calibration())}, keyframes, states);
  int far_observations = 0;
  for (const Landmark& landmark : batch.landmarks) {
    for (const Observation& seen : landmark.observations) {
      if (seen.view.frame - landmark.anchor.frame <= 20) continue;
      EXPECT_TRUE(keyframes[seen.view.frame].is_long_range);
      ++far_observations;
    }
  }
  EXPECT_GT(far_observations, 0);
}

TEST(SmootherTest, BothSolversGiveTheSameTrajectory) {
  const RoughRun run(SparseFlight(5));
  const std::vector<NavState> native = run.Smooth();
  const std::vector<NavState> ceres = run.Smooth({.smoother = {.solver = SolverKind::kCeres}});
  for (std::size_t i = 0; i < native.size(); ++i) EXPECT_LT(native[i].Minus(ceres[i]).norm(), 1e-3);
  EXPECT_NE(native.back().v_world, ceres.back().v_world);
}

TEST(SmootherTest, DependsLittleOnTheKeyframesSpacing) {
  const RoughRun run(SparseFlight(10));
  for (const double interval_s : {0.1, 0.2, 0.5})
    EXPECT_LT(run.ErrorM({.smoother = {.keyframe_interval_s = interval_s}}), 0.015);
}

TEST(SmootherTest, ItsCovarianceCoversItsError) {
  constexpr int kSeeds = 12;
  double nees = 0;
  for (int seed = 1; seed <= kSeeds; ++seed) {
    SimulatorOptions simulated = SparseFlight(5);
    simulated.seed = seed;
    const RoughRun run(simulated);
    const std::vector<FrameEstimate> estimates = run.SmoothRun().estimates;
    // The first pose has the rough run's position and the true yaw.
    const auto error_of = [&](const FrameEstimate& estimate) -> Vec3 {
      return estimate.state.T_world_imu.position -
             run.simulator.TrueState(estimate.state.t_ns).T_world_imu.position;
    };
    const FrameEstimate& late = estimates[estimates.size() - 3];
    const Vec3 error = error_of(late) - error_of(estimates.front());
    nees += error.dot(late.pose_covariance.topLeftCorner<3, 3>().inverse() * error) / kSeeds;
  }
  EXPECT_GT(nees, 1);
  EXPECT_LT(nees, 6);
}

TEST(SmootherTest, TestsTheCalibrationAsTheWindowDoes) {
  SimulatorOptions simulated = SparseFlight(8);
  const RoughRun exact(simulated);
  const CameraCalibration& given = exact.simulator.calibration().cameras[0];
  const CameraCalibration kept = exact.SmoothRun().calibration.cameras[0];
  EXPECT_EQ(kept.model.intrinsics(), given.model.intrinsics());
  EXPECT_LT((kept.T_imu_cam.position - given.T_imu_cam.position).norm(), 1e-12);
  simulated.time_offset_s = 0.015;
  EXPECT_NEAR(RoughRun(simulated).SmoothRun().calibration.time_offset_s, 0.015, 1e-3);
}

TEST(SmootherTest, WarnsOfASolveThatFails) {
  RoughRun run(SparseFlight(3));
  run.pixel_sigma_px = NAN;
  const SmoothedRun smoothed = run.SmoothRun();
  EXPECT_THAT(smoothed.warnings, testing::Contains(testing::HasSubstr("a solve of the smoother")));
  EXPECT_EQ(smoothed.estimates.size(), run.frames.size());
}

TEST(SmootherTest, ImprovesOnBothBackEndsThroughOdometry) {
  const Simulator simulator(SparseFlight(12));
  EXPECT_THROW(Odometry({}, simulator.calibration()).Smooth(), InputError);
  for (const BackendKind backend : {BackendKind::kWindow, BackendKind::kFilter}) {
    Odometry odometry(OdometryOptions{.backend = backend, .smooth = true}, simulator.calibration());
    std::vector<NavState> causal;
    for (const TrackedFrame& frame : simulator.Tracks().frames) odometry.AddTracks(frame);
    for (const ImuSample& sample : simulator.imu()) {
      for (const FrameEstimate& estimate : odometry.AddImu(sample))
        causal.push_back(estimate.state);
    }
    const std::vector<NavState> smoothed = odometry.Smooth();
    ASSERT_FALSE(causal.empty());
    EXPECT_GT(smoothed.size(), causal.size() + 15);
    EXPECT_LT(AlignedErrorM(simulator, smoothed), AlignedErrorM(simulator, causal));
  }
}

}  // namespace
}  // namespace haltere
