#pragma once

#include <string>
#include <vector>

#include "haltere/core/estimate.h"

// The headers and rows of the tables that Haltere writes. Each ends in a newline.
namespace haltere {

/// t x y z qx qy qz qw
std::string TumRow(const NavState& state);

/// EuRoC's ground truth: pose, velocity and biases.
std::string GroundTruthHeader();
std::string GroundTruthRow(const NavState& state);

/// The same, then the upper triangle of the pose covariance.
std::string StatesHeader();
std::string StatesRow(const FrameEstimate& estimate);

/// The upper triangles of the covariances of the velocity, the gyro's bias and the accelerometer's.
std::string VelocityBiasCovarianceHeader();
std::string VelocityBiasCovarianceRow(const FrameEstimate& estimate);

/// Measurements are written so that they read back exactly.
std::string ImuHeader();
std::string ImuRow(const ImuSample& sample);

/// A frame without features gets one row that holds only its stamp.
std::string TracksHeader(bool with_depth);
std::string TracksRows(TimeNs t_ns, const std::vector<Feature>& features, bool with_depth);

}  // namespace haltere
