#pragma once

#include <climits>
#include <span>
#include <vector>

#include "haltere/factors/bundle/camera_terms.h"
#include "haltere/graph/compound_factor.h"
#include "haltere/graph/minimize.h"

namespace haltere {

/// A bundle's visual factors, with each landmark eliminated by its Schur complement, in time linear
/// in the landmarks. The values that it is given are those of the bundle's graph.
class LandmarkFactor final : public CompoundFactor {
 public:
  /// Takes the landmarks that are anchored up to `last_anchor_frame`. While this lives, no landmark
  /// or observation of the bundle may come or go.
  explicit LandmarkFactor(Bundle& bundle, int last_anchor_frame = INT_MAX);

  std::vector<Keys> Cliques() const override;
  double Cost(const Values& values) override;
  double Linearize(const Values& values, double damping, NormalEquations& equations) override;
  double PredictedDecrease() const override;
  void BackSubstitute(const Values& values, const Ordering& ordering, const VecX& step) override;
  VecX Estimates() const override;
  void SetEstimates(const VecX& estimates) override;
  void Expand(Graph& graph) const override;
  void Collect(const Values& expanded) override;

 private:
  /// A landmark's 3 columns of H, times inv(L)' where L L' is its own block.
  struct Point {
    Landmark* landmark;
    int frames = 0;          ///< How many of its group's it takes to cover its observers.
    std::size_t offset = 0;  ///< In `couplings_`, with rows as in AnchorRows.
    Mat3 inverse_factor;
    Vec3 gradient;
  };
  /// The landmarks of one anchor frame.
  struct Group {
    std::span<Point> points;
    std::vector<int> frames;  ///< The anchor's first.
  };

  void Place(const Values& values, const Ordering* ordering);
  /// Leaves the point's coupling in `couplings_`. Without `camera_terms`, it does only that.
  double Eliminate(Point& point, CameraTerms* camera_terms);
  void AddCoupling(const View& view, const Mat<6, 3>& by_camera, Eigen::Map<MatX>& coupling) const;
  void SubtractComplements(std::span<const Point> batch);
  int RowsOf(const Point& point) const { return rows_.correction + 6 * point.frames; }

  Bundle& bundle_;
  std::vector<Point> points_;  ///< By anchor.
  std::vector<Group> groups_;
  PlacedViews views_;
  std::vector<EstimatedLens> lenses_;
  AnchorRows rows_;
  CameraTerms camera_terms_;
  Quadratic system_;  ///< Of one group, in its first rows.
  VecX couplings_;
  bool keeps_couplings_ = true;  ///< Or only those of one batch, and makes them again for a step.
  double damping_ = 0;
  MatX panel_;
};

/// Solves the bundle's graph together with its landmarks.
SolveSummary Minimize(Bundle& bundle, const SolveOptions& options);

}  // namespace haltere
