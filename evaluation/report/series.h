#pragma once

#include <string>
#include <vector>

#include "haltere/evaluation/report/thinned.h"

namespace haltere {

/// Named columns of numbers to plot, with a bounded number of rows.
struct Series {
  using Row = std::vector<double>;
  static constexpr std::size_t kMaxRows = 2000;

  /// The first of its columns.
  std::size_t ColumnOf(const std::string& name) const {
    std::size_t column = 0;
    for (std::size_t i = 0; names.at(i) != name; ++i) column += names[i].ends_with('_') ? 3 : 1;
    return column;
  }

  /// A name that ends in '_' stands for three columns, with x, y and z appended.
  std::vector<std::string> names;
  Thinned<Row> rows{kMaxRows};
};

template <typename Vector>
void AppendXyz(const Vector& vector, Series::Row& row) {
  row.insert(row.end(), {vector.x(), vector.y(), vector.z()});
}

}  // namespace haltere
