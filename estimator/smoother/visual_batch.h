#pragma once

#include "haltere/estimator/smoother/band_system.h"
#include "haltere/estimator/smoother/batch.h"
#include "haltere/estimator/smoother/robust_loss.h"

namespace haltere {

/// A batch's reprojection factors, with each landmark eliminated by its Schur complement.
class VisualBatch {
 public:
  /// Depths that no baseline measures are held near where they are now.
  VisualBatch(const Batch& batch, bool trust_revisits);

  double Cost(const Batch& batch) const;
  void AddTo(const Batch& batch, double damping, BandSystem& system);
  /// Moves the landmarks by their part of the solved step.
  void BackSubstitute(const BandSystem& system, Batch& batch) const;

 private:
  // The correction's rows that images depend on, and then the residual.
  static constexpr int kShared = CorrectionAt::kImu + 1;
  template <int Rows>
  using Columns = Eigen::Matrix<double, Rows, Eigen::Dynamic>;

  // One landmark's transposed and weighted Jacobians: two columns for each observation, and one
  // for the guess of its depth.
  struct Jacobians {
    Columns<3> point;
    Columns<6> anchor;
    Columns<6> observer;
    Columns<kShared> shared;
  };
  // A landmark's columns of H, times inv(L)' where L L' is its own block.
  struct PoseCoupling {
    int keyframe = 0;
    Mat<6, 3> block = Mat<6, 3>::Zero();
  };
  struct Eliminated {
    Mat3 inverse_factor;
    Mat<kShared, 3> shared;
    std::vector<PoseCoupling> poses;
  };

  RobustCost Weigh(const Batch& batch, const BatchObservation& observation,
                   const Vec2& residual) const;
  Vec2 DepthGuessTerms(const Batch& batch, std::size_t index) const;
  void Linearize(const Batch& batch, const BatchCameras& cameras, std::size_t index);
  void Eliminate(const BatchLandmark& landmark, double damping, Eliminated& result,
                 BandSystem& system);

  bool trust_revisits_;
  std::vector<double> guessed_inverse_depths_;
  std::vector<Eliminated> eliminated_;
  Jacobians J_;
  // Sums over the landmarks, negated.
  Mat<kShared> minus_shared_;
  std::vector<Mat<kShared, 6>> minus_shared_by_pose_;
};

}  // namespace haltere
