#pragma once

#include <span>
#include <string>

#include "haltere/core/pose.h"
#include "haltere/datasets/text/yaml_value.h"

namespace haltere {

using RowMajor3 = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>;

/// The shortest text that reads back exactly, always with a decimal point: Python's YAML reader,
/// and so Kalibr, takes "1e-05" for a string.
std::string FormatYamlNumber(double number);
std::string FormatYamlList(std::span<const double> numbers);
/// "key: number", as a whole line.
std::string FormatNumberLine(std::string_view indent, std::string_view key, double number);

/// A matrix's numbers, from a list or from the `data` entry of EuRoC, OpenCV and ROS.
std::vector<double> ParseMatrix(const YamlValue& value, std::size_t count, std::string_view layout);

/// Fails, blaming `place`, unless the matrix is a rotation.
Quat RotationOf(const YamlValue& place, const Mat3& rotation);

/// A 4x4 matrix given as four rows, as one flat list, or as EuRoC's and OpenCV's `data` entry.
/// Fails unless it is a rigid transform.
Pose ParseTransform(const YamlValue& value);

/// The transform's matrix as one list, and as a block of four rows.
std::string FormatFlatTransform(const Pose& transform);
std::string FormatTransformRows(const Pose& transform, std::string_view indent);

/// Moves a rotation by about 1e-12, onto a value that this function gives again after the
/// rotation was written as a matrix and read back. A run on the written calibration then repeats
/// the original bit for bit.
Pose SnapRotation(const Pose& transform);

}  // namespace haltere
