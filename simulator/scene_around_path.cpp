#include <algorithm>

#include "haltere/simulator/random.h"
#include "haltere/simulator/scene.h"

namespace haltere {

void Scene::BuildAroundPath(const SimulatorOptions& options) {
  constexpr double kStepS = 0.02;
  // A drone's indoors. A faster path gets a larger scene, and so about the same flow in the image.
  constexpr double kRoomSpeedMps = 1.5;
  constexpr int kFewestBoxes = 24;
  constexpr int kMostBoxes = 300;
  const FittedPath& path = *options.path;
  std::vector<Vec3> positions;
  std::vector<double> travelled_m;
  Eigen::AlignedBox3d extent;
  for (int i = 0; i * kStepS <= path.duration_s(); ++i) {
    const Vec3 position = path.At(i * kStepS).T_world_imu.position;
    travelled_m.push_back(i > 0 ? travelled_m.back() + (position - positions.back()).norm() : 0);
    extent.extend(positions.emplace_back(position));
  }
  const double length_m = travelled_m.back();
  const double scale = std::max(1.0, length_m / path.duration_s() / kRoomSpeedMps);
  double lever_m = 0;
  for (const CameraCalibration& camera :
       options.rig ? options.rig->cameras : std::vector<CameraCalibration>())
    lever_m = std::max(lever_m, camera.T_imu_cam.position.norm());

  const Vec3 margin = scale * Vec3(4, 4, 2) + Vec3::Constant(lever_m);
  bounds_ = {0, extent.min() - margin, extent.max() + margin};
  bounds_.low.z() = extent.min().z() - lever_m - std::sqrt(scale);
  AddShell();

  Random random(options.seed, RandomStream::kScene);
  const int boxes =
      static_cast<int>(std::clamp<double>(length_m / scale, kFewestBoxes, kMostBoxes));
  for (int i = 0; i < boxes; ++i) {
    const auto at = std::ranges::lower_bound(travelled_m, length_m * i / boxes);
    const double angle = random.Angle();
    const Vec3 centre = positions[at - travelled_m.begin()] +
                        scale * random.Uniform(2, 3.4) * Vec3(std::cos(angle), std::sin(angle), 0);
    const Vec3 half =
        scale * Vec3{random.Uniform(0.25, 0.6), random.Uniform(0.25, 0.6), random.Uniform(0, 1.3)};
    Eigen::AlignedBox3d box(centre - half, centre + half);
    box.min().z() = bounds_.low.z();
    const auto is_clear = [&](const Vec3& it) {
      return box.exteriorDistance(it) > scale + lever_m;
    };
    if (std::ranges::all_of(positions, is_clear)) Add(box.min(), box.max());
  }
}

}  // namespace haltere
