// The part of Atlas that lets the map follow a back end which estimates some of its places.

#include "haltere/places/atlas.h"

namespace haltere {

void Atlas::Pin(const std::map<std::size_t, Pose>& T_map_imus) {
  const double misfit_before = SquaredMisfit();
  graph_settings_.pinned.clear();
  for (const auto& [index, T_map_imu] : T_map_imus) {
    graph_settings_.pinned.insert(index);
    const Pose estimated = T_map_imu * (*this)[index].T_place_imu.Inverse();
    stored_.places[index].T_map_place.position = estimated.position;
    stored_.places[index].T_map_place.yaw = TwistAboutZ(estimated.rotation);
  }
  Level(T_map_imus, 0);
  unsolved_misfit_ += SquaredMisfit() - misfit_before;
  Relax(/*surely=*/false);
}

void Atlas::Level(const std::map<std::size_t, Pose>& T_world_imus, std::size_t first) {
  constexpr double kLeastTiltRad = 5e-4;
  std::map<std::size_t, Quat> tilts;
  for (auto known = T_world_imus.lower_bound(first); known != T_world_imus.end(); ++known) {
    const auto& [index, T_world_imu] = *known;
    const Quat R_world_place =
        T_world_imu.rotation * (*this)[index].T_place_imu.rotation.conjugate();
    const Quat tilt = Placement{.yaw = -TwistAboutZ(R_world_place)}.rotation() * R_world_place;
    if (Log(tilt).norm() < kLeastTiltRad) continue;
    // The places that were made next were levelled by the same estimate of gravity.
    const auto next = std::next(known);
    for (std::size_t place = index; place < (next == T_world_imus.end() ? size() : next->first);
         ++place) {
      const Quat R_place_known =
          (*this)[place].T_map_place.rotation().conjugate() * (*this)[index].T_map_place.rotation();
      tilts[place] = R_place_known * tilt * R_place_known.conjugate();
    }
  }
  if (!tilts.empty()) Tilt(tilts);
}

void Atlas::Tilt(const std::map<std::size_t, Quat>& R_new_olds) {
  for (const auto& [index, R_new_old] : R_new_olds) {
    Place& place = stored_.places[index];
    place.axis_place = R_new_old * place.axis_place;
    place.T_place_imu = Pose{R_new_old} * place.T_place_imu;
    for (PlacePoint& point : place.points)
      point.p_place = (R_new_old * point.p_place.cast<double>()).cast<float>();
  }
  for (PlaceEdge& edge : stored_.edges) {
    const auto tilt = R_new_olds.find(edge.from);
    Vec3& position = edge.T_from_to.mean.position;
    if (!edge.is_loop && tilt != R_new_olds.end()) position = tilt->second * position;
  }
}

void Atlas::Unpin() {
  if (graph_settings_.pinned.empty()) return;
  Relax(/*surely=*/true);
  graph_settings_.pinned.clear();
  for (PlaceEdge& edge : stored_.edges) {
    if (edge.kept)
      edge.T_from_to.mean = (*this)[edge.from].T_map_place.Inverse() * (*this)[edge.to].T_map_place;
  }
  for (std::size_t place = 0; place < size(); ++place)
    graph_settings_.scales[place].log_scale = (*this)[place].T_map_place.log_scale;
}

double Atlas::SquaredMisfit() const {
  double sum = 0;
  for (const PlaceEdge& edge : stored_.edges)
    sum += edge.kept ? std::pow(MisfitSigmas(stored_, edge), 2) : 0;
  return sum;
}

}  // namespace haltere
