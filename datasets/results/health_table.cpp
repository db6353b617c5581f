#include "haltere/datasets/results/health_table.h"

#include <algorithm>
#include <vector>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace haltere {

std::string HealthHeader() {
  return "#timestamp [ns],tracking,tracks,inliers,distrusted,pixel_sigma [px],"
         "gyro_noise [rad/s/sqrt(Hz)],accel_noise [m/s^2/sqrt(Hz)],at_rest,scale_sigma,faults\n";
}

std::string HealthRow(const FrameHealth& health) {
  std::vector<const char*> names(health.faults.size());
  std::ranges::transform(health.faults, names.begin(), FaultName);
  return fmt::format("{},{:d},{},{},{},{:.3g},{:.3g},{:.3g},{:d},{:.3g},{}\n", health.t_ns,
                     health.tracking, health.tracks, health.inliers, health.distrusted,
                     health.pixel_sigma_px, health.gyro_density, health.accel_density,
                     health.at_rest, health.scale_sigma, fmt::join(names, " "));
}

}  // namespace haltere
