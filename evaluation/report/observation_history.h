#pragma once

#include <map>

#include "haltere/core/calibration.h"
#include "haltere/core/observation_record.h"
#include "haltere/core/residual_grid.h"
#include "haltere/evaluation/report/peaks.h"
#include "haltere/evaluation/report/series.h"
#include "haltere/evaluation/tables/table.h"

namespace haltere {

/// As 0xRRGGBB, by Verdict, for the report and the viewer. They differ in brightness too, and stand
/// out on a grey image.
inline constexpr std::array kVerdictColours = {0x2ee6a6, 0xff4d2e, 0xffd23f, 0x6fa8ff};

/// What a report shows of a run's observations, in memory that does not grow with its length.
class ObservationHistory {
 public:
  /// The second grid takes a 1 in x for each outlier or withheld observation, so its mean is their
  /// share.
  struct CameraGrids {
    ResidualGrid inlier_residuals;
    ResidualGrid rejections;
  };

  explicit ObservationHistory(const std::vector<CameraCalibration>& cameras);

  /// `t_s` counts from the first frame.
  void Add(double t_s, const std::vector<ObservationRecord>& records);

  const Series& counts() const { return counts_; }
  const std::vector<CameraGrids>& grids() const { return grids_; }
  /// Of the share of a frame's observations that are outliers or withheld.
  const Peaks& rejection_peaks() const { return rejection_peaks_; }
  /// How many had each verdict and reason.
  Table VerdictTable() const;

 private:
  struct Totals {
    std::int64_t count = 0;
    std::int64_t residuals = 0;
    double squares = 0;
  };

  Series counts_{{"t", "inlier", "outlier", "withheld", "untested", "inlier_rms"}};
  std::vector<CameraGrids> grids_;
  std::array<std::size_t, kMaxCameras> grid_of_number_ = {};
  Peaks rejection_peaks_{3};
  std::map<std::pair<Verdict, VerdictReason>, Totals> totals_;
};

}  // namespace haltere
