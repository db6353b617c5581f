#include "haltere/evaluation/report/observation_history.h"

#include <fmt/format.h>

#include "haltere/core/camera_list.h"
#include "haltere/datasets/results/observation_table.h"

namespace haltere {

ObservationHistory::ObservationHistory(const std::vector<CameraCalibration>& cameras) {
  for (const CameraCalibration& camera : cameras) {
    const ResidualGrid grid(camera.model.width(), camera.model.height());
    grid_of_number_.at(NumberOf(cameras, static_cast<int>(grids_.size()))) = grids_.size();
    grids_.push_back({grid, grid});
  }
}

void ObservationHistory::Add(double t_s, const std::vector<ObservationRecord>& records) {
  // So that one of two observations is no peak.
  constexpr std::size_t kFewestForShare = 20;
  std::array<double, kVerdictNames.size()> counts = {};
  double rejected = 0;
  double inlier_squares = 0;
  for (const auto& [camera, feature, verdict, reason, residual_px] : records) {
    ++counts.at(static_cast<int>(verdict));
    const double is_rejected =
        verdict == Verdict::kOutlier || verdict == Verdict::kWithheld ? 1 : 0;
    rejected += is_rejected;
    grids_[grid_of_number_[camera]].rejections.Add(feature.pixel, {is_rejected, 0});
    Totals& totals = totals_[{verdict, reason}];
    ++totals.count;
    if (!residual_px) continue;
    ++totals.residuals;
    totals.squares += residual_px->squaredNorm();
    if (verdict != Verdict::kInlier) continue;
    inlier_squares += residual_px->squaredNorm();
    grids_[grid_of_number_[camera]].inlier_residuals.Add(feature.pixel, *residual_px);
  }
  rejection_peaks_.Offer(t_s,
                         rejected / static_cast<double>(std::max(records.size(), kFewestForShare)));
  counts_.rows.Offer([&] {
    const auto [inliers, outliers, withheld, untested] = counts;
    return Series::Row{t_s,      inliers,  outliers,
                       withheld, untested, std::sqrt(inlier_squares / std::max(inliers, 1.0))};
  });
}

Table ObservationHistory::VerdictTable() const {
  double all = 0;
  for (const auto& [kind, totals] : totals_) all += static_cast<double>(totals.count);
  Table table{"Observations", {"Verdict", "Reason", "Count", "Share [%]", "RMS residual [px]"}};
  for (const auto& [kind, totals] : totals_) {
    const double rms_px = std::sqrt(totals.squares / static_cast<double>(totals.residuals));
    table.rows.push_back({{kVerdictNames.at(static_cast<int>(kind.first))},
                          {kVerdictReasonNames.at(static_cast<int>(kind.second))},
                          {std::to_string(totals.count)},
                          {fmt::format("{:.1f}", 100 * static_cast<double>(totals.count) / all)},
                          {totals.residuals > 0 ? fmt::format("{:.2f}", rms_px) : ""}});
  }
  return table;
}

}  // namespace haltere
