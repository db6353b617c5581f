#include "haltere/estimator/map/map_updater.h"

#include <algorithm>

#include "haltere/core/quantile.h"
#include "haltere/estimator/filter/landmark_updater.h"
#include "haltere/estimator/map/point_association.h"

namespace haltere {
namespace {

// A run's landmarks lie mostly alone in their voxels.
bool IsDense(const VoxelMap& cloud) {
  constexpr double kWidestSpacingM = 0.11;
  std::vector<double> spacings_m;
  spacings_m.reserve(cloud.voxels().size());
  for (const VoxelMap::Voxel& voxel : cloud.voxels()) spacings_m.push_back(voxel.SpacingM());
  return Median(std::move(spacings_m)) < kWidestSpacingM;
}

std::vector<SeenLandmark> SeenLandmarks(const KalmanFilter& filter, const ObservedFrame& features) {
  constexpr double kLargestRelativeSigma = 0.15;
  std::vector<SeenLandmark> seen;
  for (std::size_t i = 0; i < filter.state().landmarks.size(); ++i) {
    const StateLandmark& landmark = filter.state().landmarks[i];
    const auto feature = std::ranges::lower_bound(features, landmark.id, {}, &ObservedFeature::id);
    const CloneObservation* observation = FindObservation(features, landmark.id, 0);
    if (observation != nullptr && feature->agrees &&
        LandmarkDepthSigma(filter, i) < kLargestRelativeSigma * landmark.point.inverse_depth()) {
      seen.push_back({i, landmark.id, feature->raw_pixel, observation->measured});
    }
  }
  return seen;
}

}  // namespace

std::size_t MapUpdater::SubmapCount(const MapOptions& options, const PointCloud& cloud) {
  return (cloud.points.empty() ? 0 : 1) + (options.own_landmarks ? OwnMap::kSubmaps : 0);
}

MapUpdater::MapUpdater(MapOptions options, const PointCloud& cloud, TimeNs start_ns)
    : options_(std::move(options)),
      start_ns_(start_ns),
      next_upkeep_ns_(start_ns),
      next_lock_ns_(start_ns) {
  if (options_.own_landmarks) own_.emplace(SubmapCount(options_, cloud) - OwnMap::kSubmaps);
  if (cloud.points.empty()) return;
  for (const auto& [p_world, rgb] : cloud.points) {
    ColouredPoint point{p_world};
    if (cloud.coloured) {
      point.rgb = Eigen::Vector3f(rgb[0], rgb[1], rgb[2]);
      point.given_grey = Luma(point.rgb);
      point.colour_variance = static_cast<float>(std::pow(options_.image_sigma_grey, 2));
    }
    cloud_.Insert(point);
  }
  cloud_.ShrinkToFit();
  is_scan_ = options_.cloud_kind == CloudKind::kAuto ? !cloud.coloured || IsDense(cloud_)
                                                     : options_.cloud_kind == CloudKind::kScan;
  compares_colours_ = options_.photometric_update && cloud.coloured && is_scan_;
  shared_error_.emplace(options_.shared_sigma_m);
}

ColourComparison MapUpdater::Comparison(const KalmanFilter& filter, const MapFrame& frame) const {
  return {.image = frame.image.get(),
          .image_sigma_grey = options_.image_sigma_grey,
          .point_sigma_m = options_.point_sigma_m,
          .t_s = static_cast<float>(ToSeconds(filter.state().nav.t_ns - start_ns_)),
          .colour_walk_grey = static_cast<float>(options_.colour_walk_grey)};
}

void MapUpdater::LockOn(KalmanFilter& filter, const MapFrame& frame, const VisualModel& model) {
  if (!shared_error_ || !compares_colours_ || !frame.image) return;
  shared_error_->Follow(filter, model.typical_inverse_depth);
  LockOnToMap(filter, frame, cloud_, Comparison(filter, frame));
}

void MapUpdater::AdoptLost(KalmanFilter& filter, const ObservedFrame& features,
                           const VisualModel& model) {
  if (own_) own_->AdoptLost(filter, features, model.typical_inverse_depth);
}

void MapUpdater::Update(KalmanFilter& filter, const MapFrame& frame, const ObservedFrame& features,
                        const VisualModel& model) {
  if (shared_error_) shared_error_->Follow(filter, model.typical_inverse_depth);
  const std::vector<SeenLandmark> seen = SeenLandmarks(filter, features);
  if (own_) {
    auto constraints = own_->Recognize(filter, frame, seen, model.pixel_sigma_px);
    if (options_.reprojection_update)
      UpdateWithConstraints(filter, std::move(constraints), seen, model.pixel_sigma_px);
  }
  // A frame without features is black or blurred, and would spoil the colours.
  if (features.empty()) return;
  const TimeNs t_ns = filter.state().nav.t_ns;
  if (t_ns < next_upkeep_ns_) {
    UpdateByColour(filter, frame);
    return;
  }
  constexpr TimeNs kJitterNs = 5'000'000;
  next_upkeep_ns_ = t_ns + ToNanoseconds(options_.upkeep_interval_s) - kJitterNs;
  std::erase_if(tried_, [&](TrackId id) { return FindObservation(features, id, 0) == nullptr; });

  std::vector<VisiblePoint> visible =
      FindVisiblePoints(cloud_, frame.CameraIn(filter.state(), kCloudSubmap), is_scan_);
  if (options_.reprojection_update) ConstrainToCloud(filter, frame, visible, seen, model);
  if (!frame.image) return;
  if (compares_colours_)
    compared_ =
        ChooseSteepPoints(visible, cloud_, *frame.image, options_.track_radius_px, upkeeps_++);
  UpdateByColour(filter, frame);
  if (!options_.colouring) return;
  FollowCamera(cloud_, frame.CameraIn(filter.state(), kCloudSubmap), visible);
  Colour(filter, frame, visible);
}

void MapUpdater::ConstrainToCloud(KalmanFilter& filter, const MapFrame& frame,
                                  const std::vector<VisiblePoint>& visible,
                                  const std::vector<SeenLandmark>& seen, const VisualModel& model) {
  if (visible.empty()) return;
  const CloudView view{
      filter, frame, cloud_, visible, options_.point_sigma_m, model.pixel_sigma_px};
  std::vector<LandmarkConstraint> constraints;
  for (const SeenLandmark& landmark : seen) {
    if (!tried_.insert(landmark.id).second) continue;
    if (auto constraint =
            is_scan_ ? ConstrainToScan(view, landmark) : ConstrainToCorner(view, landmark))
      constraints.push_back(std::move(*constraint));
  }
  UpdateWithConstraints(filter, std::move(constraints), seen, model.pixel_sigma_px);
}

bool MapUpdater::ColoursMatch(const FilterState& state, const MapFrame& frame) const {
  // From farther off, the gradients lead nowhere, and the update would be sure of a wrong pose.
  constexpr double kLeastCorrelation = 0.5;
  return ColourCorrelation(compared_, frame.CameraIn(state, kCloudSubmap), *frame.image) >=
         kLeastCorrelation;
}

void MapUpdater::RegainLock(KalmanFilter& filter, const MapFrame& frame) {
  // It is costly, and in a scan whose colours are out of date it never succeeds.
  constexpr double kRetryS = 1;
  const TimeNs t_ns = filter.state().nav.t_ns;
  if (t_ns < next_lock_ns_) return;
  next_lock_ns_ = t_ns + ToNanoseconds(kRetryS);
  KalmanFilter locked = filter;
  LockOnToMap(locked, frame, cloud_, Comparison(filter, frame));
  if (ColoursMatch(locked.state(), frame))
    UpdateWithLockedPose(filter, frame, locked.state().nav.T_world_imu);
}

void MapUpdater::UpdateByColour(KalmanFilter& filter, const MapFrame& frame) {
  if (compared_.empty() || !frame.image) return;
  const FilterState& state = filter.state();
  if (!ColoursMatch(state, frame)) {
    RegainLock(filter, frame);
    if (!ColoursMatch(state, frame)) return;
  }
  const MapCamera camera = frame.CameraAt(state);
  ColourComparison comparison = Comparison(filter, frame);
  comparison.gain = ExposureGain(compared_, frame.CameraIn(state, kCloudSubmap), *frame.image);
  std::erase_if(compared_, [&](const ColouredPoint* point) {
    const auto block = MapColourResidual(state, camera, *point, comparison);
    return !block || !block->PassesGate(filter.covariance(), static_cast<int>(block->value.size()));
  });
  // Each point has passed its gate, but iterating on an image can still run off.
  constexpr double kMostSigmas = 6;
  KalmanFilter before = filter;
  UpdateWithColours(filter, frame, compared_, comparison);
  const Vec6 step = filter.state().nav.T_world_imu.Minus(before.state().nav.T_world_imu);
  const Vec6 sigmas = before.covariance().diagonal().head<6>().cwiseSqrt();
  if (!(step.array().abs() <= kMostSigmas * sigmas.array()).all()) filter = std::move(before);
}

void MapUpdater::Colour(const KalmanFilter& filter, const MapFrame& frame,
                        const std::vector<VisiblePoint>& visible) {
  constexpr double kMostSigmaPx = 2;
  const ColourComparison comparison = Comparison(filter, frame);
  const double pixels_per_radian = frame.sensor.model.PixelsPerRadian();
  if (own_) {
    ColourPoints(FindVisiblePoints(own_->cloud(), frame.CameraAt(filter.state())), comparison,
                 pixels_per_radian, own_->cloud());
  }
  if (visible.empty()) return;
  // An uncertain pose would smear the colours that are to correct it.
  const Vec3 p_map = cloud_[visible[visible.size() / 2].handle].p_world.cast<double>();
  if (!compares_colours_ || frame.ProjectionSigmaPx(filter, kCloudSubmap, p_map) < kMostSigmaPx)
    ColourPoints(visible, comparison, pixels_per_radian, cloud_);
}

Mat6 MapUpdater::DriftOfMap(const Vec3& p_world) const {
  // What odometry with one camera is usually off by, in scale and in yaw.
  constexpr double kDriftShare = 0.01;
  if (!shared_error_ || is_scan_) return Mat6::Zero();
  Vec6 sigmas;
  sigmas << Vec3::Constant(kDriftShare * p_world.norm()), 0, 0, kDriftShare;
  return sigmas.cwiseAbs2().asDiagonal();
}

std::vector<MapPoint> MapUpdater::Export() const {
  std::vector<MapPoint> points = cloud_.Export();
  if (own_) std::ranges::copy(own_->cloud().Export(), std::back_inserter(points));
  return points;
}

}  // namespace haltere
