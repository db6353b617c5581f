#include "haltere/evaluation/figures/axis.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "haltere/evaluation/figures/standard_fonts.h"

namespace haltere {
namespace {

constexpr double kAxisMargin = 0.04;  // Of its length.

Axis::Tick TickAt(double value) { return {value, fmt::format("{:.7g}", value + 0.0)}; }

}  // namespace

double Axis::ShareAt(double value) const {
  const double share =
      is_logarithmic ? std::log(value / low) / std::log(high / low) : (value - low) / (high - low);
  return share > 0 ? std::min(share, 1.0) : 0;
}

Axis LinearAxis(const std::string& title, double low, double high) {
  constexpr int kMostSteps = 6;
  Axis axis{title, low, high > low ? high : low + 1};
  const double least_step = (axis.high - low) / kMostSteps;
  if (!std::isnormal(least_step)) return axis;
  const double power = std::pow(10, std::floor(std::log10(least_step)));
  double step = 0;
  for (const double factor : {10, 5, 2, 1}) {
    if (factor * power >= least_step) step = factor * power;
  }
  for (int i = 0; i <= kMostSteps; ++i) {
    const double value = (std::ceil(low / step) + i) * step;
    if (value <= axis.high) axis.ticks.push_back(TickAt(value));
  }
  return axis;
}

Axis LogarithmicAxis(const std::string& title, const std::vector<double>& values) {
  constexpr double kLeastMarginDecades = 0.05;
  std::vector<double> decades;
  for (const double value : values) {
    if (std::isnormal(value) && value > 0) decades.push_back(std::log10(value));
  }
  if (decades.empty()) decades = {0};
  const auto [least, most] = std::ranges::minmax(decades);
  const double span = most - least;
  const double margin = std::max(kAxisMargin * span, kLeastMarginDecades);
  Axis axis{title, std::pow(10, least - margin), std::pow(10, most + margin), true};
  const std::vector<double> factors = span < 1.5   ? std::vector<double>{1, 2, 5}
                                      : span < 2.5 ? std::vector<double>{1, 3}
                                                   : std::vector<double>{1};
  const int stride = 1 + static_cast<int>(span / 5);
  for (auto decade = static_cast<int>(std::floor(least)); decade <= most + margin;
       decade += stride) {
    for (const double factor : factors) {
      const double value = factor * std::pow(10, decade);
      if (value >= axis.low && value <= axis.high) axis.ticks.push_back(TickAt(value));
    }
  }
  return axis;
}

Axis MagnitudeAxis(const std::string& title, const std::vector<double>& values) {
  constexpr double kWidestLinearRatio = 12;
  if (values.empty()) return LinearAxis(title, 0, 1);
  const auto [least, most] = std::ranges::minmax(values);
  if (least > 0 && most > kWidestLinearRatio * least) return LogarithmicAxis(title, values);
  return LinearAxis(title, 0, (1 + kAxisMargin) * most);
}

Axis NameAxis(const std::vector<std::string>& names) {
  constexpr double kWidestNamePt = 110;
  Axis axis{.low = static_cast<double>(names.size()) - 0.5, .high = -0.5, .has_grid = false};
  for (const std::string& name : names)
    axis.ticks.push_back({static_cast<double>(axis.ticks.size()), Shortened(name, kWidestNamePt)});
  return axis;
}

}  // namespace haltere
