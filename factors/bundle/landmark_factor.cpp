#include "haltere/factors/bundle/landmark_factor.h"

#include <algorithm>
#include <utility>

#include "haltere/factors/bundle/observation_factor.h"

namespace haltere {
namespace {

// The share by which a step of the poses scales the path.
double ScaleChange(const Bundle& bundle, const std::vector<Vec6>& pose_steps) {
  // Keeps a path that barely moves from passing noise off as scale.
  constexpr double kLeastSpreadM2 = 1e-4;
  Eigen::Matrix3Xd offsets(3, bundle.frames());
  for (int frame = 0; frame < bundle.frames(); ++frame)
    offsets.col(frame) = bundle.graph.values.Get(bundle.KeysOf(frame).pose).position;
  offsets.colwise() -= offsets.rowwise().mean().eval();
  double outwards = 0;
  for (int frame = 0; frame < bundle.frames(); ++frame)
    outwards += offsets.col(frame).dot(pose_steps[frame].head<3>());
  return std::clamp(outwards / (offsets.squaredNorm() + kLeastSpreadM2), -0.5, 0.5);
}

VecX StepOf(Key key, int size, const Ordering& ordering, const VecX& step) {
  const int block = ordering.BlockOf(key);
  return block == Ordering::kAbsent ? VecX::Zero(size).eval()
                                    : step.segment(ordering.StartOf(block), size);
}

}  // namespace

LandmarkFactor::LandmarkFactor(Bundle& bundle, int last_anchor_frame)
    : bundle_(bundle), rows_{.of_frame = std::vector<int>(bundle.frames())}, camera_terms_(bundle) {
  std::vector<Landmark*> landmarks;
  for (Landmark& landmark : bundle.landmarks) {
    if (landmark.Constrains() && landmark.anchor.frame <= last_anchor_frame)
      landmarks.push_back(&landmark);
  }
  std::ranges::stable_sort(landmarks, {}, &Landmark::anchor);
  points_.resize(landmarks.size());
  std::vector<int> anchor_of_frame(bundle.frames(), -1);
  std::vector<int> index_of_frame(bundle.frames());
  for (std::size_t first = 0, end = 0; first < landmarks.size(); first = end) {
    const int anchor = landmarks[first]->anchor.frame;
    // A track's observers come in order, so most landmarks need only the first few frames.
    std::vector<int> frames;
    const auto count_to = [&](int frame) {
      if (std::exchange(anchor_of_frame[frame], anchor) != anchor) {
        index_of_frame[frame] = static_cast<int>(frames.size());
        frames.push_back(frame);
      }
      return index_of_frame[frame] + 1;
    };
    for (; end < landmarks.size() && landmarks[end]->anchor.frame == anchor; ++end) {
      Point& point = points_[end];
      point.landmark = landmarks[end];
      point.frames = count_to(anchor);
      for (const Observation& observation : point.landmark->observations)
        point.frames = std::max(point.frames, count_to(observation.view.frame));
    }
    groups_.push_back({std::span(points_).subspan(first, end - first), std::move(frames)});
    // Landmarks that reach equally far then share a matrix product.
    std::ranges::stable_sort(groups_.back().points, {}, [](const Point& point) {
      return std::pair(point.landmark->anchor.camera, point.frames);
    });
  }
}

std::vector<Keys> LandmarkFactor::Cliques() const {
  Keys calibration = bundle_.rig.layout().keys();
  calibration.pop_back();
  std::vector<Keys> cliques;
  for (const Group& group : groups_) {
    Keys& clique = cliques.emplace_back(calibration);
    for (const int frame : group.frames) clique.push_back(bundle_.KeysOf(frame).pose);
  }
  return cliques;
}

double LandmarkFactor::PredictedDecrease() const {
  double decrease = 0;
  for (const Point& point : points_) decrease += point.gradient.squaredNorm() / 2;
  return decrease;
}

void LandmarkFactor::BackSubstitute(const Values& /*values*/, const Ordering& ordering,
                                    const VecX& step) {
  VecX own_step(system_.gradient.size());
  for (const auto& [key, start, size] : bundle_.rig.layout().blocks()) {
    if (start < rows_.correction) own_step.segment(start, size) = StepOf(key, size, ordering, step);
  }
  std::vector<Vec6> pose_steps(bundle_.frames());
  for (int frame = 0; frame < bundle_.frames(); ++frame)
    pose_steps[frame] = StepOf(bundle_.KeysOf(frame).pose, 6, ordering, step);
  const double scale_change = ScaleChange(bundle_, pose_steps);
  for (const Group& group : groups_) {
    for (int i = 0; i < std::ssize(group.frames); ++i) {
      const int row = rows_.of_frame[group.frames[i]] = rows_.correction + 6 * i;
      own_step.segment<6>(row) = pose_steps[group.frames[i]];
    }
    for (Point& point : group.points) {
      if (!keeps_couplings_) Eliminate(point, nullptr);
      const Eigen::Map<const MatX> coupling(couplings_.data() + point.offset, RowsOf(point), 3);
      Vec3& parameters = point.landmark->point.parameters;
      parameters -=
          point.inverse_factor.transpose() *
          (point.gradient + coupling.transpose().lazyProduct(own_step.head(RowsOf(point))));
      // Positions times 1 + s call for inverse depths over 1 + s, where the step gave times 1 - s.
      if (!point.landmark->guess.active) parameters.z() /= 1 - scale_change * scale_change;
    }
  }
}

VecX LandmarkFactor::Estimates() const {
  VecX estimates(3 * points_.size());
  for (Eigen::Index i = 0; i < std::ssize(points_); ++i)
    estimates.segment<3>(3 * i) = points_[i].landmark->point.parameters;
  return estimates;
}

void LandmarkFactor::SetEstimates(const VecX& estimates) {
  for (Eigen::Index i = 0; i < std::ssize(points_); ++i)
    points_[i].landmark->point.parameters = estimates.segment<3>(3 * i);
}

void LandmarkFactor::Expand(Graph& graph) const {
  const LandmarkExpander expander(bundle_);
  for (int i = 0; i < std::ssize(points_); ++i)
    expander.Add(PointKey(i), *points_[i].landmark, graph);
}

void LandmarkFactor::Collect(const Values& expanded) {
  for (int i = 0; i < std::ssize(points_); ++i)
    points_[i].landmark->point.parameters = expanded.Get(PointKey(i));
}

SolveSummary Minimize(Bundle& bundle, const SolveOptions& options) {
  LandmarkFactor landmarks(bundle);
  return Minimize(bundle.graph, options, &landmarks);
}

}  // namespace haltere
