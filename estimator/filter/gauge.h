#pragma once

#include "haltere/estimator/dense_kernels.h"
#include "haltere/estimator/filter/filter_state.h"

// Changes of the whole state that a single camera cannot see, as error vectors.
namespace haltere {

/// A shift along x, y and z.
MatX ShiftDirections(const FilterState& state);

/// A turn about x, y and z through `pivot`, per radian.
MatX TurnDirections(const FilterState& state, const Vec3& pivot);

/// A turn about the vertical through `pivot`, per radian.
VecX YawDirection(const FilterState& state, const Vec3& pivot);

/// An enlargement about `pivot`, per unit of its logarithm.
VecX ScaleDirection(const FilterState& state, const Vec3& pivot);

constexpr int kGaugeReaders = 4;
constexpr int kScaleReader = 3;

/// Columns whose products with an error vector are its turn and its enlargement. The turn is the
/// IMU's. The enlargement is the weighted mean of those of the landmarks' depths and of the clones'
/// longest baseline; its column is zero while none of them is known.
MatX GaugeReaders(const FilterState& state, const ConstMatrixView& covariance);

}  // namespace haltere
