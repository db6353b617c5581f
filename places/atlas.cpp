#include "haltere/places/atlas.h"

#include <algorithm>
#include <random>
#include <span>

#include "haltere/core/quantile.h"
#include "haltere/places/place_patch.h"
#include "haltere/places/rough_location.h"

namespace haltere {

double ChangeOfView(const Place& place, const Placement& T_place_view, const PlaceView& view) {
  const Vec3 axis = T_place_view.rotation() * (view.R_view_cam * Vec3::UnitZ());
  return T_place_view.position.norm() / place.depth_m + (axis - place.axis_place).norm() / 2;
}

Atlas::Atlas(const PlaceMap& given, bool free_scale) {
  if (given.stored) stored_ = *given.stored;
  given_places_ = size();
  graph_settings_ = {given_places_, free_scale, std::vector<ScaleEvidence>(size())};
  neighbours_.resize(size());
  for (const Place& place : stored_.places) index_.Add(Describe(place.points));
}

std::size_t Atlas::AddPlace(Place place, const PlaceView& view) {
  constexpr std::size_t kMostPoints = 135;
  place.points = TakePlacePatches(view, PlacePatchSizes::kNearest);
  std::ranges::stable_sort(place.points, {}, &PlacePoint::range_share);
  place.points.resize(std::min(kMostPoints, place.points.size()));
  // Any first few of them should span the image and the depths.
  std::minstd_rand random(place.points.size());
  for (std::size_t i = 1; i < place.points.size(); ++i)
    std::swap(place.points[i], place.points[random() % (i + 1)]);
  place.points.shrink_to_fit();
  std::vector<double> distances_m;
  distances_m.reserve(view.points.size());
  for (const ViewedPoint& point : view.points) distances_m.push_back(point.distance_m);
  if (!distances_m.empty()) place.depth_m = Median(std::move(distances_m));
  place.axis_place = view.R_view_cam * Vec3::UnitZ();
  place.T_place_imu = Pose{view.R_view_cam} * view.sensor.T_imu_cam.Inverse();
  index_.Add(Describe(place.points));
  stored_.places.push_back(std::move(place));
  neighbours_.emplace_back();
  graph_settings_.scales.emplace_back();
  return size() - 1;
}

std::optional<std::size_t> Atlas::Tie(const PlaceLink& from, const PlaceLink& to, bool is_loop) {
  // Keeps the graph from growing for as long as a rig stays among the same places.
  constexpr std::size_t kMostNeighbours = 6;
  const PlaceEdge edge{static_cast<std::uint32_t>(from.place), static_cast<std::uint32_t>(to.place),
                       from.T_place_view * to.T_place_view.Inverse(), is_loop};
  std::vector<std::uint32_t>& near_from = neighbours_[from.place];
  std::vector<std::uint32_t>& near_to = neighbours_[to.place];
  if (from.place == to.place || std::ranges::count(near_from, edge.to) > 0 ||
      std::min(near_from.size(), near_to.size()) >= kMostNeighbours) {
    return std::nullopt;
  }
  near_from.push_back(edge.to);
  near_to.push_back(edge.from);
  if (std::max(from.place, to.place) >= given_places_)
    unsolved_misfit_ += std::pow(MisfitSigmas(stored_, edge), 2);
  stored_.edges.push_back(edge);
  return stored_.edges.size() - 1;
}

void Atlas::RetractLoops(std::size_t first) {
  std::vector<PlaceEdge>& edges = stored_.edges;
  for (const PlaceEdge& edge : std::span(edges).subspan(first)) {
    if (!edge.is_loop) continue;
    std::erase(neighbours_[edge.from], edge.to);
    std::erase(neighbours_[edge.to], edge.from);
  }
  edges.erase(std::remove_if(edges.begin() + static_cast<std::ptrdiff_t>(first), edges.end(),
                             std::mem_fn(&PlaceEdge::is_loop)),
              edges.end());
  unsolved_misfit_ = HUGE_VAL;
}

void Atlas::AddScaleEvidence(std::size_t place, double log_scale, double information) {
  ScaleEvidence& evidence = graph_settings_.scales[place];
  if (place >= given_places_)
    unsolved_misfit_ += information * std::pow(log_scale - (*this)[place].T_map_place.log_scale, 2);
  evidence.information += information;
  evidence.log_scale += information / evidence.information * (log_scale - evidence.log_scale);
}

bool Atlas::Relax(bool surely) {
  // A solve's cost grows with the graph, and what a few slight misfits change does not.
  constexpr double kWorthASolve = 5;
  constexpr double kPerPlace = 0.1;
  if (!surely &&
      unsolved_misfit_ < kWorthASolve + kPerPlace * static_cast<double>(size() - given_places_))
    return false;
  unsolved_misfit_ = 0;
  OptimizePlaces(graph_settings_, stored_);
  return true;
}

void Atlas::Move(std::size_t first, const Placement& T_new_old, const Vec3& variances_before,
                 const Vec3& variances_now) {
  for (Place& place : std::span(stored_.places).subspan(first)) {
    place.T_map_place = T_new_old * place.T_map_place;
    place.variances = variances_now + (variances_before - place.variances).cwiseAbs();
  }
}

std::vector<std::size_t> Atlas::Nearest(const Placement& T_map_view, const PlaceView& view,
                                        const Filter& wanted) const {
  constexpr double kFarthestRad = 0.7;
  std::vector<std::pair<double, std::size_t>> near;
  for (std::size_t i = 0; i < size(); ++i) {
    const Place& place = stored_.places[i];
    if ((place.T_map_place.position - T_map_view.position).norm() > kFarthestRad * place.depth_m ||
        !wanted(i))
      continue;
    const double rad = ChangeOfView(place, place.T_map_place.Inverse() * T_map_view, view);
    if (rad < kFarthestRad) near.emplace_back(rad, i);
  }
  std::ranges::sort(near);
  std::vector<std::size_t> places(near.size());
  std::ranges::transform(near, places.begin(), &std::pair<double, std::size_t>::second);
  return places;
}

std::optional<PlaceObservation> Atlas::Recognize(const PlaceView& view, const Filter& wanted,
                                                 std::optional<std::size_t> hint) const {
  constexpr std::size_t kCandidates = 6;
  const std::vector<PlacePoint> seen = TakePlacePatches(view, PlacePatchSizes::kBoth);
  const std::vector<Descriptor> descriptors = Describe(seen);
  std::vector<std::size_t> candidates = index_.Query(descriptors, kCandidates, wanted);
  if (hint && std::ranges::count(candidates, *hint) == 0) candidates.push_back(*hint);
  std::optional<PlaceObservation> best;
  for (const std::size_t place : candidates) {
    const std::optional<Placement> rough = LocateRoughly(stored_.places[place], seen, descriptors);
    const auto location =
        rough ? LocateFromRough(stored_.places[place], view, *rough) : std::nullopt;
    if (location && (!best || location->inliers > best->location.inliers))
      best = {place, *location};
  }
  return best;
}

}  // namespace haltere
