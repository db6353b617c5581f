#pragma once

#include <array>

#include "haltere/factors/state_keys.h"
#include "haltere/factors/user/checked_factor.h"
#include "haltere/factors/user/reach.h"

namespace haltere {

/// A state among a graph's variables, from which instants are reached.
struct StateAnchor {
  /// For the states that a back end keeps just for a factor whose last stamp is still to come.
  static StateAnchor Retained(std::int64_t number, TimeNs t_ns) {
    return {{number, 'q'}, {number, 'n'}, t_ns};
  }

  NavState StateIn(const Values& values) const {
    return StateAt(values[pose].coordinates.data(), values[motion].coordinates.data(), t_ns);
  }

  Key pose;
  Key motion;
  TimeNs t_ns;
};

/// The pose, then the motion.
inline std::array<std::pair<Key, Variable>, 2> VariablesOf(const StateAnchor& anchor,
                                                           const NavState& state) {
  const StateKeys keys(0);
  Values values;
  AddState(keys, state, values);
  return {{{anchor.pose, values[keys.pose]}, {anchor.motion, values[keys.motion]}}};
}

/// Where a graph has the arguments of a user's factor.
struct FactorPlaces {
  std::vector<StateAnchor> anchors;  ///< One for each stamp.
  Keys variables;
};

/// A user's factor as one of a graph. Its noise includes that of the IMU between each anchor and
/// its stamp.
class TiedFactor final : public Factor {
 public:
  /// Evaluates it once, at `values`.
  static std::shared_ptr<const TiedFactor> Make(const CheckedFactorPtr& factor,
                                                const FactorPlaces& places, const Values& values,
                                                const ImuBuffer& imu, const ImuNoise& noise,
                                                const Loss& loss);

  void Evaluate(const Arguments& x, VecX& residual, MatX* jacobian) const override;

  /// Whether it changes when the world is shifted or rotated about z, as an altimeter's does.
  bool sees_world() const { return sees_world_; }

 private:
  /// One argument of the user's function.
  struct Source {
    std::size_t key;  ///< Its place among the keys. A state's motion follows its pose.
    int column;
    int size;
    Eigen::Index coordinates;
  };
  struct Binding {
    Keys keys;
    std::vector<Source> sources;
    std::vector<Reach> reaches;
  };

  TiedFactor(CheckedFactorPtr factor, Binding binding, int rows, const Loss& loss);
  static FactorArguments ArgumentsOf(const Binding& binding, const Arguments& x);

  CheckedFactorPtr factor_;
  Binding binding_;
  MatX whitening_;
  bool sees_world_ = false;
};

}  // namespace haltere
