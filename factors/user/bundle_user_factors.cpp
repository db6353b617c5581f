#include "haltere/factors/user/bundle_user_factors.h"

#include <algorithm>
#include <utility>

namespace haltere {
namespace {

// Of items that ascend in time.
template <typename Item>
int NearestIn(const std::vector<Item>& items, TimeNs t_ns) {
  auto item = std::ranges::lower_bound(items, t_ns, {}, &Item::t_ns);
  if (item == items.end() ||
      (item != items.begin() && t_ns - std::prev(item)->t_ns < item->t_ns - t_ns))
    --item;
  return static_cast<int>(item - items.begin());
}

StateAnchor NearestAnchor(const Bundle& bundle, TimeNs t_ns) {
  const int frame = NearestIn(bundle.keyframes, t_ns);
  return {bundle.KeysOf(frame).pose, bundle.KeysOf(frame).motion, bundle.keyframes[frame].t_ns};
}

FactorPtr MakeGaussMarkovFactor(Key from, Key to, const Wander& wander) {
  const Eigen::Index size = wander.sigmas.size();
  return MakeFactor("Gauss-Markov process", {from, to}, static_cast<int>(size),
                    [=](const Arguments& x, VecX& residual, MatX* jacobian) {
                      residual = (x.vector<Eigen::Dynamic>(1, size) -
                                  wander.retention * x.vector<Eigen::Dynamic>(0, size))
                                     .cwiseQuotient(wander.sigmas);
                      if (jacobian == nullptr) return;
                      jacobian->rightCols(size).diagonal() = wander.sigmas.cwiseInverse();
                      jacobian->leftCols(size) = -wander.retention * jacobian->rightCols(size);
                    });
}

// Says that the IMU leads from one state to the other.
FactorPtr MakeReachFactor(const StateAnchor& from, const StateAnchor& to, const Reach& reach) {
  constexpr double kLeastSigma = 1e-5;
  constexpr int kSize = NavState::kSize;
  const Vec<kSize> weights = reach.sigmas().cwiseMax(kLeastSigma).cwiseInverse();
  return MakeFactor("retained state", {from.pose, from.motion, to.pose, to.motion}, kSize,
                    [=](const Arguments& x, VecX& residual, MatX* jacobian) {
                      residual =
                          weights.cwiseProduct(reach.From(StateAt(x, 0)).Minus(StateAt(x, 2)));
                      if (jacobian == nullptr) return;
                      jacobian->leftCols(kSize).diagonal() = weights;
                      jacobian->rightCols(kSize).diagonal() = -weights;
                      reach.PullBack(StateAt(x, 0), jacobian->leftCols(kSize));
                    });
}

}  // namespace

Key BundleUserFactors::KeyOf(int index, int frame, const Context& context) {
  const auto& [bundle, inputs, imu, noise] = context;
  Graph& graph = bundle.graph;
  const UserInputs::Entry& entry = inputs.variables[index];
  const TimeNs t_ns = bundle.keyframes[frame].t_ns;
  std::vector<Value>& values = values_[index];
  if (!values.empty() && (!entry.Wanders() || t_ns <= values.back().t_ns))
    return values[NearestIn(values, t_ns)].key;
  Key key{index, 'u'};
  if (entry.Wanders()) {
    // Beside its keyframe in the ordering, which keeps a long bundle banded.
    const auto number = std::count_if(inputs.variables.begin(), inputs.variables.begin() + index,
                                      std::mem_fn(&UserInputs::Entry::Wanders));
    key = {bundle.first_index + frame, static_cast<char>('A' + number)};
  }
  if (values.empty()) {
    graph.values.Add(key, inputs.PriorOf(index, t_ns)).stage =
        entry.Wanders() ? Stage::kInOrder : Stage::kLast;
  } else {
    const auto& [last, last_ns] = values.back();
    const double elapsed_s = ToSeconds(t_ns - last_ns);
    graph.AddSuccessor(last, key, elapsed_s);
    if (std::isfinite(entry.given.correlation_time_s))
      graph.factors.back() = MakeGaussMarkovFactor(last, key, {entry.given, elapsed_s});
  }
  values.push_back({key, t_ns});
  return key;
}

std::shared_ptr<const TiedFactor> BundleUserFactors::Tie(const CheckedFactorPtr& factor,
                                                         const Context& context) {
  const auto& [bundle, inputs, imu, noise] = context;
  const UserFactor& given = factor->given();
  FactorPlaces places;
  for (const TimeNs t_ns : given.t_ns) {
    const auto retained = retained_.find(t_ns);
    if (retained == retained_.end() && t_ns < imu.samples().front().t_ns) return nullptr;
    places.anchors.push_back(retained != retained_.end() ? retained->second
                                                         : NearestAnchor(bundle, t_ns));
  }
  const int frame =
      given.t_ns.empty() ? bundle.frames() - 1 : NearestIn(bundle.keyframes, factor->last_ns());
  for (const VariableId id : given.variables)
    places.variables.push_back(KeyOf(id.index, frame, context));
  return TiedFactor::Make(factor, places, bundle.graph.values, imu, noise, factor->loss());
}

int BundleUserFactors::AddRelative(const Context& context) {
  const std::vector<Keyframe>& keyframes = context.bundle.keyframes;
  int count = 0;
  for (const CheckedFactorPtr& factor : context.inputs.waiting) {
    const std::vector<TimeNs>& stamps_ns = factor->given().t_ns;
    if (factor->has_failed() || stamps_ns.empty() || factor->last_ns() > keyframes.back().t_ns ||
        std::ranges::min(stamps_ns) < keyframes.front().t_ns - UserInputs::kReachBeforeStartNs)
      continue;
    const std::shared_ptr<const TiedFactor> tied = Tie(factor, context);
    if (!tied || tied->sees_world()) continue;
    context.bundle.graph.factors.push_back(tied);
    ++count;
  }
  return count;
}

void BundleUserFactors::Retain(const std::set<TimeNs>& stamps_ns, const Context& context) {
  std::erase_if(retained_, [&](const auto& it) {
    const auto& [t_ns, anchor] = it;
    if (!stamps_ns.contains(t_ns)) released_.insert(released_.end(), {anchor.pose, anchor.motion});
    return !stamps_ns.contains(t_ns);
  });
  Graph& graph = context.bundle.graph;
  for (const TimeNs t_ns : stamps_ns) {
    if (retained_.contains(t_ns) || t_ns < context.imu.samples().front().t_ns) continue;
    const StateAnchor origin = NearestAnchor(context.bundle, t_ns);
    const StateAnchor kept = StateAnchor::Retained(retained_count_++, t_ns);
    const Reach reach(origin.StateIn(graph.values), t_ns, context.imu, context.noise);
    for (auto& [key, variable] : VariablesOf(kept, reach.From(origin.StateIn(graph.values))))
      graph.values.Add(key, variable).stage = Stage::kLast;
    graph.factors.push_back(MakeReachFactor(origin, kept, reach));
    retained_.emplace(t_ns, kept);
  }
}

Keys BundleUserFactors::TakeLeaving(const Bundle& bundle) {
  Keys leaving = std::exchange(released_, {});
  for (auto& [index, values] : values_) {
    while (values.size() > 1 && values.front().key.index <= bundle.first_index) {
      leaving.push_back(values.front().key);
      values.erase(values.begin());
    }
  }
  return leaving;
}

void BundleUserFactors::RestorePriors(Bundle& bundle, const UserInputs& inputs) const {
  const auto restore = [&](Key key, const VecX& sigmas) {
    Variable& variable = bundle.graph.values[key];
    variable.prior_mean = variable.coordinates;
    variable.prior_sigmas = sigmas;
  };
  for (const auto& [index, values] : values_) {
    if (inputs.variables[index].Wanders())
      restore(values.front().key, inputs.variables[index].given.sigma);
  }
  // What tied a retained state to the rest may be gone.
  constexpr double kForgottenSigma = 1e3;
  for (const auto& [t_ns, anchor] : retained_) {
    restore(anchor.pose, VecX::Constant(6, kForgottenSigma));
    restore(anchor.motion, VecX::Constant(9, kForgottenSigma));
  }
}

void BundleUserFactors::AppendGroups(std::vector<Keys>& groups) const {
  for (const auto& [index, values] : values_) groups.push_back({values.back().key});
}

void BundleUserFactors::Report(const Bundle& bundle, const std::vector<MatX>& covariances,
                               UserInputs& inputs) const {
  if (covariances.empty()) return;
  auto covariance = covariances.end() - std::ssize(values_);
  for (const auto& [index, values] : values_) {
    inputs.variables[index].estimate = {bundle.graph.values[values.back().key].coordinates,
                                        *covariance++};
    inputs.variables[index].t_ns = values.back().t_ns;
  }
}

std::vector<std::pair<int, Key>> BundleUserFactors::Keyed() const {
  std::vector<std::pair<int, Key>> keys;
  for (const auto& [index, values] : values_) {
    for (const Value& value : values) keys.emplace_back(index, value.key);
  }
  return keys;
}

}  // namespace haltere
