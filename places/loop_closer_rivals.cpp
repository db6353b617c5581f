// The part of LoopCloser that doubts its latest jump, and undoes it for a better hypothesis.

#include <algorithm>
#include <span>
#include <utility>

#include "haltere/places/loop_closer.h"

namespace haltere {
namespace {

constexpr double kPlainViewRad = 0.3;

}  // namespace

// A smaller correction cannot be a look-alike, since the true place would be in view beside it.
void LoopCloser::NoteJump(const PlaceObservation& observation) {
  const double moved_m =
      (atlas_.InMap(observation.Link()).position - T_map_view_.mean.position).norm();
  const bool is_joined = IsInFrame(observation.place);
  if (is_joined && moved_m < kPlainViewRad * atlas_[observation.place].depth_m) return;
  BeginStretch();
  jump_ = {.t_ns = t_ns_,
           .places = atlas_.size(),
           .edges = atlas_.stored().edges.size(),
           .loops = loops_.size(),
           .first_in_frame = first_in_frame_,
           .was_outside_map = is_outside_map_,
           .anchor = is_joined ? anchor_ : std::nullopt};
  rival_.reset();
}

// Places that were made since the jump agree with it whether it was right or not.
void LoopCloser::Weigh(const Placement& T_map_view, const PlaceView& view,
                       const std::vector<PlaceObservation>& observations, Support& support) const {
  const auto is_witness = [this](std::size_t place) {
    return jump_ && place < jump_->places && IsOld(place) && IsInFrame(place);
  };
  bool sees_any = false;
  for (const PlaceObservation& observation : observations) {
    if (!is_witness(observation.place)) continue;
    support.NoteSeen(observation.place);
    sees_any = true;
  }
  if (sees_any) return;
  const std::vector<std::size_t> near = atlas_.Nearest(T_map_view, view, is_witness);
  if (near.empty()) return;
  const Place& nearest = atlas_[near[0]];
  if (ChangeOfView(nearest, nearest.T_map_place.Inverse() * T_map_view, view) < kPlainViewRad)
    support.NoteMissed(near[0]);
}

void LoopCloser::FollowRival(const PlaceView& view, std::vector<PlaceObservation>& observations) {
  constexpr int kDecisiveLead = 4;  // Places.
  if (!rival_ || !jump_) return;
  const Placement T_map_view = atlas_.InMap(rival_->link);
  std::vector<PlaceObservation> seen = ObserveNear(
      T_map_view, view, [places = jump_->places](std::size_t place) { return place < places; });
  Weigh(T_map_view, view, seen, rival_->support);
  if (seen.empty()) {
    // A rival that has left its places makes room for the next.
    if (rival_->support.score() <= 0 || !observations.empty() ||
        atlas_.Nearest(T_map_view, view, [](std::size_t) { return true; }).empty())
      rival_.reset();
    return;
  }
  rival_->link = seen[0].Link();
  if (rival_->support.score() < std::max(0, jump_->support.score()) + kDecisiveLead) return;
  jump_->support = std::move(rival_->support);
  UndoJump(*jump_, seen[0]);
  rival_.reset();
  observations = std::move(seen);
}

// The jump then stands for the rival, which can be undone in turn.
void LoopCloser::UndoJump(Jump& jump, const PlaceObservation& instead) {
  undone_matches_.push_back(
      {jump.t_ns, t_ns_,
       (atlas_.InMap(instead.Link()).position - T_map_view_.mean.position).norm()});
  BeginStretch();
  atlas_.RetractLoops(jump.edges);
  for (auto& [loop, edge] : std::span(loops_).subspan(jump.loops)) {
    loop.kept = false;
    edge.reset();
  }
  first_in_frame_ = jump.first_in_frame;
  is_outside_map_ = jump.was_outside_map;
  anchor_ = extend_ ? newest_ : jump.anchor;
  T_map_view_.variances += Vec3::Ones();
  if (!IsInFrame(instead.place)) JoinFrames(instead);
  jump.t_ns = t_ns_;
  jump.edges = atlas_.stored().edges.size();
  jump.loops = loops_.size();
}

}  // namespace haltere
