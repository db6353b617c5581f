#include "haltere/apps/progress_display.h"

#include <algorithm>
#include <cstdlib>

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

namespace haltere {
namespace {

std::string DescribeActivity(const Progress& progress) {
  if (progress.phase == Phase::kWaiting) return "waiting: " + progress.waiting_reason;
  if (progress.phase == Phase::kTracking)
    return fmt::format("tracking {} features", progress.features);
  return progress.phase == Phase::kSmoothing ? "smoothing" : "simulating";
}

std::string DescribeProgress(const Progress& progress) {
  if (progress.phase == Phase::kCalibrating)
    return fmt::format("{:3.0f}%  {}", 100 * progress.fraction, progress.waiting_reason);
  return fmt::format("{:3.0f}% {:6.1f} s  {}", 100 * progress.fraction, progress.recording_s,
                     DescribeActivity(progress));
}

int Tenths(double fraction) { return static_cast<int>(10 * fraction); }

}  // namespace

std::optional<int> TerminalWidthOfStandardError() {
  const char* kind = std::getenv("TERM");
  if (isatty(STDERR_FILENO) == 0 || (kind != nullptr && std::string_view(kind) == "dumb")) {
    return std::nullopt;
  }
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

void ProgressDisplay::Show(const Progress& progress) {
  const bool new_phase = !shown_ || shown_->phase != progress.phase;
  if (terminal_width_) {
    const auto now = std::chrono::steady_clock::now();
    if (!new_phase && progress.phase != Phase::kCalibrating &&
        now - drawn_at_ < std::chrono::milliseconds(100))
      return;
    DrawBar(progress);
    drawn_at_ = now;
  } else {
    if (!new_phase && !DeservesLine(progress)) return;
    PrintLine(DescribeProgress(progress));
  }
  shown_ = progress;
}

bool ProgressDisplay::DeservesLine(const Progress& progress) const {
  // Reasons hold measurements and so change with every frame.
  const bool new_reason = progress.phase == Phase::kWaiting &&
                          progress.waiting_reason != shown_->waiting_reason &&
                          progress.recording_s >= shown_->recording_s + 1;
  return new_reason || progress.phase == Phase::kCalibrating ||
         Tenths(progress.fraction) > Tenths(shown_->fraction);
}

void ProgressDisplay::PrintLine(const std::string& line) {
  EraseBar();
  stream_ << line + '\n' << std::flush;
}

void ProgressDisplay::DrawBar(const Progress& progress) {
  constexpr int kBarWidth = 20;
  const int filled = std::clamp(static_cast<int>(progress.fraction * kBarWidth), 0, kBarWidth);
  const std::string line =
      fmt::format("[{:.<{}}] {}", std::string(filled, '#'), kBarWidth, DescribeProgress(progress));
  stream_ << '\r' + line.substr(0, *terminal_width_ - 1) + "\x1b[K" << std::flush;
}

void ProgressDisplay::EraseBar() {
  if (terminal_width_ && shown_) stream_ << "\r\x1b[K" << std::flush;
}

}  // namespace haltere
