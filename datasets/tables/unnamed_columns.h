#pragma once

#include <span>
#include <string>

#include "haltere/datasets/tables/stamp_columns.h"

namespace haltere {

/// Where the rows are wider or narrower than their header, settles by their values which column is
/// which. Returns why that cannot be done, or else nothing.
std::string SettleWidth(std::span<const Fields> rows, const std::vector<Column>& wanted,
                        TableLayout& layout);

}  // namespace haltere
