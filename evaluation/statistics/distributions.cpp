#include "haltere/evaluation/statistics/distributions.h"

#include <cmath>
#include <numbers>

namespace haltere {
namespace {

/// Where an increasing function reaches `goal`, between 0 and `high`.
template <typename Function>
double Bisect(const Function& function, double goal, double high) {
  constexpr int kHalvings = 60;
  double low = 0;
  for (int i = 0; i < kHalvings; ++i) {
    const double middle = (low + high) / 2;
    (function(middle) < goal ? low : high) = middle;
  }
  return high;
}

/// With t = sqrt(freedom) tan(angle), the density is a power of the cosine, which is integrated
/// by parts.
double StudentProbabilityWithin(double angle, int freedom) {
  const double cosine = std::cos(angle);
  const bool is_odd = freedom % 2 == 1;
  double sum = 0;
  double term = is_odd ? cosine : 1;
  for (int power = freedom % 2; power < freedom; power += 2) {
    sum += term;
    term *= cosine * cosine * (power + 1) / (power + 2);
  }
  sum *= std::sin(angle);
  return is_odd ? (angle + sum) * 2 / std::numbers::pi : sum;
}

/// Each two degrees of freedom take one term of a Poisson sum away. The terms are kept as
/// logarithms, since the first ones underflow.
double ChiSquareProbabilityBelow(double value, int freedom) {
  const double half = value / 2;
  const bool is_odd = freedom % 2 == 1;
  double probability = is_odd ? std::erf(std::sqrt(half)) : 1;
  double log_term = -half + (is_odd ? std::log(4 * half / std::numbers::pi) / 2 : 0);
  for (int degrees = freedom % 2; degrees < freedom - 1; degrees += 2) {
    probability -= std::exp(log_term);
    log_term += std::log(value / (degrees + 2));
  }
  return probability;
}

}  // namespace

double StudentHalfWidth(double probability, int freedom) {
  const auto within = [&](double angle) { return StudentProbabilityWithin(angle, freedom); };
  return std::sqrt(freedom) * std::tan(Bisect(within, probability, std::numbers::pi / 2));
}

double ChiSquareQuantile(double probability, int freedom) {
  const auto below = [&](double value) { return ChiSquareProbabilityBelow(value, freedom); };
  return Bisect(below, probability, 2.0 * freedom + 100);
}

}  // namespace haltere
