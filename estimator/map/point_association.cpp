#include "haltere/estimator/map/point_association.h"

namespace haltere {

std::vector<const VisiblePoint*> NearestVisiblePoints(const std::vector<Vec2>& pixels,
                                                      const std::vector<VisiblePoint>& visible,
                                                      const CameraModel& model) {
  constexpr int kReachPx = 3;
  // Features lie further apart than this grid's cells, so each cell needs room for only one.
  Eigen::ArrayXXi pixel_of_cell =
      Eigen::ArrayXXi::Constant(model.width() / kReachPx + 3, model.height() / kReachPx + 3, -1);
  for (int i = 0; i < std::ssize(pixels); ++i) {
    if (!model.Contains(pixels[i])) continue;
    const Eigen::Vector2i cell = (pixels[i] / kReachPx).cast<int>();
    pixel_of_cell.block<3, 3>(cell.x(), cell.y()) = i;
  }
  std::vector<const VisiblePoint*> nearest(pixels.size());
  std::vector<double> distances_px(pixels.size(), kReachPx);
  for (const VisiblePoint& point : visible) {
    const Eigen::Vector2i cell = (point.pixel / kReachPx).cast<int>();
    const int i = pixel_of_cell(cell.x() + 1, cell.y() + 1);
    if (i < 0) continue;
    const double distance_px = (point.pixel.cast<double>() - pixels[i]).norm();
    if (distance_px < distances_px[i]) {
      distances_px[i] = distance_px;
      nearest[i] = &point;
    }
  }
  return nearest;
}

}  // namespace haltere
