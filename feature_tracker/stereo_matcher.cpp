#include "haltere/feature_tracker/stereo_matcher.h"

#include <algorithm>
#include <array>
#include <utility>

#include "haltere/feature_tracker/kernels/block_matching.h"
#include "haltere/feature_tracker/optical_flow.h"
#include "haltere/geometry/epipolar_inliers.h"

namespace haltere {
namespace {

constexpr int kScanLevel = 1;
constexpr double kScanStepPx = 2;
constexpr double kMaxBaselinePerDepth = 0.35;
constexpr float kMinScanCorrelation = 0.7F;
constexpr int kRetryPeriodFrames = 5;
// Fewer matches on their epipolar lines than this share mean that the calibration is off.
constexpr double kMinCalibratedShare = 0.8;

class StereoSearch {
 public:
  StereoSearch(const TrackerOptions& options, const CameraTracker& from, const CameraTracker& to,
               const Pose& T_to_from)
      : options_(options), from_(from), to_(to), T_to_from_(T_to_from) {}

  /// At either end of the depths that are searched.
  bool MayBeInView(const Track& track) const {
    const CameraModel& model = to_.camera().model;
    return std::ranges::any_of(std::array{0.0, kMaxBaselinePerDepth}, [&](double shift) {
      const std::optional<Vec2> pixel = model.Project(T_to_from_.rotation * track.bearing +
                                                      shift * T_to_from_.position.normalized());
      return pixel && model.Contains(*pixel);
    });
  }

  /// Appends to `matches` the tracks that it finds, and leaves the others in `sought`. Without
  /// `along_line` it searches all around where the nearest match suggests, as a poor calibration
  /// needs.
  void Find(bool along_line, std::vector<const Track*>& sought, std::vector<Track>& matches) const {
    std::vector<const Track*> asked;
    std::vector<FlowQuery> queries;
    for (const Track* track : std::exchange(sought, {})) {
      std::optional<Warp> guess = WarpIfFar(*track);
      if (guess && along_line) {
        guess = ScanEpipolarLine(*track, guess->linear);
      } else if (guess) {
        guess->pixel += NearestDisparity(guess->pixel, matches);
      }
      if (guess) queries.push_back({track->warp.pixel, *guess});
      (guess ? asked : sought).push_back(track);
    }
    const int levels =
        along_line ? std::min(kScanLevel + 1, options_.pyramid_levels) : options_.pyramid_levels;
    const FlowResults results =
        CheckedFlow(options_, from_.pyramid(), to_.pyramid(), queries, levels);
    for (std::size_t i = 0; i < asked.size(); ++i) {
      std::optional<Track> match;
      if (const std::optional<Vec2>& found = results[i]) {
        match = ContinueTrack(*asked[i], to_.camera(), to_.pyramid(),
                              {*found, queries[i].guess.linear});
      }
      if (match) {
        matches.push_back(std::move(*match));
      } else {
        sought.push_back(asked[i]);
      }
    }
  }

  void DropOffEpipolarLines(std::vector<Track>& matches) const {
    Correspondences pairs;
    pairs.reserve(matches.size());
    for (const Track& match : matches) {
      pairs.push_back({FindTrack(from_.tracks(), match.id)->bearing, match.bearing});
    }
    const double max_angle = options_.max_epipolar_px / to_.camera().model.PixelsPerRadian();
    std::vector<bool> agrees = AgreeWithEssential(pairs, EssentialOf(T_to_from_), max_angle);
    if (static_cast<double>(std::ranges::count(agrees, true)) <
        kMinCalibratedShare * static_cast<double>(pairs.size())) {
      agrees = FindEpipolarInliers(pairs, max_angle);
    }
    std::vector<Track> kept;
    kept.reserve(matches.size());
    for (std::size_t i = 0; i < matches.size(); ++i) {
      if (agrees[i]) kept.push_back(std::move(matches[i]));
    }
    matches = std::move(kept);
  }

 private:
  std::optional<Warp> WarpIfFar(const Track& track) const {
    return WarpByRotation(from_.camera().model, to_.camera().model,
                          T_to_from_.rotation.toRotationMatrix(), track.bearing);
  }

  /// How far the match nearest to `pixel` lies from its place at infinite depth.
  Vec2 NearestDisparity(const Vec2& pixel, const std::vector<Track>& matches) const {
    const auto nearest = std::ranges::min_element(
        matches, {}, [&](const Track& match) { return (match.warp.pixel - pixel).squaredNorm(); });
    if (nearest == matches.end()) return Vec2::Zero();
    const std::optional<Warp> if_far = WarpIfFar(*FindTrack(from_.tracks(), nearest->id));
    return nearest->warp.pixel - if_far.value_or(nearest->warp).pixel;
  }

  /// The best-correlated place between infinite depth and about three baselines.
  std::optional<Warp> ScanEpipolarLine(const Track& track, const Mat2& linear) const {
    BlockTemplate wanted;
    const Warp source{track.warp.pixel, linear.inverse()};
    if (!MakeBlockTemplate(from_.pyramid().level(kScanLevel), source.AtLevel(kScanLevel), wanted)) {
      return std::nullopt;
    }
    const CameraModel& model = to_.camera().model;
    const Vec3 far_ray = T_to_from_.rotation * track.bearing;
    const Vec3 baseline = T_to_from_.position.normalized();
    const double step = kScanStepPx / model.PixelsPerRadian();
    const double steps = std::min(kMaxBaselinePerDepth / step, 1.0 * model.width());
    std::optional<Warp> best;
    float best_correlation = kMinScanCorrelation;
    for (int i = 0; i <= steps; ++i) {
      const std::optional<Vec2> pixel = model.Project(far_ray + i * step * baseline);
      if (!pixel || !model.Contains(*pixel)) continue;
      const PatchPlacement at = Warp{*pixel}.AtLevel(kScanLevel);
      const float correlation =
          MatchBlock(wanted, to_.pyramid().level(kScanLevel), at.x, at.y).correlation;
      if (correlation > best_correlation) {
        best_correlation = correlation;
        best = Warp{*pixel, linear};
      }
    }
    return best;
  }

  const TrackerOptions& options_;
  const CameraTracker& from_;
  const CameraTracker& to_;
  Pose T_to_from_;
};

}  // namespace

void MatchStereo(const TrackerOptions& options, const CameraTracker& from, CameraTracker& to,
                 const StereoTask& task) {
  std::vector<Track> matches;
  std::vector<Track> kept;
  for (Track& track : to.tracks()) {
    const bool is_shared = FindTrack(from.tracks(), track.id) != nullptr;
    if (is_shared && !task.retests_matches) kept.push_back(track);
    (is_shared ? matches : kept).push_back(std::move(track));
  }
  const StereoSearch search(options, from, to, task.T_to_from);
  std::vector<const Track*> sought;
  for (const Track& track : from.tracks()) {
    const bool is_due = matches.empty() || track.id >= task.first_new_id ||
                        (track.id + task.frame_index) % kRetryPeriodFrames == 0;
    if (is_due && FindTrack(matches, track.id) == nullptr && search.MayBeInView(track))
      sought.push_back(&track);
  }
  search.Find(true, sought, matches);
  search.Find(false, sought, matches);
  std::ranges::sort(matches, {}, &Track::id);
  DropMisfits(matches);
  search.DropOffEpipolarLines(matches);
  to.tracks().clear();
  std::ranges::set_union(kept, matches, std::back_inserter(to.tracks()), {}, &Track::id,
                         &Track::id);
}

}  // namespace haltere
