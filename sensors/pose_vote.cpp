#include "haltere/sensors/pose_vote.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "haltere/core/numerics.h"
#include "haltere/core/quantile.h"
#include "haltere/geometry/pose_fit.h"

namespace haltere {
namespace {

constexpr double kAgreeingSigmas = 4;

// The variance of chi-squares with two degrees, from one of their quantiles.
double VarianceRatio(const std::vector<double>& chi_squares, double share) {
  return Quantile(chi_squares, share) / (-2 * std::log(1 - share));
}

}  // namespace

PlacedRig::PlacedRig(const Pose& T_world_imu, const Calibration& calibration,
                     const FrameTiming& timing) {
  cameras_.reserve(calibration.cameras.size());
  for (int camera = 0; camera < std::ssize(calibration.cameras); ++camera)
    cameras_.push_back(PlaceCamera(T_world_imu, {}, ExposedCamera(calibration, timing, camera), 0));
}

PoseVote VoteOnPose(std::span<const TestedTrack> verified, const ExpectedPose& predicted,
                    const Calibration& calibration, const FrameTiming& timing,
                    double pixel_sigma_px, bool trust_imu) {
  constexpr std::size_t kFewestVoters = 6;

  constexpr double kCauchySigmas = 2.5;
  constexpr double kSettledChiSquare = 1;
  constexpr double kDistrustedWeight = 1e-4;
  PoseVote vote{predicted};
  if (verified.size() < kFewestVoters) return vote;
  const Mat6 predicted_information = InverseOf(predicted.covariance);
  const auto residuals = [&](const Pose& T_world_imu, std::vector<PointResidual>& all) {
    const PlacedRig rig(T_world_imu, calibration, timing);
    all.reserve(verified.size());
    for (const TestedTrack& track : verified) {
      const Innovation innovation = rig.InnovationOf(track, pixel_sigma_px);
      all.push_back({innovation.residual_px(), innovation.d_pose(), innovation.Information()});
    }
  };
  const auto variance_ratio = [&](const std::vector<double>& chi_squares) {
    return std::max(1.0, VarianceRatio(chi_squares, trust_imu ? 0.25 : 0.5));
  };
  const std::optional<PoseFit> fit =
      FitPose(predicted.T_world_imu, residuals,
              {.name = "vote",
               .loss = {Loss::kCauchy, kCauchySigmas},
               .prior_information = predicted_information * (trust_imu ? 1 : kDistrustedWeight),
               .variance_ratio = variance_ratio,
               .least_decrease = kSettledChiSquare / 2});
  if (!fit) return vote;
  const std::vector<double>& chi_squares = fit->chi_squares;
  vote.pose = {fit->pose, fit->covariance};
  vote.correction = fit->pose.Minus(predicted.T_world_imu);
  vote.agreeing = static_cast<int>(std::ranges::count_if(
      chi_squares, [](double square) { return square < kAgreeingSigmas * kAgreeingSigmas; }));
  vote.noise_ratio = std::sqrt(VarianceRatio(chi_squares, 0.25));
  vote.surprise = vote.correction.dot(predicted_information * vote.correction);
  return vote;
}

}  // namespace haltere
