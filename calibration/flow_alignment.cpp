#include "haltere/calibration/flow_alignment.h"

#include <algorithm>
#include <array>

#include "haltere/core/quantile.h"
#include "haltere/core/so3.h"
#include "haltere/geometry/two_view_models.h"

namespace haltere {
namespace {

constexpr double kFlowSpacingS = 0.1;
constexpr double kOffsetRangeS = 0.3;
constexpr int kOffsetSteps = 75;  // To either side.

// How the flow changed from one interval to the next. A change w of the camera's rate gives
// (f w_x, f w_y, w_z).
struct FlowChange {
  std::array<TimeNs, 3> stamps_ns;
  Vec3 change;
};

std::optional<FlowChange> MeasureFlowChange(const std::array<const TrackedFrame*, 3>& frames,
                                            const Vec2& centre) {
  constexpr std::size_t kFewestTracks = 8;
  const auto& [first, middle, last] = frames;
  std::vector<Vec2> offsets;
  std::vector<Vec2> changes;
  for (const Feature& feature : middle->features[0]) {
    const Feature* before = FindFeature(first->features[0], feature.id);
    const Feature* after = FindFeature(last->features[0], feature.id);
    if (before == nullptr || after == nullptr ||
        (feature.pixel - centre).norm() > centre.norm() * 2 / 3)
      continue;
    offsets.emplace_back(feature.pixel - centre);
    changes.emplace_back((after->pixel - feature.pixel) / ToSeconds(last->t_ns - middle->t_ns) -
                         (feature.pixel - before->pixel) / ToSeconds(middle->t_ns - first->t_ns));
  }
  if (offsets.size() < kFewestTracks) return std::nullopt;

  // Weights by the inverse error come close to the least absolute error.
  constexpr int kReweightings = 4;
  constexpr double kLeastErrorPxps = 1;
  Vec3 fit = Vec3::Zero();
  for (int round = 0; round < kReweightings; ++round) {
    Mat3 normal = Mat3::Zero();
    Vec3 sum = Vec3::Zero();
    for (std::size_t i = 0; i < offsets.size(); ++i) {
      Mat<2, 3> model;
      model << 0, -1, offsets[i].y(), 1, 0, -offsets[i].x();
      const double weight = 1 / (kLeastErrorPxps + (changes[i] - model * fit).norm());
      normal += weight * model.transpose() * model;
      sum += weight * model.transpose() * changes[i];
    }
    fit = normal.inverse() * sum;
  }
  return fit.allFinite() ? std::optional(FlowChange{{first->t_ns, middle->t_ns, last->t_ns}, fit})
                         : std::nullopt;
}

Vec3 RateChange(const GyroPath& gyro, const std::array<TimeNs, 3>& stamps_ns, TimeNs offset_ns) {
  const auto rate = [&](TimeNs from_ns, TimeNs to_ns) -> Vec3 {
    return Log(gyro.At(from_ns + offset_ns).conjugate() * gyro.At(to_ns + offset_ns)) /
           ToSeconds(to_ns - from_ns);
  };
  return rate(stamps_ns[1], stamps_ns[2]) - rate(stamps_ns[0], stamps_ns[1]);
}

// Fits the rotation and the focal length at the camera's offset. Returns the share of the flow's
// changes that this leaves unexplained, by the median.
double FitAtOffset(const std::vector<FlowChange>& flows, const GyroPath& gyro,
                   RoughCamera& camera) {
  constexpr int kRounds = 3;
  Correspondences pairs;
  for (const FlowChange& flow : flows)
    pairs.push_back(
        {RateChange(gyro, flow.stamps_ns, ToNanoseconds(camera.time_offset_s)), Vec3::Zero()});
  for (int round = 0; round < kRounds; ++round) {
    for (std::size_t i = 0; i < flows.size(); ++i) {
      pairs[i].b = flows[i].change.cwiseQuotient(Vec3(camera.focal_px, camera.focal_px, 1));
    }
    camera.R_imu_cam = FitRotation(pairs).conjugate();
    std::vector<double> ratios;
    for (std::size_t i = 0; i < flows.size(); ++i) {
      const Vec2 across = (camera.R_imu_cam.conjugate() * pairs[i].a).head<2>();
      ratios.push_back(across.dot(flows[i].change.head<2>()) / across.squaredNorm());
    }
    camera.focal_px = std::max(camera.centre.x() / 10, Median(std::move(ratios)));
  }
  std::vector<double> misses;
  std::vector<double> sizes;
  const Vec3 in_pixels(1, 1, camera.centre.y());
  for (std::size_t i = 0; i < flows.size(); ++i) {
    const Vec3 expected = (camera.R_imu_cam.conjugate() * pairs[i].a)
                              .cwiseProduct(Vec3(camera.focal_px, camera.focal_px, 1));
    misses.push_back((flows[i].change - expected).cwiseProduct(in_pixels).norm());
    sizes.push_back(flows[i].change.cwiseProduct(in_pixels).norm());
  }
  return Median(std::move(misses)) / Median(std::move(sizes));
}

}  // namespace

std::size_t StrideOf(std::span<const TrackedFrame> frames, double spacing_s) {
  std::vector<double> steps_s;
  for (std::size_t i = 1; i < frames.size(); ++i)
    steps_s.push_back(ToSeconds(frames[i].t_ns - frames[i - 1].t_ns));
  return steps_s.empty() ? 1 : std::max(1L, std::lround(spacing_s / Median(std::move(steps_s))));
}

std::optional<RoughCamera> AlignFlowWithGyro(std::span<const TrackedFrame> frames,
                                             const GyroPath& gyro, const RoughCamera& start) {
  constexpr std::size_t kFewestFlows = 20;
  constexpr double kMostUnexplained = 0.85;
  const std::size_t stride = StrideOf(frames, kFlowSpacingS);
  std::vector<FlowChange> flows;
  for (std::size_t i = 0; i + 2 * stride < frames.size(); ++i) {
    if (const auto flow = MeasureFlowChange(
            {&frames[i], &frames[i + stride], &frames[i + 2 * stride]}, start.centre))
      flows.push_back(*flow);
  }
  if (flows.size() < kFewestFlows) return std::nullopt;

  std::optional<RoughCamera> best;
  double least = kMostUnexplained;
  for (int step = -kOffsetSteps; step <= kOffsetSteps; ++step) {
    RoughCamera camera = start;
    camera.time_offset_s += kOffsetRangeS * step / kOffsetSteps;
    const double unexplained = FitAtOffset(flows, gyro, camera);
    if (!(unexplained < least)) continue;
    least = unexplained;
    best = camera;
  }
  return best;
}

}  // namespace haltere
