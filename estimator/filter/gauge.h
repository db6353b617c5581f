#pragma once

#include "haltere/estimator/filter/filter_state.h"
#include "haltere/graph/dense_kernels.h"

// Changes of the whole state that a single camera cannot see, as error vectors.
namespace haltere {

/// Three errors of a variable that move with the world frame.
struct WorldPart {
  enum Kind { kPoint, kVector, kAttitude } kind;
  Key key;
  int coordinate;
  int column;
};

std::vector<WorldPart> WorldPartsOf(const FilterState& state);

/// A shift along x, y and z.
MatX ShiftDirections(const FilterState& state);

/// A rotation about x, y and z through `pivot`, per radian.
MatX RotationDirections(const FilterState& state, const Vec3& pivot);

/// A rotation about the vertical through `pivot`, per radian.
VecX YawDirection(const FilterState& state, const Vec3& pivot);

/// A scale change about `pivot`, per unit of its logarithm.
VecX ScaleDirection(const FilterState& state, const Vec3& pivot);

constexpr int kGaugeReaders = 4;
constexpr int kScaleReader = 3;

/// Columns whose products with an error vector are its rotation and its scale change. The rotation
/// is the IMU's. The scale change is the weighted mean of those of the landmarks' depths and of the
/// clones' longest baseline; its column is zero while none of them is known.
MatX GaugeReaders(const FilterState& state, const ConstMatrixView& covariance);

}  // namespace haltere
