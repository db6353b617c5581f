#pragma once

#include <set>

#include "haltere/apps/sweep/experiment.h"

namespace haltere {

bool HasImages(const NamedSequence& sequence);

/// The settings that decide a job's tracks, as text.
std::string FrontEndSettings(const Job& job);

/// Finds what would stop a job before any is run. Reads every row of the input, but no image.
class JobChecker {
 public:
  /// Throws InputError, naming the job.
  void Check(const Job& job);

 private:
  /// Pairs of a sequence's name and FrontEndSettings.
  std::set<std::pair<std::string, std::string>> checked_inputs_;
};

}  // namespace haltere
