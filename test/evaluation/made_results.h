#pragma once

#include "haltere/evaluation/job_result.h"

namespace haltere {

struct MadeResults {
  std::vector<JobResult> results;

  /// A run for each value, with seeds from 1. Returns the last.
  JobResult& Add(const std::string& sequence, const std::string& variant,
                 const std::vector<double>& values, const std::string& column = "ate_m",
                 const std::string& status = "ok") {
    int seed = 0;
    for (const double value : values)
      results.push_back({{sequence, variant, ++seed}, status, "", "", {{column, value}}});
    return results.back();
  }
};

}  // namespace haltere
