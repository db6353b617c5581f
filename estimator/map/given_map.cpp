#include "haltere/estimator/map/given_map.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "haltere/core/errors.h"

namespace haltere {

std::optional<Pose> ParseStartPose(std::string_view text) {
  if (text.empty()) return std::nullopt;
  const char* next = text.data();
  const char* const end = next + text.size();
  const auto skip_separators = [&] {
    next = std::find_if(next, end, [](char c) { return c != ',' && c != ' '; });
  };
  Vec<7> values = Vec<7>::Constant(NAN);
  for (double& value : values) {
    skip_separators();
    next = std::from_chars(next, end, value).ptr;
  }
  skip_separators();
  constexpr double kFarthestM = 1e5;
  if (next != end || !values.allFinite() || values.head<3>().norm() > kFarthestM ||
      std::abs(values.tail<4>().norm() - 1) > 0.01) {
    throw InputError(
        fmt::format("map.start_pose: '{}' is not x,y,z,qx,qy,qz,qw with a unit quaternion and a "
                    "position within 100 km; an example is 1,2,0.5,0,0,0,1",
                    text));
  }
  return Pose{Quat(values.tail<4>()).normalized(), values.head<3>()};
}

GivenMap CheckedMap(const OdometryOptions& options, PointCloud cloud) {
  const bool given = !cloud.points.empty();
  if ((given || options.map.own_landmarks) && options.backend != BackendKind::kFilter) {
    throw InputError("only the filter uses a map; set backend=filter");
  }
  if (!given && !options.map.start_pose.empty()) {
    throw InputError("map.start_pose needs a cloud; add --map CLOUD.ply");
  }
  return {std::move(cloud), ParseStartPose(options.map.start_pose)};
}

}  // namespace haltere
