#include "haltere/estimator/map/own_map.h"

#include <algorithm>

#include "haltere/estimator/filter/landmark_updater.h"
#include "haltere/estimator/map/colour_sampling.h"
#include "haltere/estimator/map/patch_alignment.h"

namespace haltere {
namespace {

constexpr double kLookSpacingPx = 1.5;

// In radians, by the turn and by the parallax.
double ChangeOfView(const Pose& from, const Pose& to, double inverse_depth) {
  const Vec6 moved = to.Minus(from);
  return moved.head<3>().norm() * inverse_depth + moved.tail<3>().norm();
}

}  // namespace

std::optional<OwnMap::Look> OwnMap::LookOf(const MapFrame& frame, const FilterState& state,
                                           const SeenLandmark& landmark) {
  Mat<2, 3> d_point;
  if (!frame.CameraAt(state).Project(LandmarkInWorld(state, landmark.index), &d_point))
    return std::nullopt;
  Look look{Eigen::Matrix<float, kLookSide, kLookSide>::Zero(),
            kLookSpacingPx * d_point.transpose() * (d_point * d_point.transpose()).inverse(),
            Eigen::Vector3f::Constant(128)};
  if (!frame.image) return look;
  look.rgb = SampleColour(*frame.image, landmark.pixel.cast<float>()).rgb;
  for (int y = 0; y < kLookSide; ++y) {
    for (int x = 0; x < kLookSide; ++x) {
      const Vec2 offset = kLookSpacingPx * (Vec2(x, y).array() - (kLookSide - 1) / 2.0);
      look.greys(x, y) =
          Luma(SampleColour(*frame.image, (landmark.pixel + offset).cast<float>()).rgb);
    }
  }
  return look;
}

std::vector<LandmarkHold> OwnMap::Recognize(const KalmanFilter& filter, const MapFrame& frame,
                                            const std::vector<SeenLandmark>& seen,
                                            double pixel_sigma_px) {
  std::vector<LandmarkHold> holds;
  for (const SeenLandmark& landmark : seen) {
    const auto [entry, is_new] = looks_.try_emplace(landmark.id);
    if (!is_new) continue;
    if (auto hold = frame.image ? Match(filter, frame, landmark, pixel_sigma_px) : std::nullopt) {
      holds.push_back(std::move(*hold));
    } else {
      entry->second = LookOf(frame, filter.state(), landmark);
    }
  }
  return holds;
}

std::vector<ExpectedGrey> OwnMap::ExpectedPatch(const Look& look, const Vec2& pixel,
                                                const Mat2& warp) {
  std::vector<ExpectedGrey> patch;
  for (int y = 0; y < kLookSide; ++y) {
    for (int x = 0; x < kLookSide; ++x) {
      const Vec2 offset = Vec2(x, y).array() - (kLookSide - 1) / 2.0;
      patch.push_back({pixel + warp * offset, look.greys(x, y)});
    }
  }
  return patch;
}

std::optional<LandmarkHold> OwnMap::Match(const KalmanFilter& filter, const MapFrame& frame,
                                          const SeenLandmark& landmark, double pixel_sigma_px) {
  // The tracker may place the same corner this differently.
  constexpr double kSameCornerPx = 4;
  constexpr double kLargestStretch = 1.6;
  const FilterState& state = filter.state();
  const Vec3 p_world = LandmarkInWorld(state, landmark.index);
  for (std::size_t i = 0; i < pieces_.size(); ++i) {
    // A point that has just left still shares more with the landmarks in the state than its piece
    // tells.
    constexpr TimeNs kLeastAgeNs = 5'000'000'000;
    if (state.nav.t_ns - pieces_[i].last_adoption_ns < kLeastAgeNs) continue;
    const std::size_t piece = first_piece_ + i;
    const MapCamera camera = frame.CameraIn(state, piece);
    const double sigma_px =
        frame.ProjectionSigmaPx(filter, piece, state.pieces[piece].ToMap(p_world));
    for (Point& point : pieces_[i].points) {
      Mat<2, 3> d_point;
      const std::optional<Vec2> pixel = camera.Project(point.p_map, &d_point);
      if (!pixel || (*pixel - landmark.pixel).norm() > SearchRadiusPx(sigma_px) + kSameCornerPx)
        continue;
      const Mat2 warp = d_point * point.look.steps_m;
      const double stretch = std::sqrt(warp.determinant()) / kLookSpacingPx;
      if (!(std::max(stretch, 1 / stretch) < kLargestStretch)) continue;
      const std::optional<PatchShift> found =
          AlignPatch(ExpectedPatch(point.look, *pixel, warp), *frame.image, sigma_px + 1);
      if (!found) continue;
      const Vec2 offset_px = landmark.pixel - *pixel - found->shift_px;
      if (offset_px.norm() > kSameCornerPx) continue;
      const Mat<3, 2> d_pixel = point.look.steps_m * warp.inverse();
      const Mat2 in_image =
          found->covariance + 2 * pixel_sigma_px * pixel_sigma_px * Mat2::Identity();
      // Doubled at each use, so that all uses together say no more than the point knows.
      point.covariance *= 2;
      const LandmarkHold hold =
          LandmarkHold::AtPoint(landmark.index, piece, point.p_map + d_pixel * offset_px,
                                point.covariance + d_pixel * in_image * d_pixel.transpose());
      if (PassesGate(filter, hold)) return hold;
    }
  }
  return std::nullopt;
}

void OwnMap::AdoptLost(KalmanFilter& filter, const ObservedFrame& features, double inverse_depth) {
  constexpr double kConvergedRelativeSigma = 0.05;
  constexpr double kPieceRad = 0.5;
  constexpr std::size_t kMostPointsInPiece = 400;
  const FilterState& state = filter.state();
  const auto is_lost = [&](TrackId id) { return FindObservation(features, id, 0) == nullptr; };
  for (std::size_t i = 0; i < state.landmarks.size(); ++i) {
    const auto entry = looks_.find(state.landmarks[i].id);
    if (entry == looks_.end() || !is_lost(entry->first)) continue;
    const std::optional<Look>& look = entry->second;
    if (!look || !(LandmarkDepthSigma(filter, i) <
                   kConvergedRelativeSigma * state.landmarks[i].point.inverse_depth())) {
      continue;
    }
    if (pieces_.empty() || pieces_[newest_].points.size() >= kMostPointsInPiece ||
        ChangeOfView(pieces_[newest_].T_world_cam, state.clones.back().T_world_cam, inverse_depth) >
            kPieceRad) {
      StartPiece(filter, inverse_depth);
    }
    const std::size_t piece = first_piece_ + newest_;
    const Vec3 p_world = LandmarkInWorld(state, i);
    const LandmarkHold itself{i, piece, state.pieces[piece].ToMap(p_world)};
    pieces_[newest_].points.push_back(
        {itself.p_map, HoldResidual(state, state, itself).Spread(filter.covariance()), *look});
    pieces_[newest_].last_adoption_ns = state.nav.t_ns;
    cloud_.Insert({.p_world = p_world.cast<float>(), .rgb = look->rgb});
  }
  std::erase_if(looks_, [&](const auto& entry) { return is_lost(entry.first); });
}

// Once all are in use, it replaces the piece that shows the least beside another.
void OwnMap::StartPiece(KalmanFilter& filter, double inverse_depth) {
  const FilterState& state = filter.state();
  const Clone& clone = state.clones.back();
  if (pieces_.size() < kPieces) {
    newest_ = pieces_.size();
    pieces_.emplace_back();
  } else {
    double least_rad = HUGE_VAL;
    for (std::size_t i = 1; i < kPieces; ++i) {
      for (std::size_t other = 0; other < i; ++other) {
        const double rad =
            ChangeOfView(pieces_[other].T_world_cam, pieces_[i].T_world_cam, inverse_depth);
        if (rad < least_rad) std::tie(least_rad, newest_) = std::pair(rad, i);
      }
    }
  }
  pieces_[newest_] = {clone.T_world_cam};
  ResidualBlock dependence(Vec<MapPiece::kSize>::Zero(), {{0, state.Size()}});
  dependence.jacobian.block<6, 6>(0, FilterState::CloneColumn(clone.slot)).setIdentity();
  dependence.jacobian.row(6) = GaugeReaders(state, filter.covariance()).col(kScaleReader);
  filter.SetPiece(first_piece_ + newest_, MapPiece::Around(clone.T_world_cam.position), dependence,
                  Vec<MapPiece::kSize>::Zero());
}

}  // namespace haltere
