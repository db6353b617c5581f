#pragma once

#include <string>
#include <vector>

namespace haltere {

struct Axis {
  struct Tick {
    double value = 0;
    std::string text;
  };

  std::string title;
  double low = 0;
  double high = 1;
  bool is_logarithmic = false;
  bool has_grid = true;
  std::vector<Tick> ticks;

  /// From 0 at `low` to 1 at `high`. A value beyond them is at the edge.
  double ShareAt(double value) const;
};

Axis LinearAxis(const std::string& title, double low, double high);

/// A little wider than the values. Those that are not positive are left out.
Axis LogarithmicAxis(const std::string& title, const std::vector<double>& values);

/// For errors and times: from zero, or logarithmic if the largest would squash the others.
Axis MagnitudeAxis(const std::string& title, const std::vector<double>& values);

/// The first name is at 0 and at the top, the next at 1.
Axis NameAxis(const std::vector<std::string>& names);

}  // namespace haltere
