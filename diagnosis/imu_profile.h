#pragma once

#include "haltere/diagnosis/subject.h"

namespace haltere {

/// The mean readings over a quarter of a second.
struct ImuBlock {
  TimeNs t_ns = 0;
  Vec3 gyro = Vec3::Zero();
  Vec3 accel = Vec3::Zero();
};

/// How often something happened, and the longest time.
struct Episodes {
  int count = 0;
  double longest_s = 0;
  double longest_at_s = 0;  ///< Since the first frame.
};

/// An IMU file in brief, from the first frame on.
struct ImuProfile {
  std::filesystem::path path;
  ImuFormat format;  ///< As in force.
  std::vector<ImuBlock> blocks;
  double rate_hz = 0;
  Episodes gaps;
  Episodes frozen;   ///< Counted only in a file that is otherwise noisy.
  Episodes clipped;  ///< One large reading held over several samples, while the others change.
};

ImuProfile ProfileImu(const Subject& subject, TimeNs first_frame_ns);

}  // namespace haltere
