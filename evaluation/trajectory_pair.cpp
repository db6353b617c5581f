#include "haltere/evaluation/trajectory_pair.h"

#include <algorithm>

#include <fmt/format.h>

#include "haltere/datasets/rig_files/reference_frame.h"
#include "haltere/evaluation/alignment.h"
#include "haltere/evaluation/reference_trajectory.h"

namespace haltere {
namespace {

// How far the orientations are apart once the positions are aligned, as a root mean square.
struct TurnMisfit {
  double plain_rad = 0;
  double unsteady_rad = 0;  ///< What no fixed turn between the two bodies explains.
};

TurnMisfit MisfitOf(const TrajectoryPair& pair) {
  constexpr std::size_t kEnoughPoses = 5000;
  std::vector<std::pair<Quat, Quat>> rotations;
  Aligner aligner;
  ReferenceTrajectory reference(pair.reference);
  const PoseStream next = pair.estimate.Open();
  for (auto row = next(); row && rotations.size() < kEnoughPoses; row = next()) {
    const std::optional<Pose> truth = reference.At(row->t_ns);
    if (!truth) continue;
    aligner.Add(row->T_world_imu.position, truth->position);
    rotations.emplace_back(row->T_world_imu.rotation, truth->rotation);
  }
  if (rotations.size() < 3) return {};
  const Quat fit = aligner.Fit(Alignment::kSe3).motion.rotation;
  const auto apart = [&](const auto& both) { return both.second.conjugate() * fit * both.first; };
  Vec<4> sum = Vec<4>::Zero();
  for (const auto& both : rotations) {
    const Vec<4> q = apart(both).coeffs();
    sum += std::copysign(1.0, sum.dot(q)) * q;
  }
  const Quat mean(Vec<4>(sum.normalized()));
  Vec2 squares = Vec2::Zero();
  for (const auto& both : rotations)
    squares +=
        Vec2(Log(apart(both)).squaredNorm(), Log(mean.conjugate() * apart(both)).squaredNorm());
  squares /= static_cast<double>(rotations.size());
  return {std::sqrt(squares[0]), std::sqrt(squares[1])};
}

bool Refutes(const TurnMisfit& better, const TurnMisfit& worse) {
  constexpr double kFactor = 3;
  constexpr double kNoiseRad = 0.2 * kRadiansPerDegree;
  constexpr double kLargestRad = 15 * kRadiansPerDegree;
  const auto is_clear = [](double low, double high) {
    return low < kLargestRad && kFactor * (low + kNoiseRad) < high;
  };
  return is_clear(better.unsteady_rad, worse.unsteady_rad) ||
         (is_clear(better.plain_rad, worse.plain_rad) &&
          !is_clear(worse.unsteady_rad, better.unsteady_rad));
}

std::vector<Trajectory> ReadingsOf(const Trajectory& trajectory) {
  if (trajectory.evidence() == OrderEvidence::kNames) return {trajectory};
  return {trajectory, trajectory.Reordered()};
}

std::string OrderWarningOf(const TrajectoryPair& pair) {
  const bool is_estimate = pair.estimate.evidence() == OrderEvidence::kNone;
  if (!is_estimate && pair.reference.evidence() != OrderEvidence::kNone) return "";
  return fmt::format(
      "{}: the quaternion's order is ambiguous, since no header names it and the motion does not "
      "tell; add a header such as t,x,y,z,qx,qy,qz,qw, or give eval --{}_order xyzw or wxyz",
      (is_estimate ? pair.estimate : pair.reference).path().string(),
      is_estimate ? "estimate" : "reference");
}

}  // namespace

TrajectoryPair SettleOrder(const Trajectory& estimate, const Trajectory& reference) {
  struct Reading {
    TrajectoryPair pair;
    bool defies_a_format = false;
    TurnMisfit misfit;
  };
  std::vector<Reading> readings;
  const std::vector<Trajectory> estimates = ReadingsOf(estimate);
  const std::vector<Trajectory> references = ReadingsOf(reference);
  if (estimates.size() + references.size() == 2) return {estimate, reference};
  for (std::size_t i = 0; i < estimates.size(); ++i) {
    for (std::size_t j = 0; j < references.size(); ++j) {
      const TrajectoryPair pair{estimates[i], references[j]};
      readings.push_back({pair,
                          (i > 0 && estimate.evidence() == OrderEvidence::kFormat) ||
                              (j > 0 && reference.evidence() == OrderEvidence::kFormat),
                          MisfitOf(pair)});
    }
  }
  std::vector<Reading> standing;
  for (const Reading& reading : readings) {
    if (std::ranges::none_of(readings,
                             [&](const Reading& it) { return Refutes(it.misfit, reading.misfit); }))
      standing.push_back(reading);
  }
  if (!std::ranges::all_of(standing, &Reading::defies_a_format))
    std::erase_if(standing, [](const Reading& it) { return it.defies_a_format; });
  TrajectoryPair pair = (standing.empty() ? readings : standing).front().pair;
  if (standing.size() != 1) pair.order_warning = OrderWarningOf(pair);
  return pair;
}

Trajectory OpenTrajectory(const std::filesystem::path& path, std::optional<QuaternionOrder> order) {
  Trajectory trajectory(path);
  if (order) trajectory = trajectory.InOrder(*order);
  const std::optional<Pose> T_tracked_imu = ReadImuInTrackedFrame(path);
  return T_tracked_imu ? trajectory.Moved(*T_tracked_imu) : trajectory;
}

TrajectoryPair OpenPair(const std::filesystem::path& estimate,
                        const std::filesystem::path& reference, const PairOptions& options) {
  const Trajectory first = OpenTrajectory(estimate, options.estimate_order);
  return SettleOrder(first, OpenTrajectory(reference, options.reference_order));
}

}  // namespace haltere
