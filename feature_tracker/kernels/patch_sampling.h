#pragma once

#include <span>

#include "haltere/feature_tracker/kernels/plane.h"

namespace haltere {

/// The number of points in a patch is a multiple of this.
constexpr int kPatchSizeMultiple = 16;

/// Interpolates grey values bilinearly at the patch points (u[i], v[i]). The placement must be
/// finite; points outside the plane take the nearest edge's value.
void SamplePatch(const Plane& plane, const PatchPlacement& placement, std::span<const float> u,
                 std::span<const float> v, float* values);

/// products[k] = rows[k] . values, for rows that follow each other and are as long as `values`.
void DotRows(const float* rows, std::span<const float> values, std::span<float> products);

}  // namespace haltere
