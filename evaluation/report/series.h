#pragma once

#include <string>
#include <vector>

#include "haltere/evaluation/report/thinned.h"

namespace haltere {

/// Named columns of numbers to plot, with a bounded number of rows.
struct Series {
  using Row = std::vector<double>;
  static constexpr std::size_t kMaxRows = 2000;

  /// A name that ends in '_' stands for three columns, with x, y and z appended.
  std::vector<std::string> names;
  Thinned<Row> rows{kMaxRows};
};

template <typename Vector>
void AppendXyz(const Vector& vector, Series::Row& row) {
  row.insert(row.end(), {vector.x(), vector.y(), vector.z()});
}

}  // namespace haltere
