#include "haltere/calibration/epipolar_alignment.h"

#include <algorithm>

#include <glog/logging.h>

#include "haltere/calibration/flow_alignment.h"
#include "haltere/calibration/numeric_fit.h"
#include "haltere/core/numerics.h"
#include "haltere/core/quantile.h"
#include "haltere/core/so3.h"

namespace haltere {
namespace {

constexpr double kPairSpacingS = 0.3;
constexpr std::size_t kMostPairs = 80;
constexpr std::size_t kMostMatches = 50;
constexpr std::size_t kFewestMatches = 12;

struct PixelMatch {
  Vec2 from;
  Vec2 to;
  double weight = 1;
};

struct FramePair {
  TimeNs from_ns;
  TimeNs to_ns;
  std::vector<PixelMatch> matches;
  Vec3 heading =
      Vec3::Zero();  ///< Of the translation, in the later camera. Zero until it is known.
};

std::vector<FramePair> ChoosePairs(std::span<const TrackedFrame> frames) {
  const std::size_t stride = StrideOf(frames, kPairSpacingS);
  std::vector<FramePair> pairs;
  for (std::size_t i = 0; i + stride < frames.size(); i += frames.size() / kMostPairs + 1) {
    std::vector<PixelMatch> all;
    for (const Feature& feature : frames[i].features[0]) {
      if (const Feature* later = FindFeature(frames[i + stride].features[0], feature.id))
        all.push_back({feature.pixel, later->pixel});
    }
    if (all.size() < kFewestMatches) continue;
    FramePair& pair = pairs.emplace_back(FramePair{frames[i].t_ns, frames[i + stride].t_ns});
    const std::size_t count = std::min(kMostMatches, all.size());
    for (std::size_t k = 0; k < count; ++k) pair.matches.push_back(all[k * all.size() / count]);
  }
  return pairs;
}

// The rotation, the bias, the offset, the logarithm of the focal length, the flatness and the
// centre.
constexpr int kRoughParameters = 11;

RoughCamera Stepped(RoughCamera camera, const VecX& step) {
  camera.R_imu_cam = Exp(step.head<3>()) * camera.R_imu_cam;
  camera.gyro_bias += step.segment<3>(3);
  // Stamps are whole nanoseconds, which a difference must be far above.
  camera.time_offset_s += 100 * step[6];
  camera.centre += camera.focal_px * step.tail<2>();
  camera.focal_px *= std::exp(step[7]);
  camera.flatness += step[8];
  return camera;
}

// Each match's distance from its epipolar line in pixels. Improves the pair's heading on the way.
VecX EpipolarErrorsPx(const RoughCamera& camera, const GyroPath& gyro, const FramePair& pair,
                      Vec3& heading) {
  const TimeNs offset_ns = ToNanoseconds(camera.time_offset_s);
  const Quat half_bias = Exp(camera.gyro_bias * ToSeconds(pair.to_ns - pair.from_ns) / 2);
  const Mat3 R_to_from =
      (camera.R_imu_cam.conjugate() * half_bias * gyro.At(pair.to_ns + offset_ns).conjugate() *
       gyro.At(pair.from_ns + offset_ns) * half_bias * camera.R_imu_cam)
          .toRotationMatrix();
  // An error is the heading times its column.
  Eigen::Matrix3Xd normals(3, pair.matches.size());
  Mat3 scatter = Mat3::Zero();
  for (Eigen::Index i = 0; i < normals.cols(); ++i) {
    constexpr double kLeastSine = 0.1;
    const PixelMatch& match = pair.matches[i];
    double from_scale = 0;
    double to_scale = 0;
    const Vec3 from = R_to_from * camera.Unproject(match.from, &from_scale);
    const Vec3 to = camera.Unproject(match.to, &to_scale);
    const double sine = heading.isZero() ? 1 : std::hypot(heading.cross(to).norm(), kLeastSine);
    normals.col(i) = from.cross(to) / (sine * std::hypot(1 / from_scale, 1 / to_scale));
    scatter += match.weight * normals.col(i) * normals.col(i).transpose();
  }
  const Vec3 best = SymmetricEigenpairs(scatter).vectors.col(0);
  heading = best.dot(heading) < 0 ? Vec3(-best) : best;
  return normals.transpose() * heading;
}

class EpipolarFit {
 public:
  EpipolarFit(std::vector<FramePair> pairs, const GyroPath& gyro, const RoughCamera& start)
      : pairs_(std::move(pairs)), gyro_(&gyro), camera_(start), image_centre_(start.centre) {
    Reweigh();
  }

  void Improve(int rounds) {
    constexpr int kIterationsPerRound = 4;
    for (int round = 0; round < rounds; ++round) {
      camera_ = Stepped(
          camera_,
          FitNumerically([this](const VecX& step) { return Residuals(Stepped(camera_, step)); },
                         VecX::Zero(kRoughParameters), kIterationsPerRound));
      camera_.flatness = std::max(camera_.flatness, kLeastFlatness);
      Reweigh();
    }
  }

  const RoughCamera& camera() const { return camera_; }
  double sigma_px() const { return sigma_px_; }

 private:
  static constexpr double kLeastFlatness = 0.01;

  void Reweigh() {
    constexpr double kSigmasPerMedian = 1.48;
    constexpr double kCauchySigmas = 2.5;
    constexpr double kLeastSigmaPx = 0.01;
    std::vector<VecX> errors;
    std::vector<double> sizes;
    for (FramePair& pair : pairs_) {
      EpipolarErrorsPx(camera_, *gyro_, pair, pair.heading);
      for (const double error :
           errors.emplace_back(EpipolarErrorsPx(camera_, *gyro_, pair, pair.heading)))
        sizes.push_back(std::abs(error));
    }
    count_ = std::ssize(sizes);
    sigma_px_ = std::max(kLeastSigmaPx, kSigmasPerMedian * Median(std::move(sizes)));
    for (std::size_t k = 0; k < pairs_.size(); ++k) {
      for (Eigen::Index i = 0; i < errors[k].size(); ++i) {
        pairs_[k].matches[i].weight =
            CauchyWeight(errors[k][i] * errors[k][i], kCauchySigmas * sigma_px_);
      }
    }
  }

  VecX Residuals(const RoughCamera& camera) const {
    // Tight, since the errors are far from independent.
    constexpr double kCentreSigma = 0.003;
    VecX residuals(count_ + 2);
    Eigen::Index row = 0;
    for (const FramePair& pair : pairs_) {
      Vec3 heading = pair.heading;
      const VecX errors = EpipolarErrorsPx(camera, *gyro_, pair, heading);
      for (Eigen::Index i = 0; i < errors.size(); ++i)
        residuals[row++] = errors[i] * std::sqrt(pair.matches[i].weight) / sigma_px_;
    }
    residuals.tail<2>() = (camera.centre - image_centre_) / (kCentreSigma * image_centre_.norm());
    return residuals;
  }

  std::vector<FramePair> pairs_;
  const GyroPath* gyro_;
  RoughCamera camera_;
  Vec2 image_centre_;
  Eigen::Index count_ = 0;
  double sigma_px_ = 1;
};

}  // namespace

RoughCamera AlignEpipolarLines(std::span<const TrackedFrame> frames, const GyroPath& gyro,
                               const RoughCamera& start) {
  constexpr int kTrialRounds = 4;
  constexpr int kFinalRounds = 6;
  const std::vector<FramePair> pairs = ChoosePairs(frames);
  std::vector<EpipolarFit> fits;
  for (const double flatness : {0.1, 0.8}) {
    for (const double stretch : {0.8, 1.15}) {
      RoughCamera camera = start;
      camera.flatness = flatness;
      camera.focal_px *= stretch;
      fits.emplace_back(pairs, gyro, camera).Improve(kTrialRounds);
    }
  }
  EpipolarFit& best = *std::ranges::min_element(fits, {}, &EpipolarFit::sigma_px);
  best.Improve(kFinalRounds);
  VLOG(1) << "rough focal length " << start.focal_px << " -> " << best.camera().focal_px
          << ", flatness " << best.camera().flatness << ", offset " << best.camera().time_offset_s
          << ", errors " << best.sigma_px() << " px";
  return best.camera();
}

}  // namespace haltere
