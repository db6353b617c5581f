#pragma once

#include <span>

#include "haltere/datasets/tables/stamp_columns.h"

namespace haltere {

/// A misfit of this much rules a choice of columns out. Less only speaks against it.
constexpr int kImpossibleFit = 100;

/// Whether the column holds whole numbers that mostly go up by one.
bool IsCounter(std::span<const Fields> rows, std::size_t place);

/// How much speaks against the `wanted` columns standing at the layout's places: stamps must rise,
/// an accelerometer must show gravity, a quaternion must have length one, and so on.
int MisfitOf(std::span<const Fields> rows, const std::vector<Column>& wanted,
             const TableLayout& layout);

}  // namespace haltere
