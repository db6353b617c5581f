#include "haltere/datasets/text/yaml_numbers.h"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace haltere {
namespace {

using RowMajorTransform = Eigen::Matrix<double, 4, 4, Eigen::RowMajor>;

RowMajorTransform MatrixOf(const Pose& transform) {
  RowMajorTransform matrix = RowMajorTransform::Identity();
  matrix.topLeftCorner<3, 3>() = transform.rotation.toRotationMatrix();
  matrix.topRightCorner<3, 1>() = transform.position;
  return matrix;
}

}  // namespace

std::string FormatYamlNumber(double number) {
  std::string text = fmt::format("{}", number);
  if (text.find('.') == std::string::npos) text.insert(std::min(text.find('e'), text.size()), ".0");
  return text;
}

std::string FormatYamlList(std::span<const double> numbers) {
  std::vector<std::string> texts(numbers.size());
  std::transform(numbers.begin(), numbers.end(), texts.begin(), FormatYamlNumber);
  return fmt::format("[{}]", fmt::join(texts, ", "));
}

std::string FormatNumberLine(std::string_view indent, std::string_view key, double number) {
  return fmt::format("{}{}: {}\n", indent, key, FormatYamlNumber(number));
}

std::vector<double> ParseMatrix(const YamlValue& value, std::size_t count,
                                std::string_view layout) {
  return (value.IsMapping() ? value.Get("data") : value).Numbers(count, layout);
}

Quat RotationOf(const YamlValue& place, const Mat3& rotation) {
  constexpr double kTolerance = 5e-3;  // Admits a matrix rounded to three decimals.
  if (!(rotation * rotation.transpose()).isIdentity(kTolerance)) {
    place.Fail("is not a rigid transform: the rows of its rotation are not orthonormal");
  }
  if (rotation.determinant() < 0) place.Fail("is not a rigid transform: it mirrors an axis");
  return Quat(rotation).normalized();
}

Pose ParseTransform(const YamlValue& value) {
  const bool lacks_last_row = value.IsMapping() && value.NumberOr("rows", 4) == 3;
  std::vector<double> numbers =
      ParseMatrix(value, lacks_last_row ? 12 : 16, "a 4x4 matrix, row after row");
  if (lacks_last_row) numbers.insert(numbers.end(), {0, 0, 0, 1});
  const RowMajorTransform matrix(numbers.data());
  if (matrix.row(3) != Eigen::RowVector4d(0, 0, 0, 1)) {
    value.Fail("is not a rigid transform: its last row must be 0, 0, 0, 1; is it transposed?");
  }
  return {RotationOf(value, matrix.topLeftCorner<3, 3>()), matrix.topRightCorner<3, 1>()};
}

std::string FormatFlatTransform(const Pose& transform) {
  const RowMajorTransform matrix = MatrixOf(transform);
  return FormatYamlList({matrix.data(), 16});
}

std::string FormatTransformRows(const Pose& transform, std::string_view indent) {
  const RowMajorTransform matrix = MatrixOf(transform);
  std::string text;
  for (int row = 0; row < 4; ++row) {
    text += fmt::format("{}- {}\n", indent, FormatYamlList({&matrix(row, 0), 4}));
  }
  return text;
}

Pose SnapRotation(const Pose& transform) {
  // Three components go onto a grid far coarser than rounding errors, and the fourth follows from
  // them. One is always 0.5 or more. Taking the first large one avoids ties for the largest.
  constexpr double kGrid = 0x1p40;
  Vec<4> q = transform.rotation.coeffs();
  int large = 3;
  while (large > 0 && std::abs(q[large]) < 0.437) --large;
  q = (q * std::copysign(kGrid, q[large])).array().round() / kGrid + 0.0;  // Makes -0 into 0.
  q[large] = 0;
  q[large] = std::sqrt(1 - q.squaredNorm());
  return {Quat(q), transform.position};
}

}  // namespace haltere
