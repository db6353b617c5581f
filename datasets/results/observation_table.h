#pragma once

#include <array>

#include "haltere/core/observation_record.h"
#include "haltere/datasets/text/line_reader.h"

// observations.csv, as docs/formats.md defines it.
namespace haltere {

constexpr const char* kObservationsName = "observations.csv";

/// In the order of the enumerators.
inline constexpr std::array kVerdictNames = {"inlier", "outlier", "withheld", "untested"};
inline constexpr std::array kVerdictReasonNames = {
    "no_estimate",    "new_track",        "second_camera", "repeated_image",
    "fixed_in_image", "distrusted_track", "prediction",    "frame_fit",
    "window_solve",   "landmark_gate",    "track_gate"};

std::string ObservationsHeader();
std::string ObservationRows(const FrameObservations& frame);

/// Streams the frames that have rows. A faulty row throws InputError with its line.
class ObservationReader {
 public:
  explicit ObservationReader(const std::filesystem::path& path);

  /// Skips the rows before this stamp, and returns those that have it. The stamps must rise.
  std::vector<ObservationRecord> At(TimeNs t_ns);

 private:
  void NextRow();
  ObservationRecord ParseRow() const;
  [[noreturn]] void Fail(std::string_view cause) const;

  LineReader lines_;
  std::string row_;  ///< Read, and not yet handed out.
  std::optional<TimeNs> row_ns_;
};

}  // namespace haltere
