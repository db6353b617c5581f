#include "haltere/estimator/map/map_updater.h"

#include <algorithm>

#include "haltere/estimator/map/point_association.h"
#include "haltere/geometry/pnp.h"

namespace haltere {

MapUpdater::MapUpdater(MapOptions options, const PointCloud& cloud, TimeNs start_ns)
    : options_(std::move(options)), start_ns_(start_ns), next_upkeep_ns_(start_ns) {
  for (const auto& [p_world, rgb] : cloud.points) {
    ColouredPoint point{p_world};
    if (cloud.coloured) {
      point.rgb = Eigen::Vector3f(rgb[0], rgb[1], rgb[2]);
      point.colour_variance = static_cast<float>(std::pow(options_.image_sigma_grey, 2));
    }
    map_.Insert(point);
  }
  map_.ShrinkToFit();
}

void MapUpdater::Adopt(const FinishedPoint& landmark, const Vec3& p_world_cam) {
  if (!adopted_.insert(landmark.id).second) return;
  const double range_sigma_m = landmark.relative_sigma * (landmark.p_world - p_world_cam).norm();
  map_.Insert({.p_world = landmark.p_world.cast<float>(),
               .range_variance = static_cast<float>(range_sigma_m * range_sigma_m),
               .rgb = Eigen::Vector3f(landmark.rgb[0], landmark.rgb[1], landmark.rgb[2])});
}

ColourComparison MapUpdater::Comparison(const KalmanFilter& filter, const MapFrame& frame) const {
  return {.image = frame.image.get(),
          .image_sigma_grey = options_.image_sigma_grey,
          .point_sigma_m = options_.point_sigma_m,
          .t_s = static_cast<float>(ToSeconds(filter.state().nav.t_ns - start_ns_)),
          .colour_walk_grey = static_cast<float>(options_.colour_walk_grey)};
}

void MapUpdater::LockOn(KalmanFilter& filter, const MapFrame& frame) const {
  if (options_.photometric_update && frame.image) {
    LockOnToMap(filter, frame, map_, Comparison(filter, frame));
  }
}

void MapUpdater::Update(KalmanFilter& filter, const MapFrame& frame, ObservedFrame& features,
                        const VisualModel& model) {
  std::erase_if(adopted_, [&](TrackId id) { return FindObserved(features, id) == nullptr; });
  std::erase_if(tracked_, [&](const TrackedPoint& point) {
    return FindObservation(features, point.id, 0) == nullptr;
  });
  if (options_.reprojection_update) UpdateByReprojection(filter, features, model);
  if (options_.photometric_update && frame.image) UpdateByColour(filter, frame);

  // A frame without features is black or blurred, and would spoil the colours.
  const TimeNs t_ns = filter.state().nav.t_ns;
  if (t_ns < next_upkeep_ns_ || features.empty()) return;
  constexpr TimeNs kJitterNs = 5'000'000;
  next_upkeep_ns_ = t_ns + ToNanoseconds(options_.upkeep_interval_s) - kJitterNs;
  const std::vector<VisiblePoint> visible = FindVisiblePoints(map_, frame.CameraAt(filter.state()));
  if (options_.colouring && frame.image) {
    ColourPoints(visible, Comparison(filter, frame), frame.sensor.model.PixelsPerRadian(), map_);
  }
  TrackNewPoints(filter.state(), visible, frame.sensor.model, features);
}

void MapUpdater::KeepPnpInliers(const FilterState& state, const ObservedFrame& features,
                                const VisualModel& model) {
  constexpr double kInlierSigmas = 3;
  const Pose& T_world_cam = state.clones.back().T_world_cam;
  std::vector<SeenPoint> points;
  std::vector<double> tolerances_px;
  for (const TrackedPoint& point : tracked_) {
    const MeasuredBearing& bearing = FindObservation(features, point.id, 0)->measured;
    const double point_sigma_px = bearing.pixels_per_radian.row(0).norm() *
                                  std::sqrt(point.covariance.trace()) /
                                  (point.p_world - T_world_cam.position).norm();
    points.push_back({point.p_world, bearing});
    tolerances_px.push_back(kInlierSigmas * std::hypot(model.pixel_sigma_px, point_sigma_px));
  }
  const std::vector<bool> inliers = FindPnpInliers(points, tolerances_px, T_world_cam);
  std::vector<TrackedPoint> kept;
  for (std::size_t i = 0; i < tracked_.size(); ++i) {
    if (inliers[i]) kept.push_back(tracked_[i]);
  }
  tracked_ = std::move(kept);
}

void MapUpdater::UpdateByReprojection(KalmanFilter& filter, ObservedFrame& features,
                                      const VisualModel& model) {
  const auto residual = [&](const FilterState& state, const TrackedPoint& point) {
    return MapReprojectionResidual(state, point.p_world, point.covariance,
                                   *FindObservation(features, point.id, 0), model.pixel_sigma_px);
  };
  const auto drop_outliers = [&] {
    std::erase_if(tracked_, [&](const TrackedPoint& point) {
      return !residual(filter.state(), point).PassesGate(filter.covariance(), 2);
    });
  };
  KeepPnpInliers(filter.state(), features, model);
  drop_outliers();
  if (tracked_.empty()) return;
  filter.Update([&](const FilterState& state) {
    Linearization blocks;
    for (const TrackedPoint& point : tracked_) {
      blocks.push_back(residual(state, point));
      blocks.back().ApplyHuberWeight();
    }
    return Linearization{Compress(blocks)};
  });
  drop_outliers();
  for (const TrackedPoint& point : tracked_) {
    ObservedFeature& feature = *FindObserved(features, point.id);
    feature.claimed = feature.agrees = true;
  }
}

void MapUpdater::UpdateByColour(KalmanFilter& filter, const MapFrame& frame) {
  const auto points = [&] {
    std::vector<const ColouredPoint*> list;
    list.reserve(tracked_.size());
    for (const TrackedPoint& point : tracked_) list.push_back(&map_[point.handle]);
    return list;
  };
  const MapCamera camera = frame.CameraAt(filter.state());
  ColourComparison comparison = Comparison(filter, frame);
  comparison.gain = ExposureGain(points(), camera, *frame.image);
  std::erase_if(tracked_, [&](const TrackedPoint& point) {
    const auto block = MapColourResidual(filter.state(), camera, map_[point.handle], comparison);
    return block && !block->PassesGate(filter.covariance(), static_cast<int>(block->value.size()));
  });
  UpdateWithColours(filter, frame, points(), comparison);
}

void MapUpdater::TrackNewPoints(const FilterState& state, const std::vector<VisiblePoint>& visible,
                                const CameraModel& camera, ObservedFrame& features) {
  std::vector<Vec2> taken;
  taken.reserve(tracked_.size());
  for (const TrackedPoint& point : tracked_) {
    taken.push_back(FindObservation(features, point.id, 0)->pixel);
  }
  std::vector<Vec2> pixels;
  pixels.reserve(features.size());
  for (const ObservedFeature& feature : features) {
    pixels.push_back(feature.in_camera[0] ? feature.raw_pixel : Vec2(-1, -1));
  }
  const std::vector<const VisiblePoint*> nearest = NearestVisiblePoints(pixels, visible, camera);
  const Pose& T_world_cam = state.clones.back().T_world_cam;
  for (std::size_t i = 0; i < features.size(); ++i) {
    if (nearest[i] == nullptr) continue;
    const CloneObservation& seen = *FindObservation(features, features[i].id, 0);
    if (std::ranges::any_of(taken, [&](const Vec2& other) {
          return (other - seen.pixel).norm() < options_.track_radius_px;
        })) {
      continue;
    }
    const Vec3 ray_world = T_world_cam.rotation * seen.measured.direction;
    const Mat3 covariance =
        std::pow(options_.point_sigma_m, 2) * Mat3::Identity() +
        map_[nearest[i]->handle].range_variance * ray_world * ray_world.transpose();
    tracked_.push_back({features[i].id, nearest[i]->handle,
                        T_world_cam.position + nearest[i]->distance_m * ray_world, covariance});
    taken.push_back(seen.pixel);
  }
}

}  // namespace haltere
