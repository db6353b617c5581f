#include "haltere/datasets/results/loop_table.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace haltere {

std::string LoopTable(const std::vector<Loop>& loops) {
  std::string text =
      "#timestamp [ns],earlier_timestamp [ns],x [m],y [m],z [m],qx,qy,qz,qw,inliers,kept\n";
  for (const auto& [t_ns, earlier_t_ns, T_earlier_imu, inliers, kept] : loops) {
    text += fmt::format("{},{},{:.6f},{:.9f},{},{:d}\n", t_ns, earlier_t_ns,
                        fmt::join(T_earlier_imu.position, ","),
                        fmt::join(T_earlier_imu.rotation.coeffs(), ","), inliers, kept);
  }
  return text;
}

}  // namespace haltere
