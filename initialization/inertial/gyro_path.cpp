#include "haltere/initialization/inertial/gyro_path.h"

#include <algorithm>

#include "haltere/core/so3.h"

namespace haltere {

GyroPath::GyroPath(const ImuBuffer& imu, TimeNs begin_ns) {
  ImuSample previous = imu.At(std::max(begin_ns, imu.samples().front().t_ns));
  stamps_ns_.push_back(previous.t_ns);
  orientations_.push_back(Quat::Identity());
  for (const ImuSample& recorded : imu.samples()) {
    if (recorded.t_ns <= previous.t_ns) continue;
    const ImuSample sample = imu.At(recorded.t_ns);
    const Vec3 rotation =
        (previous.gyro + sample.gyro) / 2 * ToSeconds(sample.t_ns - previous.t_ns);
    stamps_ns_.push_back(sample.t_ns);
    orientations_.push_back((orientations_.back() * Exp(rotation)).normalized());
    previous = sample;
  }
}

Quat GyroPath::At(TimeNs t_ns) const {
  const auto after = std::ranges::upper_bound(stamps_ns_, t_ns) - stamps_ns_.begin();
  if (after == 0) return orientations_.front();
  if (after == std::ssize(stamps_ns_)) return orientations_.back();
  const double share = ToSeconds(t_ns - stamps_ns_[after - 1]) /
                       ToSeconds(stamps_ns_[after] - stamps_ns_[after - 1]);
  return orientations_[after - 1].slerp(share, orientations_[after]);
}

}  // namespace haltere
