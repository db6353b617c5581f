#pragma once

#include "haltere/evaluation/pose_pair.h"
#include "haltere/geometry/point_alignment.h"

namespace haltere {

/// A fit of positions cannot find the rotation about a straight path, nor any about a point.
class RotationFit {
 public:
  void Add(const PosePair& pair);

  /// Whether a fit of the positions that leaves `ate_m` says too little about its rotation.
  bool IsUndetermined(Alignment alignment, double ate_m) const;

  /// R_reference_estimate, from the orientations alone.
  Quat FromOrientations(Alignment alignment) const { return axes_.Fit(alignment).motion.rotation; }

 private:
  Aligner axes_;
  double count_ = 0;
  Vec3 mean_ = Vec3::Zero();
  Mat3 scatter_ = Mat3::Zero();  ///< Of the reference's positions.
};

}  // namespace haltere
