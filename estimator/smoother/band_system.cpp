#include "haltere/estimator/smoother/band_system.h"

#include <algorithm>

#include "haltere/estimator/dense_kernels.h"

namespace haltere {

BandSystem::BandSystem(const std::vector<bool>& is_hub, int reach) : reach_(std::max(reach, 1)) {
  const int count = static_cast<int>(is_hub.size());
  for (int keyframe = 0; keyframe < count; ++keyframe) {
    poses_.push_back(is_hub[keyframe] ? Slot{count, border_} : Slot{keyframe, kMotion});
    if (is_hub[keyframe]) border_ += 6;
  }
  border_ += CorrectionAt::kSize + 1;
  panels_.resize(count, MatX(kLaterPoses + 6 * reach_ + border_, kOwn));
  panels_.emplace_back(border_, border_);
  steps_.resize(count + 1);
}

void BandSystem::Clear() {
  for (MatX& panel : panels_) panel.setZero();
}

bool BandSystem::Solve(double damping) {
  // For what nothing measures, such as the place that a hub's pose leaves in the band.
  constexpr double kLeastDiagonal = 1e-9;
  for (MatX& panel : panels_)
    panel.diagonal() = panel.diagonal().array() * (1 + damping) + kLeastDiagonal;
  for (int keyframe = 0; keyframe < keyframes(); ++keyframe) {
    if (!FactorInPlace(panels_[keyframe])) return false;
    Eliminate(keyframe);
  }
  if (!FactorInPlace(panels_.back().leftCols(border_ - 1))) return false;
  SubstituteBack();
  return true;
}

void BandSystem::Eliminate(int keyframe) {
  const MatX& panel = panels_[keyframe];
  const auto border = panel.bottomRows(border_);
  SubtractGramian(panels_.back(), border);
  const int reach = std::min(reach_, keyframes() - 1 - keyframe);
  for (int ahead = 1; ahead <= reach; ++ahead) {
    const int width = ahead == 1 ? kOwn : 6;
    const int end = kLaterPoses + 6 * ahead;
    const auto own = panel.middleRows(end - width, width);
    auto target = panels_[keyframe + ahead].rightCols(width);
    SubtractGramian(target.middleRows(kOwn - width, width), own);
    SubtractProduct(target.middleRows(kLaterPoses, 6 * (reach - ahead)),
                    panel.middleRows(end, 6 * (reach - ahead)), own);
    SubtractProduct(target.bottomRows(border_), border, own);
  }
}

// The gradient's row now holds inv(L) g. With 1 for its step, each panel's rows sum to zero.
void BandSystem::SubstituteBack() {
  const auto solve = [](const MatX& panel, Eigen::Index own, VecX& step) {
    for (Eigen::Index i = own - 1; i >= 0; --i) {
      const Eigen::Index below = step.size() - 1 - i;
      step[i] = -panel.col(i).tail(below).dot(step.tail(below)) / panel(i, i);
    }
  };
  steps_.back() = VecX::Unit(border_, border_ - 1);
  solve(panels_.back(), border_ - 1, steps_.back());
  for (int keyframe = keyframes() - 1; keyframe >= 0; --keyframe) {
    VecX step = VecX::Zero(panels_[keyframe].rows());
    step.tail(border_) = steps_.back();
    for (int ahead = 1; ahead <= reach_ && keyframe + ahead < keyframes(); ++ahead) {
      const int width = ahead == 1 ? kOwn : 6;
      step.segment(kLaterPoses + 6 * ahead - width, width) = steps_[keyframe + ahead].tail(width);
    }
    solve(panels_[keyframe], kOwn, step);
    steps_[keyframe] = step.head<kOwn>();
  }
}

}  // namespace haltere
