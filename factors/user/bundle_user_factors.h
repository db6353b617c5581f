#pragma once

#include <map>

#include "haltere/factors/bundle/bundle.h"
#include "haltere/factors/user/tied_factor.h"
#include "haltere/factors/user/user_inputs.h"

namespace haltere {

/// The user's variables and factors in one bundle. A wandering variable has a value for each
/// keyframe at which a factor uses it.
class BundleUserFactors {
 public:
  /// Keys tell wandering variables apart by a letter.
  static constexpr int kMostWandering = 26;

  /// What a bundle needs to reach a factor's stamps.
  struct Context {
    Bundle& bundle;
    const UserInputs& inputs;
    const ImuBuffer& imu;
    ImuNoise noise;
  };

  /// Adds its variables, if they are new, and leaves it to the caller to add the result. Null if
  /// the IMU's readings no longer reach a stamp.
  std::shared_ptr<const TiedFactor> Tie(const CheckedFactorPtr& factor, const Context& context);
  /// Adds those factors within the bundle's time that do not depend on its world frame. A start has
  /// none yet. Returns how many.
  int AddRelative(const Context& context);

  /// Keeps the states at these stamps in the graph beyond their keyframes, and lets go of all
  /// others.
  void Retain(const std::set<TimeNs>& stamps_ns, const Context& context);
  /// Forgets the variables that leave with the oldest keyframe, and returns them.
  Keys TakeLeaving(const Bundle& bundle);
  /// After those have left without a marginalization, gives the rest their first priors' sigmas.
  void RestorePriors(Bundle& bundle, const UserInputs& inputs) const;

  /// Appends one group for each variable's newest value.
  void AppendGroups(std::vector<Keys>& groups) const;
  /// `covariances` end with those of the groups.
  void Report(const Bundle& bundle, const std::vector<MatX>& covariances, UserInputs& inputs) const;
  /// Of each variable's values so far.
  std::vector<std::pair<int, Key>> Keyed() const;

 private:
  struct Value {
    Key key;
    TimeNs t_ns;
  };

  Key KeyOf(int index, int frame, const Context& context);

  std::map<int, std::vector<Value>> values_;  ///< By variable, oldest first.
  std::map<TimeNs, StateAnchor> retained_;
  std::int64_t retained_count_ = 0;
  Keys released_;
};

}  // namespace haltere
