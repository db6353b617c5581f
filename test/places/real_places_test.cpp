#include <iostream>

#include "haltere/datasets/images/image_file.h"
#include "haltere/datasets/rig_files/calibration_reader.h"
#include "haltere/evaluation/reference_trajectory.h"
#include "haltere/feature_tracker/feature_tracker.h"
#include "haltere/geometry/triangulation.h"
#include "haltere/places/atlas.h"

#include "support/shared_data.h"

namespace haltere {
namespace {

// A stereo pair alone, in a frame whose yaw says nothing.
struct StereoView {
  StereoView(const Calibration& rig, const Frame& frame, const Pose& T_world_imu, double yaw)
      : t_ns(frame.t_ns),
        T_world_cam(T_world_imu * rig.cameras[0].T_imu_cam),
        T_world_view{T_world_cam.position, yaw},
        pyramid(frame.images[0]->width, frame.images[0]->height, PlaceView::kLevels) {
    pyramid.Build(frame.images[0]);
    const TrackedFrame tracks = FeatureTracker({}, rig).Track(frame);
    const Pose T_cam0_cam1 = rig.cameras[0].T_imu_cam.Inverse() * rig.cameras[1].T_imu_cam;
    for (const Feature& right : tracks.features[1]) {
      const Vec2 pixel = FindFeature(tracks.features[0], right.id)->pixel;
      const std::array rays = {
          Ray{Vec3::Zero(), rig.cameras[0].model.Unproject(pixel).value_or(Vec3::UnitZ())},
          Ray{T_cam0_cam1.position,
              T_cam0_cam1.rotation *
                  rig.cameras[1].model.Unproject(right.pixel).value_or(Vec3::UnitZ())}};
      const RayDepth depth = Triangulate(rays);
      constexpr double kSigmaRad = 4e-4;
      if (depth.parallax_rad > 10 * kSigmaRad)
        points.push_back({pixel, 1 / depth.inverse_depth, kSigmaRad / depth.parallax_rad});
    }
  }

  PlaceView View(const Calibration& rig) const {
    return {rig.cameras[0], pyramid, T_world_view.rotation().conjugate() * T_world_cam.rotation,
            points};
  }

  TimeNs t_ns;
  Pose T_world_cam;
  Placement T_world_view;
  Pyramid pyramid;
  std::vector<ViewedPoint> points;
};

std::vector<StereoView> ReadViews(const Sequence& sequence, const Calibration& rig) {
  std::vector<std::filesystem::path> files(
      std::filesystem::directory_iterator(sequence.ImageFolder(0)), {});
  std::ranges::sort(files);
  ReferenceTrajectory truth{Trajectory(sequence.GroundTruth())};
  std::vector<StereoView> views;
  for (const std::filesystem::path& file : files) {
    Frame frame{std::stoll(file.stem())};
    for (int camera = 0; camera < 2; ++camera)
      frame.images[camera] = ImageReader().Read(sequence.ImageFolder(camera) / file.filename());
    if (const std::optional<Pose> pose = truth.At(frame.t_ns))
      views.emplace_back(rig, frame, *pose, static_cast<double>(views.size()));
  }
  return views;
}

using RealPlaces = SharedDataTest;

TEST_F(RealPlaces, AreKnownAgainFromOtherTimesAndNeverMistaken) {
  const Sequence sequence = Sequence::Under(SharedData() / "v101_keyframes");
  const Calibration rig = ReadCalibration(sequence, {0, 1});
  const std::vector<StereoView> views = ReadViews(sequence, rig);
  Atlas atlas({}, false);
  for (const StereoView& view : views)
    atlas.AddPlace({view.t_ns, view.T_world_view}, view.View(rig));
  int revisits = 0;
  int placed = 0;
  double worst_m = 0;
  for (const StereoView& view : views) {
    const auto is_far_in_time = [&](TimeNs t_ns) {
      return std::abs(ToSeconds(t_ns - view.t_ns)) > 10;
    };
    const bool is_revisit = std::ranges::any_of(views, [&](const StereoView& other) {
      return is_far_in_time(other.t_ns) &&
             (other.T_world_cam.position - view.T_world_cam.position).norm() < 1.5 &&
             other.T_world_cam.rotation.angularDistance(view.T_world_cam.rotation) <
                 35 * kRadiansPerDegree;
    });
    revisits += is_revisit ? 1 : 0;
    const auto found = atlas.Recognize(
        view.View(rig), [&](std::size_t i) { return is_far_in_time(atlas[i].t_ns); });
    if (!found) continue;
    const double error_m = (atlas.InMap(found->Link()).position - view.T_world_cam.position).norm();
    placed += is_revisit && error_m < 0.1 ? 1 : 0;
    worst_m = std::max(worst_m, error_m);
  }
  std::cout << placed << " of " << revisits << " revisits within 0.1 m; the worst is " << worst_m
            << " m off\n";
  EXPECT_GE(placed, 55);
  EXPECT_LT(worst_m, 0.3);
}

}  // namespace
}  // namespace haltere
