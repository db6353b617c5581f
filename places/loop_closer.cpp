#include "haltere/places/loop_closer.h"

#include <algorithm>
#include <utility>

#include <glog/logging.h>

namespace haltere {
namespace {

constexpr TimeNs kLookIntervalNs = 190'000'000;
constexpr TimeNs kConfirmIntervalNs = 90'000'000;
constexpr TimeNs kQueryIntervalNs = 450'000'000;
constexpr TimeNs kLongestSearchNs = 5'000'000'000;
constexpr std::size_t kFewestViewedPoints = 15;

// The Kalman update of each part.
UncertainPlacement Fused(const UncertainPlacement& prior, const UncertainPlacement& measured) {
  const Vec3 gains = prior.variances.cwiseQuotient(prior.variances + measured.variances);
  const Placement& a = prior.mean;
  const Placement& b = measured.mean;
  return {{a.position + gains[0] * (b.position - a.position),
           a.yaw + gains[1] * std::remainder(b.yaw - a.yaw, 2 * std::numbers::pi),
           a.log_scale + gains[2] * (b.log_scale - a.log_scale)},
          gains.cwiseProduct(measured.variances)};
}

}  // namespace

LoopCloser::LoopCloser(const PlaceMap& given, bool extend, bool free_scale, bool follows_odometry)
    : atlas_(given, free_scale),
      extend_(extend),
      follows_odometry_(follows_odometry && given.stored == nullptr),
      stretch_{.first_place = atlas_.size()},
      first_in_frame_(atlas_.size()),
      is_outside_map_(given.stored != nullptr) {}

std::vector<Loop> LoopCloser::Follow(const OdometryStep& step) {
  cameras_.resize(step.cameras.size());
  revisits_.clear();
  Advance(step);
  if (t_ns_ < next_look_ns_) return {};
  if (suspicion_ && !step.cameras[suspicion_->camera].image) suspicion_.reset();
  // While one camera confirms a recognition, the others wait.
  const std::optional<int> confirming =
      suspicion_ ? std::optional(suspicion_->camera) : std::nullopt;
  std::vector<Loop> loops;
  for (int camera = 0; camera < std::ssize(step.cameras); ++camera) {
    const CameraStep& seen = step.cameras[camera];
    if (!seen.image || (confirming ? camera != *confirming : suspicion_ || seen.points.empty()))
      continue;
    const Vec3 lever = seen.T_odom_cam.position - p_odom_view_;
    if (camera > 0) MoveView({{lever}});
    std::ranges::copy(Look(camera, seen), std::back_inserter(loops));
    if (camera > 0) MoveView({{-lever}});
  }
  return loops;
}

std::vector<Loop> LoopCloser::Look(int camera, const CameraStep& step) {
  const bool has_points = step.points.size() >= kFewestViewedPoints;
  std::optional<Pyramid>& pyramid = cameras_[camera].pyramid;
  if (!pyramid) pyramid.emplace(step.image->width, step.image->height, PlaceView::kLevels);
  pyramid->Build(step.image);
  const PlaceView view{step.sensor, *pyramid, step.T_odom_cam.rotation, step.points};

  // The back end may not have taken the last match yet.
  const Placement expected =
      follows_odometry_ && anchor_ ? atlas_.InMap(*anchor_) : T_map_view_.mean;
  std::vector<PlaceObservation> observations =
      suspicion_ ? Confirm(view) : ObserveNear(expected, view, [this](std::size_t place) {
        return IsOld(place) && IsInFrame(place);
      });
  if (!suspicion_ && has_points && jump_) {
    Weigh(T_map_view_.mean, view, observations, jump_->support);
    if (rival_ && rival_->camera == camera) FollowRival(view, observations);
  }
  if (!suspicion_ && has_points &&
      (first_in_frame_ > 0 || (observations.empty() && t_ns_ >= cameras_[camera].next_query_ns)))
    Suspect(camera, view);
  for (PlaceObservation& observation : observations) {
    revisits_.push_back(
        {observation.place, observation.location.T_place_cam, step.sensor.T_imu_cam});
    // An early place may be in quite other units, and the way from there has told which.
    if (!observation.location.has_scale)
      observation.location.T_place_view.mean.log_scale =
          T_map_view_.mean.log_scale - atlas_[observation.place].T_map_place.log_scale;
  }
  std::vector<Loop> loops = Hold(observations, view);
  if (extend_ && has_points) ConsiderAsPlace(camera, view, observations);
  next_look_ns_ = t_ns_ + (suspicion_ ? kConfirmIntervalNs : kLookIntervalNs);
  return loops;
}

void LoopCloser::Advance(const OdometryStep& step) {
  const double elapsed_s = std::min(1.0, ToSeconds(step.t_ns - std::exchange(t_ns_, step.t_ns)));
  memory_ns_ = step.memory_ns;
  pose_variances_ = step.pose_variances;
  // What the odometry learns about its past is no motion, but changes its units.
  Vec3 motion = step.T_odom_cam.position - p_odom_view_ - step.revision.position;
  Vec3 variances = step.variances;
  if (loops_.empty() && !follows_odometry_) {
    // What new units do not explain, such as a new tilt, is news about the whole way from the
    // origin.
    const Vec3 news = step.revision.position - (step.revision.Stretch(p_odom_view_) - p_odom_view_);
    motion += news;
    variances[UncertainPlacement::kPosition] += news.squaredNorm() / 3;
  }
  const Placement units{Vec3::Zero(), -step.revision.yaw, -step.revision.log_scale};
  UncertainPlacement moved{units * Placement{motion}, variances};
  p_odom_view_ = step.T_odom_cam.position;
  if (step.restarted) {
    // Only the IMU has bridged the loss, and it may be what failed.
    moved.variances += Vec3(100, 1, 0.01);
    first_in_frame_ = atlas_.size();
    suspicion_.reset();
    jump_.reset();
    rival_.reset();
    if (atlas_.size() > 0) {
      withheld_until_ns_ = t_ns_ + kLongestSearchNs;
      BeginStretch();
    }
  }
  MoveView(moved);
  if (follows_odometry_) T_map_view_.mean = {p_odom_view_};
  if (!step.kept_poses.empty()) {
    if (follows_odometry_) {
      atlas_.Pin(step.kept_poses);
    } else {
      atlas_.Level(step.kept_poses, stretch_.first_place);
    }
  }

  // The odometry's scale is right on average, and its error lasts about this long.
  constexpr double kScaleMemoryS = 10;
  if (anchor_) {
    const double variance = step.scale_sigma * step.scale_sigma +
                            anchor_->T_place_view.variances[UncertainPlacement::kScale];
    atlas_.AddScaleEvidence(anchor_->place, -anchor_->T_place_view.mean.log_scale,
                            elapsed_s / (kScaleMemoryS * variance));
  }
}

void LoopCloser::BeginStretch() {
  stretch_ = {stretch_.number + 1, atlas_.size()};
  revisits_.clear();
  follows_odometry_ = false;
  atlas_.Unpin();
}

void LoopCloser::MoveView(const UncertainPlacement& T_old_new) {
  const auto move = [&](PlaceLink& link) { link.T_place_view = link.T_place_view * T_old_new; };
  T_map_view_ = T_map_view_ * T_old_new;
  if (newest_) move(*newest_);
  if (anchor_) move(*anchor_);
  for (CameraState& camera : cameras_) {
    if (camera.newest) move(*camera.newest);
  }
  if (jump_ && jump_->anchor) move(*jump_->anchor);
  if (rival_) move(rival_->link);
  if (suspicion_) move(suspicion_->link);
}

// A newer place would only repeat what the odometry's own landmarks say.
bool LoopCloser::IsOld(std::size_t place) const {
  constexpr TimeNs kLeastAgeNs = 3'000'000'000;
  return place < atlas_.given_places() || !IsInFrame(place) ||
         t_ns_ - atlas_[place].t_ns > std::max(kLeastAgeNs, memory_ns_);
}

// The nearest place and the oldest near one, which has drifted the least.
std::vector<PlaceObservation> LoopCloser::ObserveNear(const Placement& T_map_view,
                                                      const PlaceView& view,
                                                      const Atlas::Filter& wanted) const {
  constexpr std::size_t kConsidered = 5;
  std::vector<std::size_t> near = atlas_.Nearest(T_map_view, view, wanted);
  near.resize(std::min(near.size(), kConsidered));
  if (near.size() > 2) near = {near[0], *std::min_element(near.begin() + 1, near.end())};
  std::vector<PlaceObservation> observations;
  for (const std::size_t place : near) {
    if (const auto location =
            LocateFinely(atlas_[place], view, atlas_[place].T_map_place.Inverse() * T_map_view))
      observations.push_back({place, *location});
  }
  return observations;
}

void LoopCloser::Suspect(int camera, const PlaceView& view) {
  cameras_[camera].next_query_ns = t_ns_ + kQueryIntervalNs;
  const auto is_old = [this](std::size_t place) { return IsOld(place); };
  const std::vector<std::size_t> near = atlas_.Nearest(T_map_view_.mean, view, is_old);
  const std::optional<PlaceObservation> found =
      atlas_.Recognize(view, is_old, near.empty() ? std::nullopt : std::optional(near[0]));
  if (!found) return;
  if (AgreesWithOdometry(found->Link(), anchor_)) {
    suspicion_ = {found->Link(), camera};
  } else if (jump_ && !rival_ && found->place < jump_->places &&
             AgreesWithOdometry(found->Link(), jump_->anchor)) {
    rival_ = {found->Link(), camera};
  }
}

// The odometry's motion must lead from one observation to the next, twice.
std::vector<PlaceObservation> LoopCloser::Confirm(const PlaceView& view) {
  constexpr int kConfirmations = 2;
  Suspicion suspicion = std::exchange(suspicion_, std::nullopt).value_or(Suspicion());
  const std::size_t suspect = suspicion.link.place;
  const Placement T_map_view = atlas_.InMap(suspicion.link);
  std::vector<PlaceObservation> observations = ObserveNear(
      T_map_view, view,
      [&](std::size_t place) { return IsOld(place) && IsInFrame(place) == IsInFrame(suspect); });
  if (observations.empty()) {
    const auto again = LocateFromRough(atlas_[suspect], view, suspicion.link.T_place_view.mean);
    if (!again) return {};
    observations.push_back({suspect, *again});
  }
  if (++suspicion.confirmations < kConfirmations) {
    suspicion_ = {observations[0].Link(), suspicion.camera, suspicion.confirmations};
    return {};
  }
  NoteJump(observations[0]);
  if (!IsInFrame(suspect)) JoinFrames(observations[0]);
  return observations;
}

bool LoopCloser::AgreesWithOdometry(const PlaceLink& link,
                                    const std::optional<PlaceLink>& anchor) const {
  // Generous, since real odometry is worse than its covariance. A look-alike is off by far more.
  constexpr double kMostSigmas = 10;
  if (!anchor) return true;
  const auto chain = SurestChain(atlas_.stored(), link.place,
                                 [&](std::size_t place) { return place == anchor->place; });
  if (!chain) return true;
  const UncertainPlacement expected = chain->T_from_to * anchor->T_place_view;
  const Placement miss = expected.mean.Inverse() * link.T_place_view.mean;
  const Vec3 sigmas = (expected.variances + link.T_place_view.variances).cwiseSqrt();
  VLOG(1) << t_ns_ << " recognizes place " << link.place << ", off by " << miss.position.norm()
          << " m and " << miss.yaw << " rad; sigmas " << sigmas.transpose();
  return miss.position.norm() < kMostSigmas * sigmas[0] &&
         std::abs(miss.yaw) < kMostSigmas * sigmas[1];
}

void LoopCloser::JoinFrames(const PlaceObservation& observation) {
  Placement T_found_estimated = atlas_.InMap(observation.Link());
  T_found_estimated.log_scale = T_map_view_.mean.log_scale;
  T_found_estimated = T_found_estimated * T_map_view_.mean.Inverse();
  const bool enters_map = is_outside_map_ && observation.place < atlas_.given_places();
  const Vec3 variances_before =
      newest_ ? Vec3(atlas_[newest_->place].variances + newest_->T_place_view.variances)
              : Vec3::Zero();
  atlas_.Move(enters_map ? atlas_.given_places() : first_in_frame_, T_found_estimated,
              variances_before,
              atlas_[observation.place].variances + observation.location.T_place_view.variances);
  T_map_view_.mean = T_found_estimated * T_map_view_.mean;
  T_map_view_.variances += Vec3::Ones();
  is_outside_map_ = is_outside_map_ && !enters_map;
  first_in_frame_ = is_outside_map_ ? atlas_.given_places() : 0;
  withheld_until_ns_ = 0;
}

std::vector<Loop> LoopCloser::Hold(const std::vector<PlaceObservation>& observations,
                                   const PlaceView& view) {
  std::vector<Loop> loops;
  for (const PlaceObservation& observation : observations) {
    const auto edge =
        anchor_ ? atlas_.Tie(*anchor_, observation.Link(), /*is_loop=*/true) : std::nullopt;
    if (edge || !anchor_) {
      const Place& place = atlas_[observation.place];
      const Pose T_view_imu = Pose{view.R_view_cam} * view.sensor.T_imu_cam.Inverse();
      Pose T_earlier_imu =
          place.T_place_imu.Inverse() * (observation.location.T_place_view.mean * T_view_imu);
      T_earlier_imu.position *= std::exp(place.T_map_place.log_scale);
      loops.push_back({t_ns_, place.t_ns, T_earlier_imu, observation.location.inliers});
      loops_.emplace_back(loops.back(), edge);
    }
    if (anchor_ && !follows_odometry_) {
      const Placement T_map_anchor = atlas_[anchor_->place].T_map_place;
      if (atlas_.Relax(/*surely=*/edge && loops_.size() == 1))
        T_map_view_.mean =
            atlas_[anchor_->place].T_map_place * T_map_anchor.Inverse() * T_map_view_.mean;
    }
    if (edge && !atlas_.stored().edges[*edge].kept) continue;
    anchor_ = observation.Link();
    const UncertainPlacement fused =
        Fused(T_map_view_, {atlas_.InMap(*anchor_), anchor_->T_place_view.variances});
    T_map_view_ = {follows_odometry_ ? T_map_view_.mean : fused.mean, fused.variances};
  }
  return loops;
}

void LoopCloser::ConsiderAsPlace(int camera, const PlaceView& view,
                                 const std::vector<PlaceObservation>& observations) {
  constexpr double kNewViewRad = 0.15;
  constexpr double kKnownViewRad = 0.3;
  std::optional<PlaceLink>& own = cameras_[camera].newest;
  if (own && IsInFrame(own->place) &&
      ChangeOfView(atlas_[own->place], own->T_place_view.mean, view) < kNewViewRad)
    return;
  if (std::ranges::any_of(observations, [&](const PlaceObservation& observation) {
        return ChangeOfView(atlas_[observation.place], observation.location.T_place_view.mean,
                            view) < kKnownViewRad;
      })) {
    return;
  }
  Vec3 variances =
      anchor_ ? Vec3(atlas_[anchor_->place].variances + T_map_view_.variances) : Vec3::Zero();
  if (follows_odometry_) variances.head<2>() = pose_variances_;
  // Two places of one instant are tied by the rig alone, whose calibration is not exact either.
  constexpr double kRigSigma = 1e-4;  // m, rad, and of the scale.
  for (std::optional<PlaceLink>* link : {&newest_, &anchor_}) {
    if (*link && atlas_[(*link)->place].t_ns == t_ns_)
      (*link)->T_place_view.variances.array() += kRigSigma * kRigSigma;
  }
  const PlaceLink made{atlas_.AddPlace({t_ns_, T_map_view_.mean, variances}, view)};
  // The odometry's own edge is what remains if the loops prove false.
  if (newest_) atlas_.Tie(*newest_, made, /*is_loop=*/false);
  if (anchor_) atlas_.Tie(*anchor_, made, /*is_loop=*/true);
  own = newest_ = anchor_ = made;
  T_map_view_.variances.setZero();
}

std::optional<std::size_t> LoopCloser::CorrectingPlace() const {
  if (follows_odometry_ || loops_.empty() || !anchor_) return std::nullopt;
  return anchor_->place;
}

std::optional<PlaceLink> LoopCloser::LinkOfOdometry() const {
  if (!anchor_) return std::nullopt;
  // The back end takes a match only at its next solve.
  if (follows_odometry_)
    return PlaceLink{anchor_->place, {anchor_->T_place_view.mean * Placement{-p_odom_view_}}};
  return PlaceLink{anchor_->place, {atlas_[anchor_->place].T_map_place.Inverse() * T_map_odom()}};
}

std::vector<Loop> LoopCloser::Loops() const {
  std::vector<Loop> loops;
  for (const auto& [loop, edge] : loops_)
    loops.emplace_back(loop).kept = edge ? atlas_.stored().edges[*edge].kept : loop.kept;
  return loops;
}

}  // namespace haltere
