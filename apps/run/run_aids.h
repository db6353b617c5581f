#pragma once

#include "haltere/aiding/gnss_aid.h"
#include "haltere/aiding/wheel_aid.h"
#include "haltere/config/settings.h"

namespace haltere {

/// The wheels and the GNSS receiver of one run, as far as it has them.
class RunAids {
 public:
  RunAids(const AidRecords& records, Vehicle vehicle, Odometry& odometry);

  /// After a call of the odometry that processed frames up to the one of `health`.
  std::optional<EarthPose> Advance(const FrameHealth& health,
                                   const std::vector<FrameEstimate>& estimates);

  const std::optional<GnssAid>& gnss() const { return gnss_; }
  std::vector<TimedWarning> Warnings() const;
  /// For the report: the fixes and the path from above. Empty without a fix.
  std::string FixesHtml() const;

 private:
  std::optional<WheelAid> wheels_;
  std::optional<GnssAid> gnss_;
  std::optional<TimeNs> first_ns_;
  std::vector<Vec2> path_map_;  ///< A point for each fix.
};

}  // namespace haltere
