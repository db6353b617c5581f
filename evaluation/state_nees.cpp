#include "haltere/evaluation/state_nees.h"

#include <algorithm>

#include "haltere/core/state.h"
#include "haltere/datasets/tables/text_table.h"
#include "haltere/evaluation/alignment.h"
#include "haltere/evaluation/nees.h"

namespace haltere {
namespace {

TextTable OpenOwnTable(const std::filesystem::path& path) {
  return {path, {{{Column::kStamp}}, kPoseStamps}};
}

NavState StateIn(const TextTable& row) {
  const Vec3 imaginary = row.Vector(5);
  const Quat rotation(row.Number(4), imaginary.x(), imaginary.y(), imaginary.z());
  return {row.Stamp(),
          {rotation.normalized(), row.Vector(1)},
          row.Vector(8),
          {row.Vector(11), row.Vector(14)}};
}

/// Three numbers from the column `top`, two from `middle` and one from `bottom`.
Mat3 UpperTriangleIn(const TextTable& row, std::size_t top, std::size_t middle,
                     std::size_t bottom) {
  const Vec3 first = row.Vector(top);
  Mat3 matrix;
  matrix << first.transpose(), first.y(), row.Number(middle), row.Number(middle + 1), first.z(),
      row.Number(middle + 1), row.Number(bottom);
  return matrix;
}

std::optional<NavState> TrueStateAt(const std::vector<NavState>& truth, TimeNs t_ns) {
  const auto after = std::ranges::lower_bound(truth, t_ns, {}, &NavState::t_ns);
  if (after == truth.end()) return std::nullopt;
  if (after->t_ns == t_ns) return *after;
  if (after == truth.begin()) return std::nullopt;
  const NavState& before = after[-1];
  return before.Plus(after->Minus(before) * ToSeconds(t_ns - before.t_ns) /
                     ToSeconds(after->t_ns - before.t_ns));
}

std::optional<NeesHistory::mapped_type> NeesOfParts(const Vec<NavState::kSize>& error,
                                                    const TextTable& states,
                                                    const TextTable& others) {
  const std::array covariances = {
      UpperTriangleIn(states, 17, 23, 28), UpperTriangleIn(states, 32, 35, 37),
      UpperTriangleIn(others, 1, 4, 6), UpperTriangleIn(others, 7, 10, 12),
      UpperTriangleIn(others, 13, 16, 18)};
  NeesHistory::mapped_type parts;
  for (int i = 0; i < std::ssize(parts); ++i) {
    const std::optional<double> nees = NormalizedSquare(error.segment<3>(3 * i), covariances[i]);
    if (!nees) return std::nullopt;
    parts[i] = *nees;
  }
  return parts;
}

}  // namespace

NeesHistory NeesOverTime(const std::filesystem::path& states,
                         const std::filesystem::path& velocity_bias_covariance,
                         const std::filesystem::path& ground_truth) {
  constexpr double kShortestStepS = 0.2;
  constexpr double kMostSteps = 200;
  std::vector<NavState> truth;
  for (TextTable rows = OpenOwnTable(ground_truth); rows.NextRow();) truth.push_back(StateIn(rows));
  if (truth.empty()) return {};
  const double step_s =
      std::max(kShortestStepS, ToSeconds(truth.back().t_ns - truth.front().t_ns) / kMostSteps);

  NeesHistory history;
  std::optional<Pose> T_estimate_reference;
  TextTable others = OpenOwnTable(velocity_bias_covariance);
  for (TextTable rows = OpenOwnTable(states); rows.NextRow();) {
    const NavState estimate = StateIn(rows);
    if (!others.NextRow() || others.Stamp() != estimate.t_ns)
      others.Fail("the stamps are not those of " + states.string());
    std::optional<NavState> state = TrueStateAt(truth, estimate.t_ns);
    if (!state) continue;
    if (!T_estimate_reference) {
      T_estimate_reference = MatchPositionAndYaw(estimate.T_world_imu, state->T_world_imu);
      continue;
    }
    state->T_world_imu = *T_estimate_reference * state->T_world_imu;
    state->v_world = T_estimate_reference->rotation * state->v_world;
    // One frame for each step, and no mean of several: only then is the value a chi-square.
    const double t_s = step_s * std::floor(ToSeconds(estimate.t_ns - truth.front().t_ns) / step_s);
    if (history.contains(t_s)) continue;
    if (const auto parts = NeesOfParts(state->Minus(estimate), rows, others)) history[t_s] = *parts;
  }
  return history;
}

}  // namespace haltere
