#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "haltere/core/health.h"

namespace haltere {

/// A part of a run whose poses are known to be missing, guessed or wrong.
struct BadStretch {
  double from_s = 0;  ///< Since the first frame.
  double to_s = 0;
  std::string cause;

  std::string InOneLine() const;
};

/// Finds them in the frames' health. A fault that was repaired makes none.
class BadStretchFinder {
 public:
  void Add(const FrameHealth& health);
  /// In time order.
  std::vector<BadStretch> Stretches() const;

 private:
  struct Cause {
    const char* text;
    double least_s;  ///< A shorter stretch does no harm.
  };
  static std::optional<Cause> CauseOf(Fault fault);
  void Note(const Cause& cause, double from_s, double to_s);

  std::optional<TimeNs> first_ns_;
  double previous_s_ = 0;
  bool has_started_ = false;
  bool was_tracking_ = false;
  std::map<std::string, BadStretch> latest_;                 ///< By cause, however short.
  std::map<std::pair<double, std::string>, double> ends_s_;  ///< By beginning and cause.
};

}  // namespace haltere
