#include "haltere/factors/user/user_inputs.h"

#include <algorithm>

namespace haltere {

Wander::Wander(const UserVariable& variable, double elapsed_s)
    : retention(std::exp(-elapsed_s / variable.correlation_time_s)) {
  // A component that does not wander would give its factor an infinite weight.
  constexpr double kLeastShare = 1e-6;
  const double tau_s = variable.correlation_time_s;
  const double effective_s =
      std::isinf(tau_s) ? elapsed_s : -tau_s / 2 * std::expm1(-2 * elapsed_s / tau_s);
  const VecX walked = std::sqrt(effective_s) * variable.random_walk;
  sigmas = (walked.array() > 0).select(walked, kLeastShare * variable.sigma);
}

Space SpaceOf(VariableKind kind) {
  if (kind == VariableKind::kVector) return Space::kVector;
  return kind == VariableKind::kRotation ? Space::kRotation : Space::kPose;
}

Variable UserInputs::PriorOf(int index, TimeNs t_ns) const {
  const Entry& entry = variables[index];
  Variable variable(VecX(entry.estimate.value),
                    entry.given.in_world ? WorldRole::kPlacement : WorldRole::kNone);
  variable.space = SpaceOf(entry.given.kind);
  if (entry.Wanders()) variable.random_walk = Wander(entry.given, 1).sigmas;
  VecX variances = entry.estimate.covariance.diagonal();
  if (entry.Wanders() && entry.t_ns && t_ns > *entry.t_ns) {
    const Wander wander(entry.given, ToSeconds(t_ns - *entry.t_ns));
    variable.prior_mean = variable.coordinates *= wander.retention;
    variances = std::pow(wander.retention, 2) * variances + wander.sigmas.cwiseAbs2();
  }
  variable.prior_sigmas = variances.cwiseSqrt();
  return variable;
}

std::vector<CheckedFactorPtr> UserInputs::TakeDue(TimeNs t_ns) {
  std::vector<CheckedFactorPtr> due;
  std::erase_if(waiting, [&](const CheckedFactorPtr& factor) {
    if (factor->last_ns() <= t_ns && !factor->has_failed()) due.push_back(factor);
    return factor->last_ns() <= t_ns;
  });
  std::ranges::stable_sort(due, {}, &CheckedFactor::last_ns);
  return due;
}

std::set<TimeNs> UserInputs::StampsToRetain(TimeNs t_ns) const {
  std::set<TimeNs> stamps;
  for (const CheckedFactorPtr& factor : waiting) {
    for (const TimeNs stamp_ns : factor->given().t_ns) {
      if (stamp_ns <= t_ns && factor->last_ns() - stamp_ns > kLongestDelayNs)
        stamps.insert(stamp_ns);
    }
  }
  return stamps;
}

void UserInputs::DropBefore(TimeNs t_ns) {
  std::erase_if(waiting, [&](const CheckedFactorPtr& factor) {
    return std::ranges::any_of(factor->given().t_ns,
                               [&](TimeNs stamp_ns) { return stamp_ns < t_ns; });
  });
}

void UserInputs::NoteLate(const CheckedFactor& factor) {
  if (late_count++ > 0) return;
  first_late_name = factor.given().name;
  first_late_ns = factor.last_ns();
}

}  // namespace haltere
