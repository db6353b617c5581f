#include "haltere/estimator/filter/landmark_updater.h"

#include <algorithm>

#include "haltere/core/quantile.h"
#include "haltere/estimator/filter/filter_verdicts.h"

namespace haltere {

double LandmarkDepthSigma(const KalmanFilter& filter, std::size_t index) {
  const int column = filter.state().LandmarkColumn(index) + 2;
  return std::sqrt(filter.covariance()(column, column));
}

ResidualBlock LandmarkResidual(const FilterState& state, const CloneCameras& cameras,
                               std::size_t index, const CloneObservation& observation,
                               const VisualModel& model) {
  const StateLandmark& landmark = state.landmarks[index];
  const PixelResidual pixel =
      cameras.Reproject(landmark.point, landmark.anchor_slot, observation, /*with_lens=*/true);
  std::vector<ResidualBlock::Stretch> stretches = {{state.LandmarkColumn(index), 3},
                                                   {state.CloneColumn(landmark.anchor_slot), 6},
                                                   {state.CloneColumn(observation.slot), 6}};
  if (observation.camera > 0)
    stretches.push_back(
        {FilterState::RelativeColumn(observation.camera), GeometryAt::kRelativeSize});
  stretches.push_back({state.LensColumn(observation.camera), LensAt::kSize});
  const double sigma_px = observation.SigmaPx(model.pixel_sigma_px);
  ResidualBlock block(pixel.value / sigma_px, std::move(stretches));
  block.jacobian.leftCols<15>() << pixel.d_point, pixel.d_anchor, pixel.d_clone;
  if (observation.camera > 0)
    block.jacobian.middleCols<GeometryAt::kRelativeSize>(15) = pixel.d_relative;
  block.jacobian.rightCols<LensAt::kSize>() = pixel.d_lens;
  block.jacobian /= sigma_px;
  return block;
}

namespace {

// With the n-th observation of each landmark. Returns the indices of those that passed the gate.
std::vector<std::size_t> UpdateWithNth(KalmanFilter& filter, const ObservedFrame& frame,
                                       std::size_t n, const VisualModel& model) {
  std::vector<std::size_t> passed;
  std::vector<const CloneObservation*> observations;
  const CloneCameras prior_cameras(filter.state());
  for (std::size_t i = 0; i < filter.state().landmarks.size(); ++i) {
    const CloneObservation* observation = NthObservation(frame, filter.state().landmarks[i].id, n);
    if (observation == nullptr) continue;
    if (model.gating && !LandmarkResidual(filter.state(), prior_cameras, i, *observation, model)
                             .PassesGate(filter.covariance(), 2)) {
      continue;
    }
    passed.push_back(i);
    observations.push_back(observation);
  }
  if (passed.empty()) return passed;
  filter.UpdateByAngles([&](const FilterState& state) {
    const CloneCameras cameras(state);
    Linearization blocks;
    blocks.reserve(passed.size());
    for (std::size_t i = 0; i < passed.size(); ++i) {
      blocks.push_back(LandmarkResidual(state, cameras, passed[i], *observations[i], model));
      if (model.robust_loss) blocks.back().ApplyLoss(kGatedLoss);
    }
    return blocks;
  });
  return passed;
}

}  // namespace

void LandmarkUpdater::Update(KalmanFilter& filter, ObservedFrame& frame, const VisualModel& model,
                             std::vector<FinishedPoint>& finished) {
  RemoveLost(filter, frame, finished);
  std::size_t most_observations = 0;
  for (const ObservedFeature& feature : frame) {
    if (feature.claimed)
      most_observations = std::max(most_observations, feature.observations.size());
  }
  // One observation of each at a time: the cost grows faster than the rows.
  for (std::size_t n = 0; n < most_observations; ++n) {
    const std::vector<std::size_t> passed = UpdateWithNth(filter, frame, n, model);
    LogLandmarkGate(filter.state(), frame, n, passed, model);
    if (n > 0) continue;
    for (const std::size_t index : passed)
      FindObserved(frame, filter.state().landmarks[index].id)->agrees = true;
  }
  RemoveWrong(filter, frame);
}

void LandmarkUpdater::RemoveLost(KalmanFilter& filter, ObservedFrame& frame,
                                 std::vector<FinishedPoint>& finished) {
  for (std::size_t i = filter.state().landmarks.size(); i-- > 0;) {
    const TrackId id = filter.state().landmarks[i].id;
    if (ObservedFeature* feature = FindObserved(frame, id)) {
      feature->claimed = true;
      histories_[id].rgb = feature->rgb;
      continue;
    }
    if (const std::optional<FinishedPoint> point = AsPoint(filter, i)) finished.push_back(*point);
    histories_.erase(id);
    filter.RemoveLandmark(i);
  }
}

void LandmarkUpdater::RemoveWrong(KalmanFilter& filter, ObservedFrame& frame) {
  constexpr int kMostRejections = 2;
  for (std::size_t i = filter.state().landmarks.size(); i-- > 0;) {
    const StateLandmark& landmark = filter.state().landmarks[i];
    int& rejections = histories_[landmark.id].rejections_in_a_row;
    rejections = FindObserved(frame, landmark.id)->agrees ? 0 : rejections + 1;
    if (rejections >= kMostRejections ||
        landmark.point.inverse_depth() < -3 * LandmarkDepthSigma(filter, i)) {
      histories_.erase(landmark.id);
      filter.RemoveLandmark(i);
    }
  }
}

std::optional<FinishedPoint> LandmarkUpdater::AsPoint(const KalmanFilter& filter,
                                                      std::size_t index) const {
  const StateLandmark& landmark = filter.state().landmarks[index];
  const auto history = histories_.find(landmark.id);
  if (history == histories_.end()) return std::nullopt;
  const auto anchor = std::ranges::find(filter.state().clones, landmark.anchor_slot, &Clone::slot);
  std::optional<FinishedPoint> point =
      FinishPoint(landmark.point, PlaceCamera(anchor->T_world_cam, {}, {}, 0),
                  LandmarkDepthSigma(filter, index));
  if (point) point->rgb = history->second.rgb;
  return point;
}

std::optional<double> MedianInverseDepth(const KalmanFilter& filter) {
  constexpr std::size_t kFewestKnown = 5;
  std::vector<double> known;
  for (std::size_t i = 0; i < filter.state().landmarks.size(); ++i) {
    const double inverse_depth = filter.state().landmarks[i].point.inverse_depth();
    if (inverse_depth > 3 * LandmarkDepthSigma(filter, i)) known.push_back(inverse_depth);
  }
  if (known.size() < kFewestKnown) return std::nullopt;
  return Median(std::move(known));
}

}  // namespace haltere
