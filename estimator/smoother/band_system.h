#pragma once

#include <vector>

#include "haltere/core/eigen_types.h"
#include "haltere/factors/calibration/correction.h"

namespace haltere {

/// A batch's Gauss-Newton system H step = -g, with the landmarks eliminated. It is a band of
/// keyframes with a border of hubs' poses and the correction, so it factors in linear time.
class BandSystem {
 public:
  /// Where a group of unknowns begins.
  struct Slot {
    int panel = 0;
    int row = 0;

    bool operator>=(const Slot& other) const {
      return panel != other.panel ? panel > other.panel : row >= other.row;
    }
  };

  /// Two keyframes that are no hubs may be coupled if they are at most `reach` apart.
  BandSystem(const std::vector<bool>& is_hub, int reach);

  Slot PoseOf(int keyframe) const { return poses_[keyframe]; }
  static Slot MotionOf(int keyframe) { return {keyframe, 0}; }
  Slot CorrectionFrom(int index) const {
    return {keyframes(), border_ - 1 - CorrectionAt::kSize + index};
  }
  /// The gradient is kept as a last row of H.
  Slot Gradient() const { return {keyframes(), border_ - 1}; }

  void Clear();
  /// Adds one block of H, which stands for its mirror image too.
  template <typename Block>
  void Add(Slot rows, Slot columns, const Eigen::MatrixBase<Block>& block) {
    constexpr int kRows = Block::RowsAtCompileTime;
    constexpr int kCols = Block::ColsAtCompileTime;
    if (rows >= columns) {
      panels_[columns.panel].block<kRows, kCols>(RowIn(columns.panel, rows), columns.row,
                                                 block.rows(), block.cols()) += block;
    } else {
      panels_[rows.panel].block<kCols, kRows>(RowIn(rows.panel, columns), rows.row, block.cols(),
                                              block.rows()) += block.transpose();
    }
  }

  /// Scales the diagonal by 1 + damping, and uses H up. False unless it is positive definite.
  bool Solve(double damping);
  /// After Solve.
  template <int Size>
  Vec<Size> StepOf(Slot slot) const {
    return steps_[slot.panel].segment<Size>(slot.row);
  }

 private:
  // A keyframe's panel has the columns of its motion and pose. Its rows are those two, the next
  // motion, the next `reach_` poses, and the border. The last panel is the border's own.
  static constexpr int kMotion = 9, kOwn = kMotion + 6, kLaterPoses = kOwn + kMotion;

  int keyframes() const { return static_cast<int>(poses_.size()); }
  int RowIn(int panel, Slot slot) const {
    if (slot.panel == panel) return slot.row;
    if (slot.panel == keyframes()) return kLaterPoses + 6 * reach_ + slot.row;
    return kOwn + slot.row + (slot.row < kMotion ? 0 : 6 * (slot.panel - panel - 1));
  }
  void Eliminate(int keyframe);
  void SubstituteBack();

  int reach_;
  int border_ = 0;
  std::vector<Slot> poses_;
  std::vector<MatX> panels_;
  std::vector<VecX> steps_;
};

}  // namespace haltere
