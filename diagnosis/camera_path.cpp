#include "haltere/diagnosis/camera_path.h"

#include <algorithm>
#include <span>

#include "haltere/geometry/relative_pose.h"
#include "haltere/initialization/vision/structure_from_motion.h"

namespace haltere {
namespace {

// Without parallax there is no structure, but a rotation alone explains the tracks.
void AddPureTurn(const TrackedFrame& from, const TrackedFrame& to, const CameraModel& model,
                 CameraPath& path) {
  constexpr std::size_t kFewestPairs = 10;
  constexpr double kMostParallaxPx = 1.5;
  Correspondences pairs;
  for (const Feature& feature : to.features[0]) {
    const Feature* earlier = FindFeature(from.features[0], feature.id);
    if (earlier == nullptr) continue;
    const std::optional<Vec3> ray = model.Unproject(feature.pixel);
    const std::optional<Vec3> earlier_ray = model.Unproject(earlier->pixel);
    if (ray && earlier_ray) pairs.push_back({*ray, *earlier_ray});
  }
  if (pairs.size() < kFewestPairs) return;
  if (MedianParallax(pairs) * model.PixelsPerRadian() > kMostParallaxPx) return;
  path.rotations.push_back({from.t_ns, to.t_ns, Log(FitRotation(pairs))});
}

void AddSegment(std::span<const TrackedFrame> frames, const CameraCalibration& camera,
                CameraPath& path) {
  const std::vector<Vec3> unknown_rates(frames.size(), Vec3::Zero());
  const Outcome<SfmScene> outcome =
      SolveStructureFromMotion(GatherScene(frames, unknown_rates, {{camera}}), {});
  const SfmScene* scene = std::get_if<SfmScene>(&outcome);
  const std::size_t unsolved = frames.size() - (scene != nullptr ? scene->stamps_ns.size() : 1);
  for (std::size_t i = 0; i < unsolved; ++i)
    AddPureTurn(frames[i], frames[i + 1], camera.model, path);
  if (scene == nullptr) return;
  const std::vector<Pose>& poses = scene->T_world_cam;
  for (std::size_t i = 1; i < poses.size(); ++i) {
    path.rotations.push_back({scene->stamps_ns[i - 1], scene->stamps_ns[i],
                              Log(poses[i - 1].rotation.conjugate() * poses[i].rotation)});
  }
  path.segments.push_back({scene->stamps_ns, poses});
}

}  // namespace

CameraPath ReconstructPath(const std::vector<TrackedFrame>& frames,
                           const CameraCalibration& camera) {
  constexpr std::size_t kFramesPerSegment = 20;
  constexpr std::size_t kFewestFrames = 5;
  CameraPath path;
  for (std::size_t first = 0; first + kFewestFrames <= frames.size();
       first += kFramesPerSegment - 1) {
    AddSegment(std::span(frames).subspan(first, std::min(kFramesPerSegment, frames.size() - first)),
               camera, path);
  }
  return path;
}

}  // namespace haltere
