#pragma once

#include <optional>
#include <set>

#include "haltere/factors/user/checked_factor.h"

namespace haltere {

/// How a variable's value changes over some time: it is multiplied by `retention`, and gets noise.
struct Wander {
  Wander(const UserVariable& variable, double elapsed_s);

  double retention;
  VecX sigmas;
};

Space SpaceOf(VariableKind kind);

/// The user's variables, and the factors that no back end has taken yet. It outlives the back ends.
struct UserInputs {
  /// A factor may come this long after its last stamp, so a back end can reach as far without help.
  static constexpr TimeNs kLongestDelayNs = 1'000'000'000;
  /// How far before its first frame a start may reach.
  static constexpr TimeNs kReachBeforeStartNs = 500'000'000;

  struct Entry {
    bool Wanders() const { return given.random_walk.size() > 0; }

    UserVariable given;
    VariableEstimate estimate;   ///< The latest, at first the prior.
    std::optional<TimeNs> t_ns;  ///< Of that estimate, if a back end made it.
  };

  /// The variable as a back end first takes it up, at `t_ns`. Its prior is the latest estimate.
  Variable PriorOf(int index, TimeNs t_ns) const;

  /// Takes the factors that have no stamp after `t_ns` off the list, in the order of their last
  /// stamps.
  std::vector<CheckedFactorPtr> TakeDue(TimeNs t_ns);
  /// The stamps up to `t_ns` that will be out of reach by the time their factor is due.
  std::set<TimeNs> StampsToRetain(TimeNs t_ns) const;
  void DropBefore(TimeNs t_ns);
  void NoteLate(const CheckedFactor& factor);

  std::vector<Entry> variables;
  std::vector<CheckedFactorPtr> waiting;
  /// Whether a factor has tied the estimate to its world frame, as TiedFactor::sees_world says.
  bool sees_world = false;
  /// Of the position and the yaw at which the next back end starts, where that is not by
  /// definition.
  std::optional<Vec2> start_sigmas;
  int late_count = 0;
  std::string first_late_name;
  TimeNs first_late_ns = 0;
};

}  // namespace haltere
