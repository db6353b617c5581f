#pragma once

#include "haltere/factors/user_factor.h"
#include "haltere/graph/loss.h"
#include "haltere/graph/variable.h"

namespace haltere {

/// A user's factor that has `residual`. Whatever goes wrong in it throws an InputError that names
/// it.
class CheckedFactor {
 public:
  /// `spaces` are those of its variables.
  CheckedFactor(UserFactor factor, std::vector<Space> spaces);

  VecX Residual(const FactorArguments& x);
  /// Call Residual first.
  MatX Jacobian(const FactorArguments& x);

  const UserFactor& given() const { return factor_; }
  Loss loss() const;
  /// Of a factor without stamps, the earliest time there is.
  TimeNs last_ns() const { return last_ns_; }
  /// It has thrown, and must not be used again.
  bool has_failed() const { return has_failed_; }

 private:
  MatX CentralDifferences(FactorArguments x, Eigen::Index columns);
  template <typename Function>
  auto Call(const Function& function, const FactorArguments& x);
  [[noreturn]] void Fail(const std::string& cause);

  UserFactor factor_;
  std::vector<Space> spaces_;
  TimeNs last_ns_;
  Eigen::Index rows_ = 0;
  bool has_failed_ = false;
};

using CheckedFactorPtr = std::shared_ptr<CheckedFactor>;

}  // namespace haltere
