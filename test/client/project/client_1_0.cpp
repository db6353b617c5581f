// A program written against release 1.0, which names all of its interface. Later releases must
// build and pass it unchanged. Usage: client_1_0 SEQUENCE RESULT, for a run with default settings.

#include <fstream>
#include <iostream>
#include <sstream>

#include <haltere/config/load_options.h>
#include <haltere/datasets/player.h>
#include <haltere/estimator/odometry.h>
#include <haltere/version.h>

static_assert(HALTERE_VERSION_MAJOR >= 1);

namespace {

using haltere::Pose;
using haltere::Vec3;

void Require(bool holds, const char* what) {
  if (!holds) throw std::runtime_error(what);
}

void UseGeometry() {
  const Vec3 turn(0.1, 0.2, 30 * haltere::kRadiansPerDegree);
  const Pose pose{.rotation = haltere::Exp(turn), .position = {1, 2, 3}};
  Require(haltere::Log(pose.rotation).isApprox(turn), "Log");
  Require((pose.Inverse() * pose).Minus(Pose().Plus(haltere::Vec6::Zero())).norm() < 1e-9, "Pose");
  Require((haltere::RightJacobian(turn) * haltere::InverseRightJacobian(turn)).isIdentity(1e-9),
          "RightJacobian");
  Require(haltere::TwistAboutZ(pose.rotation) > 0.5, "TwistAboutZ");
  Require((haltere::Hat(Vec3::UnitZ()) * haltere::TangentBasis(Vec3::UnitZ())).norm() > 1, "Hat");

  const haltere::CameraModel model(haltere::Lens::kFov, 640, 480, {400, 400, 320, 240}, {0.9});
  const haltere::Vec2 pixel = model.Project(model.Unproject({100, 50}).value()).value();
  Require(pixel.isApprox(haltere::Vec2(100, 50), 1e-6) && model.Contains(pixel), "CameraModel");
  Require(model.PixelsPerRadian() > model.intrinsics()[2] && model.width() > model.height() &&
              model.lens() == haltere::Lens::kFov && model.coefficients().size() == 1,
          "CameraModel's values");
  const std::vector<haltere::Feature> features = {{.id = 4, .pixel = pixel}};
  Require(haltere::FindFeature(features, 4) == features.data(), "FindFeature");
}

void UseErrors() {
  try {
    haltere::Options().Set("backend", "none");
  } catch (const haltere::InputError&) {
    return;
  }
  Require(false, "InputError");
}

std::vector<haltere::FrameEstimate> Play(haltere::Player& player, haltere::Odometry& odometry) {
  std::vector<haltere::FrameEstimate> all;
  while (const std::optional<haltere::Measurement> next = player.Next()) {
    const auto* imu = std::get_if<haltere::ImuSample>(&*next);
    const auto* frame = std::get_if<haltere::Frame>(&*next);
    const std::vector<haltere::FrameEstimate> estimates =
        imu != nullptr
            ? odometry.AddImu({.t_ns = imu->t_ns, .gyro = imu->gyro, .accel = imu->accel})
        : frame != nullptr ? odometry.AddFrame({.t_ns = frame->t_ns, .images = frame->images})
                           : odometry.AddTracks(std::get<haltere::TrackedFrame>(*next));
    all.insert(all.end(), estimates.begin(), estimates.end());
  }
  return all;
}

void RequireSamePositions(const std::vector<haltere::FrameEstimate>& estimates,
                          const std::filesystem::path& tum_file) {
  std::ifstream file(tum_file);
  std::size_t count = 0;
  for (std::string line; std::getline(file, line); ++count) {
    double t_s = 0;
    Vec3 position;
    std::istringstream(line) >> t_s >> position.x() >> position.y() >> position.z();
    const haltere::NavState& state = estimates.at(count).state;
    Require(std::abs(haltere::ToSeconds(state.t_ns) - t_s) < 1e-6 &&
                (state.T_world_imu.position - position).norm() < 2e-9,
            "a pose differs from the program's");
  }
  Require(count > 0 && count == estimates.size(), "the count of poses");
}

void UseOdometry(const std::filesystem::path& sequence, const std::filesystem::path& result) {
  haltere::Options options = haltere::LoadOptions((result / "config.yaml").string());
  Require(options.Set("smooth", "true").Get("smooth") == "true", "Options");
  haltere::Player player(sequence, {});
  haltere::Odometry odometry(options, player.calibration(), haltere::PointCloud{.points = {}});
  int keyframes = 0;
  odometry.AddFactorSource([&](const haltere::NavState&, const haltere::NavState&) {
    ++keyframes;
    return std::vector<haltere::CustomFactor>();
  });
  const std::vector<haltere::FrameEstimate> estimates = Play(player, odometry);
  RequireSamePositions(estimates, result / "trajectory.tum");

  const haltere::FrameEstimate& last = estimates.back();
  Require(last.pose_covariance.trace() > 0 && last.used_features <= last.tracked_features &&
              last.state.v_world.allFinite() && last.state.bias.gyro.allFinite() &&
              last.state.bias.accel.norm() < haltere::kGravity && estimates.front().is_keyframe,
          "FrameEstimate");
  const haltere::OdometryStatus status = odometry.status();
  Require(status.tracking && status.waiting_reason.empty() && status.resets.empty(), "status");
  Require(keyframes > 0 && player.warnings().empty(), "AddFactorSource");
  Require(odometry.LatestState().value().t_ns >= last.state.t_ns, "LatestState");
  Require(odometry.Smooth().size() >= estimates.size(), "Smooth");
  Require(odometry.TakeMapPoints(true).at(0).p_world.allFinite(), "TakeMapPoints");

  const haltere::Calibration stored = haltere::LoadCalibration({result / "calibration.yaml"});
  Require(std::abs(stored.time_offset_s - last.time_offset_s) < 1e-9 &&
              stored.cameras.at(0).T_imu_cam.Minus(last.T_imu_cam[0]).norm() < 1e-9 &&
              stored.imu_noise.gyro_density == odometry.calibration().imu_noise.gyro_density,
          "LoadCalibration");
}

}  // namespace

int main(int argc, char** argv) try {
  Require(argc == 3, "usage: client_1_0 SEQUENCE RESULT");
  UseGeometry();
  UseErrors();
  UseOdometry(argv[1], argv[2]);
  std::cout << "Haltere " HALTERE_VERSION " serves a client of 1.0\n";
  return 0;
} catch (const std::exception& error) {
  std::cerr << "failed: " << error.what() << '\n';
  return 1;
}
