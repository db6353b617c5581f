#include "haltere/sensors/pose_vote.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include <Eigen/Cholesky>

#include "haltere/core/numerics.h"
#include "haltere/core/quantile.h"

namespace haltere {
namespace {

constexpr double kAgreeingSigmas = 4;

// The variance of chi-squares with two degrees, from one of their quantiles.
double VarianceRatio(const std::vector<double>& chi_squares, double share) {
  return Quantile(chi_squares, share) / (-2 * std::log(1 - share));
}

}  // namespace

PlacedRig::PlacedRig(const Pose& T_world_imu, const Calibration& calibration)
    : cameras_{PlaceCamera(T_world_imu, {}, calibration.cameras.front().T_imu_cam, 0),
               PlaceCamera(T_world_imu, {}, calibration.cameras.back().T_imu_cam, 0)} {}

PoseVote VoteOnPose(std::span<const TestedTrack> verified, const ExpectedPose& predicted,
                    const Calibration& calibration, double pixel_sigma_px, bool trust_imu) {
  constexpr std::size_t kFewestVoters = 6;
  constexpr int kMostIterations = 8;
  constexpr double kCauchySigmas = 2.5;
  constexpr double kSettledChiSquare = 1;
  constexpr double kDistrustedWeight = 1e-4;
  PoseVote vote{predicted};
  if (verified.size() < kFewestVoters) return vote;
  const Mat6 predicted_information = InverseOf(predicted.covariance);
  const Mat6 prior = predicted_information * (trust_imu ? 1 : kDistrustedWeight);

  std::vector<Innovation> innovations;
  std::vector<Mat2> informations(verified.size());
  std::vector<double> chi_squares(verified.size());
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    const PlacedRig rig(vote.pose.T_world_imu, calibration);
    innovations.clear();
    for (std::size_t i = 0; i < verified.size(); ++i) {
      const Innovation& innovation =
          innovations.emplace_back(rig.InnovationOf(verified[i], pixel_sigma_px));
      informations[i] = innovation.Information();
      chi_squares[i] = innovation.residual_px().dot(informations[i] * innovation.residual_px());
    }
    const double variance = std::max(1.0, VarianceRatio(chi_squares, trust_imu ? 0.25 : 0.5));
    Mat6 hessian = prior;
    Vec6 gradient = prior * vote.correction;
    for (std::size_t i = 0; i < verified.size(); ++i) {
      const double weight = CauchyWeight(chi_squares[i] / variance, kCauchySigmas) / variance;
      const Mat<6, 2> weighted = innovations[i].d_pose().transpose() * (weight * informations[i]);
      hessian += weighted.lazyProduct(innovations[i].d_pose());
      gradient += weighted * innovations[i].residual_px();
    }
    vote.pose.covariance = InverseOf(hessian);
    const Vec6 step = -vote.pose.covariance * gradient;
    vote.correction += step;
    vote.pose.T_world_imu = predicted.T_world_imu.Plus(vote.correction);
    if (-step.dot(gradient) < kSettledChiSquare) break;
  }
  vote.agreeing = static_cast<int>(std::ranges::count_if(
      chi_squares, [](double square) { return square < kAgreeingSigmas * kAgreeingSigmas; }));
  vote.noise_ratio = std::sqrt(VarianceRatio(chi_squares, 0.25));
  vote.surprise = vote.correction.dot(predicted_information * vote.correction);
  return vote;
}

}  // namespace haltere
