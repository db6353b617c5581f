#pragma once

#include <vector>

namespace haltere {

/// The value that `share` of the others lie below. NaNs are left out. Zero if there are none.
double Quantile(std::vector<double> values, double share);

/// Of an even count, the upper of the two in the middle.
double Median(std::vector<double> values);

}  // namespace haltere
