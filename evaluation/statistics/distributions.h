#pragma once

namespace haltere {

/// The t within plus and minus which Student's distribution has this probability.
double StudentHalfWidth(double probability, int freedom);

/// The value below which the chi-square distribution has this probability.
double ChiSquareQuantile(double probability, int freedom);

}  // namespace haltere
