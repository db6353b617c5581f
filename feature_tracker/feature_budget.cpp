#include "haltere/feature_tracker/feature_budget.h"

#include <algorithm>
#include <cmath>

#include "haltere/core/camera_overlap.h"

namespace haltere {

FeatureBudget::FeatureBudget(int total, const std::vector<CameraCalibration>& cameras)
    : total_(total), claimed_(cameras.size()) {
  CameraSet earlier;
  for (int camera = 0; camera < std::ssize(cameras); earlier.set(camera++)) {
    cells_.push_back(CellsOf(cameras, camera));
    if (HasOwnView(camera, earlier)) claimed_[camera].solid_angle = OwnSolidAngle(camera, earlier);
  }
  Settle();
}

std::vector<FeatureBudget::Cell> FeatureBudget::CellsOf(
    const std::vector<CameraCalibration>& cameras, int camera) {
  constexpr int kSamplesPerSide = 4;
  constexpr double kStepPx = 1.0 * kCellSidePx / kSamplesPerSide;
  const CameraCalibration& sensor = cameras[camera];
  const auto cell_at = [&](const Vec2& corner) {
    Cell cell;
    std::vector<double> shared(cameras.size());
    for (int sample = 0; sample < kSamplesPerSide * kSamplesPerSide; ++sample) {
      const Eigen::Vector2i place(sample % kSamplesPerSide, sample / kSamplesPerSide);
      const Vec2 pixel = corner + kStepPx * (place.cast<double>() + Vec2::Constant(0.5));
      const double solid_angle = SolidAngleAt(sensor, pixel, kStepPx);
      if (solid_angle == 0) continue;
      cell.solid_angle += solid_angle;
      const Vec3 direction =
          sensor.T_imu_cam.rotation * sensor.model.Unproject(pixel).value_or(Vec3::UnitZ());
      for (int other = 0; other < std::ssize(cameras); ++other)
        shared[other] +=
            other != camera && SeesDirection(cameras[other], direction) ? solid_angle : 0;
    }
    for (std::size_t other = 0; other < cameras.size(); ++other)
      cell.seen_by[other] = 2 * shared[other] > cell.solid_angle;
    return cell;
  };
  std::vector<Cell> cells;
  for (int top = 0; top < sensor.model.height(); top += kCellSidePx) {
    for (int left = 0; left < sensor.model.width(); left += kCellSidePx)
      cells.push_back(cell_at(Vec2(left, top)));
  }
  return cells;
}

double FeatureBudget::OwnSolidAngle(int camera, CameraSet leaders) const {
  double sum = 0;
  for (const Cell& cell : cells_[camera])
    sum += (cell.seen_by & leaders).none() ? cell.solid_angle : 0;
  return sum;
}

// The second camera of a stereo pair has a thin strip to itself, which is not worth a search.
bool FeatureBudget::HasOwnView(int camera, CameraSet leaders) const {
  constexpr double kLeastOwnShare = 0.2;
  return OwnSolidAngle(camera, leaders) >= kLeastOwnShare * OwnSolidAngle(camera, {});
}

CornerQuota FeatureBudget::Claim(int camera, CameraSet leaders, int own_tracks) {
  // With fewer, a camera could neither test its tracks against each other nor know a place again.
  constexpr double kLeastShareOfCamera = 1.0 / 3;
  Share& share = claimed_[camera];
  const double own = OwnSolidAngle(camera, leaders);
  if (!HasOwnView(camera, leaders) || own == 0) {
    share = {};
    return {};
  }
  double all = own;
  for (int other = 0; other < std::ssize(settled_); ++other)
    all += other == camera ? 0 : settled_[other].solid_angle * settled_[other].filled;
  const double part = std::max(own / all, kLeastShareOfCamera * own / OwnSolidAngle(camera, {}));
  share = {own, share.quota > 0 ? std::min(1.0, 1.0 * own_tracks / share.quota) : 1,
           static_cast<int>(std::lround(part * total_))};

  CornerQuota quota{share.quota};
  quota.by_cell.reserve(cells_[camera].size());
  for (const Cell& cell : cells_[camera])
    quota.by_cell.push_back((cell.seen_by & leaders).none() ? share.quota * cell.solid_angle / own
                                                            : 0);
  return quota;
}

// A fast turn costs all cameras their tracks alike, which frees nothing.
void FeatureBudget::Settle() {
  settled_ = claimed_;
  double fullest = 0;
  for (const Share& share : settled_)
    fullest = std::max(fullest, share.solid_angle > 0 ? share.filled : 0);
  for (Share& share : settled_) share.filled = fullest > 0 ? share.filled / fullest : 1;
}

}  // namespace haltere
