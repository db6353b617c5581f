#include "haltere/apps/run/run_aids.h"

#include <algorithm>

#include "haltere/evaluation/figures/fix_figure.h"

namespace haltere {

RunAids::RunAids(const AidRecords& records, Vehicle vehicle, Odometry& odometry) {
  if (!records.wheels.samples.empty() || vehicle == Vehicle::kWheeled)
    wheels_.emplace(records.wheels, odometry);
  if (!records.gnss.fixes.empty()) gnss_.emplace(records.gnss, odometry);
}

std::optional<EarthPose> RunAids::Advance(const FrameHealth& health,
                                          const std::vector<FrameEstimate>& estimates) {
  first_ns_ = first_ns_.value_or(health.t_ns);
  const FrameEstimate* estimate =
      health.tracking && !estimates.empty() ? &estimates.back() : nullptr;
  if (wheels_) wheels_->Advance(health.t_ns, estimate);
  if (!gnss_) return std::nullopt;
  const std::size_t fixes = gnss_->judged().size();
  std::optional<EarthPose> pose = gnss_->Advance(health.t_ns, estimate);
  if (pose && gnss_->judged().size() > fixes)
    path_map_.emplace_back(gnss_->projection().ToMap(pose->position).head<2>());
  return pose;
}

std::vector<TimedWarning> RunAids::Warnings() const {
  std::vector<TimedWarning> warnings;
  if (wheels_) warnings = wheels_->Warnings(first_ns_.value_or(0));
  if (gnss_)
    std::ranges::copy(gnss_->Warnings(first_ns_.value_or(0)), std::back_inserter(warnings));
  return warnings;
}

std::string RunAids::FixesHtml() const {
  if (!gnss_ || gnss_->judged().empty()) return "";
  std::vector<Vec2> used;
  std::vector<Vec2> rejected;
  for (const GnssAid::JudgedFix& fix : gnss_->judged())
    (fix.rejected ? rejected : used).emplace_back(fix.p_map.head<2>());
  return "<h2>GNSS</h2>\n<p>The antenna's fixes and the IMU's causal path, from the first "
         "fix.</p>\n<div style=\"max-width: 42em\" class=\"fixes\">" +
         FormatSvg(FixDrawing(path_map_, used, rejected)) +
         "</div>\n<style>.fixes svg { width: 100%; height: auto; }</style>\n";
}

}  // namespace haltere
