#include "haltere/diagnosis/finding.h"

#include <cmath>

#include <fmt/format.h>

namespace haltere {

std::string DescribeOffsetChange(double change_s) {
  return fmt::format("the camera's stamps are {:.0f} ms {} than the IMU's",
                     1e3 * std::abs(change_s), change_s < 0 ? "later" : "earlier");
}

}  // namespace haltere
