#include "haltere/estimator/map/own_map.h"

#include <algorithm>

#include "haltere/estimator/filter/landmark_updater.h"
#include "haltere/estimator/map/colour_sampling.h"
#include "haltere/estimator/map/patch_alignment.h"

namespace haltere {
namespace {

constexpr double kPlacePatchSpacingPx = 1.5;

// In radians, by the rotation and by the parallax.
double ChangeOfView(const Pose& from, const Pose& to, double inverse_depth) {
  const Vec6 moved = to.Minus(from);
  return moved.head<3>().norm() * inverse_depth + moved.tail<3>().norm();
}

}  // namespace

std::optional<OwnMap::Appearance> OwnMap::PatchOf(const MapFrame& frame, const FilterState& state,
                                                  const SeenLandmark& landmark) {
  Mat<2, 3> d_point;
  if (!frame.CameraAt(state).Project(LandmarkInWorld(state, landmark.index), &d_point))
    return std::nullopt;
  Appearance appearance{
      Eigen::Matrix<float, kPlacePatchSide, kPlacePatchSide>::Zero(),
      kPlacePatchSpacingPx * d_point.transpose() * (d_point * d_point.transpose()).inverse(),
      Eigen::Vector3f::Constant(128)};
  if (!frame.image) return appearance;
  appearance.rgb = SampleColour(*frame.image, landmark.pixel.cast<float>()).rgb;
  for (int y = 0; y < kPlacePatchSide; ++y) {
    for (int x = 0; x < kPlacePatchSide; ++x) {
      const Vec2 offset = kPlacePatchSpacingPx * (Vec2(x, y).array() - (kPlacePatchSide - 1) / 2.0);
      appearance.greys(x, y) =
          Luma(SampleColour(*frame.image, (landmark.pixel + offset).cast<float>()).rgb);
    }
  }
  return appearance;
}

std::vector<LandmarkConstraint> OwnMap::Recognize(const KalmanFilter& filter, const MapFrame& frame,
                                                  const std::vector<SeenLandmark>& seen,
                                                  double pixel_sigma_px) {
  std::vector<LandmarkConstraint> constraints;
  for (const SeenLandmark& landmark : seen) {
    const auto [entry, is_new] = appearances_.try_emplace(landmark.id);
    if (!is_new) continue;
    if (auto constraint =
            frame.image ? Match(filter, frame, landmark, pixel_sigma_px) : std::nullopt) {
      constraints.push_back(std::move(*constraint));
    } else {
      entry->second = PatchOf(frame, filter.state(), landmark);
    }
  }
  return constraints;
}

std::vector<ExpectedGrey> OwnMap::ExpectedPatch(const Appearance& appearance, const Vec2& pixel,
                                                const Mat2& warp) {
  std::vector<ExpectedGrey> patch;
  for (int y = 0; y < kPlacePatchSide; ++y) {
    for (int x = 0; x < kPlacePatchSide; ++x) {
      const Vec2 offset = Vec2(x, y).array() - (kPlacePatchSide - 1) / 2.0;
      patch.push_back({pixel + warp * offset, appearance.greys(x, y)});
    }
  }
  return patch;
}

std::optional<LandmarkConstraint> OwnMap::Match(const KalmanFilter& filter, const MapFrame& frame,
                                                const SeenLandmark& landmark,
                                                double pixel_sigma_px) {
  // The tracker may place the same corner this differently.
  constexpr double kSameCornerPx = 4;
  constexpr double kLargestStretch = 1.6;
  const FilterState& state = filter.state();
  const Vec3 p_world = LandmarkInWorld(state, landmark.index);
  for (std::size_t i = 0; i < submaps_.size(); ++i) {
    // A point that has just left still shares more with the landmarks in the state than its submap
    // tells.
    constexpr TimeNs kLeastAgeNs = 5'000'000'000;
    if (state.nav.t_ns - submaps_[i].last_adoption_ns < kLeastAgeNs) continue;
    const std::size_t submap = first_submap_ + i;
    const MapCamera camera = frame.CameraIn(state, submap);
    const double sigma_px =
        frame.ProjectionSigmaPx(filter, submap, state.submaps[submap].ToMap(p_world));
    for (Point& point : submaps_[i].points) {
      Mat<2, 3> d_point;
      const std::optional<Vec2> pixel = camera.Project(point.p_map, &d_point);
      if (!pixel || (*pixel - landmark.pixel).norm() > SearchRadiusPx(sigma_px) + kSameCornerPx)
        continue;
      const Mat2 warp = d_point * point.appearance.steps_m;
      const double stretch = std::sqrt(warp.determinant()) / kPlacePatchSpacingPx;
      if (!(std::max(stretch, 1 / stretch) < kLargestStretch)) continue;
      const std::optional<PatchShift> found =
          AlignPatch(ExpectedPatch(point.appearance, *pixel, warp), *frame.image, sigma_px + 1);
      if (!found) continue;
      const Vec2 offset_px = landmark.pixel - *pixel - found->shift_px;
      if (offset_px.norm() > kSameCornerPx) continue;
      const Mat<3, 2> d_pixel = point.appearance.steps_m * warp.inverse();
      const Mat2 in_image =
          found->covariance + 2 * pixel_sigma_px * pixel_sigma_px * Mat2::Identity();
      // Doubled at each use, so that all uses together say no more than the point knows.
      point.covariance *= 2;
      const LandmarkConstraint constraint =
          LandmarkConstraint::AtPoint(landmark.index, submap, point.p_map + d_pixel * offset_px,
                                      point.covariance + d_pixel * in_image * d_pixel.transpose());
      if (PassesGate(filter, constraint)) return constraint;
    }
  }
  return std::nullopt;
}

void OwnMap::AdoptLost(KalmanFilter& filter, const ObservedFrame& features, double inverse_depth) {
  constexpr double kConvergedRelativeSigma = 0.05;
  constexpr double kSubmapRad = 0.5;
  constexpr std::size_t kMostPointsInSubmap = 400;
  const FilterState& state = filter.state();
  const auto is_lost = [&](TrackId id) { return NthObservation(features, id, 0) == nullptr; };
  for (std::size_t i = 0; i < state.landmarks.size(); ++i) {
    const auto entry = appearances_.find(state.landmarks[i].id);
    if (entry == appearances_.end() || !is_lost(entry->first)) continue;
    const std::optional<Appearance>& appearance = entry->second;
    if (!appearance || !(LandmarkDepthSigma(filter, i) <
                         kConvergedRelativeSigma * state.landmarks[i].point.inverse_depth())) {
      continue;
    }
    if (submaps_.empty() || submaps_[newest_].points.size() >= kMostPointsInSubmap ||
        ChangeOfView(submaps_[newest_].T_world_cam, state.clones.back().T_world_cam,
                     inverse_depth) > kSubmapRad) {
      StartSubmap(filter, inverse_depth);
    }
    const std::size_t submap = first_submap_ + newest_;
    const Vec3 p_world = LandmarkInWorld(state, i);
    const LandmarkConstraint itself{i, submap, state.submaps[submap].ToMap(p_world)};
    submaps_[newest_].points.push_back(
        {itself.p_map, ConstraintResidual(state, state, itself).Spread(filter.covariance()),
         *appearance});
    submaps_[newest_].last_adoption_ns = state.nav.t_ns;
    cloud_.Insert({.p_world = p_world.cast<float>(), .rgb = appearance->rgb});
  }
  std::erase_if(appearances_, [&](const auto& entry) { return is_lost(entry.first); });
}

// Once all are in use, it replaces the submap that shows the least beside another.
void OwnMap::StartSubmap(KalmanFilter& filter, double inverse_depth) {
  const FilterState& state = filter.state();
  const Clone& clone = state.clones.back();
  if (submaps_.size() < kSubmaps) {
    newest_ = submaps_.size();
    submaps_.emplace_back();
  } else {
    double least_rad = HUGE_VAL;
    for (std::size_t i = 1; i < kSubmaps; ++i) {
      for (std::size_t other = 0; other < i; ++other) {
        const double rad =
            ChangeOfView(submaps_[other].T_world_cam, submaps_[i].T_world_cam, inverse_depth);
        if (rad < least_rad) std::tie(least_rad, newest_) = std::pair(rad, i);
      }
    }
  }
  submaps_[newest_] = {clone.T_world_cam};
  ResidualBlock dependence(Vec<Submap::kSize>::Zero(), {{0, state.Size()}});
  dependence.jacobian.block<6, 6>(0, state.CloneColumn(clone.slot)).setIdentity();
  dependence.jacobian.row(6) = GaugeReaders(state, filter.covariance()).col(kScaleReader);
  filter.SetSubmap(first_submap_ + newest_, Submap::Around(clone.T_world_cam.position), dependence,
                   Vec<Submap::kSize>::Zero());
}

}  // namespace haltere
