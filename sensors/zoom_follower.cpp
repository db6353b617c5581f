#include "haltere/sensors/zoom_follower.h"

#include <algorithm>
#include <cmath>

#include <Eigen/Cholesky>

#include "haltere/core/numerics.h"
#include "haltere/core/quantile.h"

namespace haltere {
namespace {

// The residual of a track, and its slope by the pose and the zoom; both whitened.
struct ZoomRow {
  Vec2 residual;
  Mat<2, 7> slope;
};

struct ZoomFit {
  double change = 0;
  double sigmas = 0;            ///< Of that change from zero.
  double sigmas_by_images = 0;  ///< The same without the IMU's pose.
};

ZoomFit FitZoom(const std::vector<ZoomRow>& rows, const Mat6& pose_covariance) {
  constexpr int kSteps = 4;
  constexpr double kMedianOfChiSquare2 = 1.39;
  constexpr double kCauchySigmas = 2.5;
  constexpr double kPriorWeight = 0.25;  // The prediction is surer of itself than it should be.
  Vec<7> fitted = Vec<7>::Zero();
  Mat<7> hessian;
  Vec<7> gradient;
  const auto solve = [&](double prior_weight, double& sigmas) {
    Mat<7> whole = hessian;
    whole.topLeftCorner<6, 6>() += prior_weight * InverseOf(pose_covariance);
    const Eigen::LLT<Mat<7>> factor(whole);
    Vec<7> step = -factor.solve(gradient);
    sigmas = step[6] * factor.matrixLLT()(6, 6);
    return step;
  };
  ZoomFit fit;
  std::vector<double> squares(rows.size());
  for (int step = 0; step < kSteps; ++step) {
    std::ranges::transform(rows, squares.begin(), [&](const ZoomRow& row) {
      return (row.residual + row.slope * fitted).squaredNorm();
    });
    const double variance = std::max(1.0, Median(squares) / kMedianOfChiSquare2);
    hessian.setZero();
    gradient.setZero();
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const Mat<7, 2> weighted =
          rows[i].slope.transpose() / (variance + squares[i] / (kCauchySigmas * kCauchySigmas));
      hessian += weighted.lazyProduct(rows[i].slope);
      gradient += weighted * rows[i].residual;
    }
    fitted = solve(kPriorWeight, fit.sigmas);
  }
  fit.change = fitted[6];
  solve(1e-10, fit.sigmas_by_images);
  return fit;
}

}  // namespace

void ZoomFollower::Magnify(double factor, TrackedFrame& tracks) const {
  if (factor == 1) return;
  for (Feature& feature : tracks.features[camera_])
    feature.pixel = centre_ + factor * (feature.pixel - centre_);
}

// A poor estimate of the depths shows as a magnification too, but for long or all the time. A focus
// moves in short bursts that stand out from that, and it does so again and again.
bool ZoomFollower::IsInBurst(TimeNs stamp_ns, double sigmas) {
  constexpr double kMemoryFrames = 60;
  constexpr double kLeastSigmas = 4;
  constexpr double kLeastPeakSigmas = 6;
  constexpr double kShortestS = 0.09;
  constexpr double kLongestS = 0.6;
  const double contrast = sigmas / std::sqrt(std::max(1.0, background_));

  if (burst_ && contrast * burst_->peak > 0 && std::abs(contrast) > kLeastSigmas / 2) {
    if (std::abs(contrast) > std::abs(burst_->peak))
      burst_ = {burst_->first_ns, stamp_ns, contrast};
  } else if (burst_) {
    // It fades only as the points are fitted anew.
    const double rise_s = ToSeconds(burst_->peak_ns - burst_->first_ns);
    if (rise_s > kShortestS && rise_s < kLongestS && std::abs(burst_->peak) > kLeastPeakSigmas)
      ++bursts_;
    burst_.reset();
  } else if (std::abs(contrast) > kLeastSigmas) {
    burst_ = {stamp_ns, stamp_ns, contrast};
  }
  const double square = std::min(sigmas * sigmas, kLeastSigmas * kLeastSigmas * background_);
  if (!burst_ || ToSeconds(stamp_ns - burst_->first_ns) > kLongestS) {
    background_ = std::lerp(background_, square, 1 / kMemoryFrames);
    return false;
  }
  return true;
}

bool ZoomFollower::Follow(std::span<const TestedTrack> tested, const PlacedRig& predicted,
                          const Mat6& pose_covariance, double pixel_sigma_px,
                          TrackedFrame& tracks) {
  constexpr std::size_t kFewestTracks = 30;

  constexpr double kMostZoom = 0.05;
  constexpr int kFewestBursts = 2;
  std::vector<ZoomRow> rows;
  for (const TestedTrack& track : tested) {
    if (track.camera != camera_ || !track.watched->IsVerified() || track.watched->distrusted)
      continue;
    const Innovation innovation = predicted.InnovationOf(track, pixel_sigma_px);
    const Mat2 whiten = innovation.Information().llt().matrixU();
    Mat<2, 7> slope;
    slope << innovation.d_pose(), FindFeature(tracks.features[camera_], track.id)->pixel - centre_;
    rows.push_back({whiten * innovation.residual_px(), whiten * slope});
  }
  if (rows.size() < kFewestTracks) return false;
  const auto [change, sigmas, sigmas_by_images] = FitZoom(rows, pose_covariance);
  // A wrong position magnifies a flat scene too, so the depths must tell the two apart.
  if (!IsInBurst(tracks.t_ns, sigmas_by_images) || !(is_expected_ || bursts_ >= kFewestBursts) ||
      sigmas * sigmas_by_images < 0 || !(std::abs(zoom_ / (1 - change) - 1) < kMostZoom))
    return false;
  zoom_ /= 1 - change;
  least_ = std::min(least_, zoom_);
  most_ = std::max(most_, zoom_);
  Magnify(1 - change, tracks);
  return true;
}

}  // namespace haltere
