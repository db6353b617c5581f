#pragma once

#include <chrono>
#include <optional>
#include <ostream>
#include <string>

#include "haltere/apps/progress.h"

namespace haltere {

/// Empty unless the standard error is a terminal that can redraw a line.
std::optional<int> TerminalWidthOfStandardError();

/// Shows progress: as a bar that redraws itself on a terminal, else as a few plain lines.
class ProgressDisplay {
 public:
  ProgressDisplay(std::ostream& stream, std::optional<int> terminal_width)
      : stream_(stream), terminal_width_(terminal_width) {}
  ProgressDisplay(const ProgressDisplay&) = delete;
  ProgressDisplay& operator=(const ProgressDisplay&) = delete;
  ~ProgressDisplay() { EraseBar(); }

  void Show(const Progress& progress);
  /// A line that stays, above the bar.
  void PrintLine(const std::string& line);

 private:
  bool DeservesLine(const Progress& progress) const;
  void DrawBar(const Progress& progress);
  void EraseBar();

  std::ostream& stream_;
  std::optional<int> terminal_width_;
  std::optional<Progress> shown_;
  std::chrono::steady_clock::time_point drawn_at_;
};

}  // namespace haltere
