#include "haltere/estimator/filter/gauge.h"

namespace haltere {

std::vector<WorldPart> WorldPartsOf(const FilterState& state) {
  std::vector<WorldPart> parts;
  for (const auto& [key, variable] : state.variables) {
    if (variable.role == WorldRole::kNone) continue;
    const int column = state.VariableColumn(key);
    const int attitude = variable.size() - 3;
    if (variable.space != Space::kRotation)
      parts.push_back(
          {variable.role == WorldRole::kVelocity ? WorldPart::kVector : WorldPart::kPoint, key, 0,
           column});
    if (variable.space != Space::kVector)
      parts.push_back({WorldPart::kAttitude, key, attitude, column + attitude});
  }
  return parts;
}

namespace {

// What a rotation or a scale change about the pivot acts on.
Vec3 ArmOf(const WorldPart& part, const FilterState& state, const Vec3& pivot) {
  const Vec3 value = state.variables[part.key].coordinates.head<3>();
  return part.kind == WorldPart::kPoint ? value - pivot : value;
}

}  // namespace

MatX ShiftDirections(const FilterState& state) {
  MatX directions = MatX::Zero(state.Size(), 3);
  directions.middleRows<3>(NavState::kPosition).setIdentity();
  for (const Clone& clone : state.clones) {
    directions.middleRows<3>(state.CloneColumn(clone.slot)).setIdentity();
  }
  for (std::size_t i = 0; i < state.submaps.size(); ++i)
    directions.middleRows<3>(state.SubmapColumn(i)).setIdentity();
  for (const WorldPart& part : WorldPartsOf(state)) {
    if (part.kind == WorldPart::kPoint) directions.middleRows<3>(part.column).setIdentity();
  }
  return directions;
}

MatX RotationDirections(const FilterState& state, const Vec3& pivot) {
  MatX directions = MatX::Zero(state.Size(), 3);
  directions.topRows<9>() << Hat(pivot - state.nav.T_world_imu.position), Mat3::Identity(),
      Hat(-state.nav.v_world);
  for (const Clone& clone : state.clones) {
    directions.middleRows<6>(state.CloneColumn(clone.slot))
        << Hat(pivot - clone.T_world_cam.position),
        Mat3::Identity();
  }
  for (std::size_t i = 0; i < state.submaps.size(); ++i) {
    directions.middleRows<6>(state.SubmapColumn(i))
        << Hat(pivot - state.submaps[i].T_world_submap.position),
        Mat3::Identity();
  }
  for (const WorldPart& part : WorldPartsOf(state)) {
    directions.middleRows<3>(part.column) = part.kind == WorldPart::kAttitude
                                                ? Mat3::Identity().eval()
                                                : Hat(-ArmOf(part, state, pivot));
  }
  return directions;
}

VecX YawDirection(const FilterState& state, const Vec3& pivot) {
  return RotationDirections(state, pivot).col(2);
}

VecX ScaleDirection(const FilterState& state, const Vec3& pivot) {
  VecX direction = VecX::Zero(state.Size());
  direction.segment<3>(NavState::kPosition) = state.nav.T_world_imu.position - pivot;
  direction.segment<3>(NavState::kVelocity) = state.nav.v_world;
  for (const Clone& clone : state.clones) {
    direction.segment<3>(state.CloneColumn(clone.slot)) = clone.T_world_cam.position - pivot;
  }
  for (std::size_t i = 0; i < state.submaps.size(); ++i) {
    direction.segment<Submap::kSize>(state.SubmapColumn(i))
        << state.submaps[i].T_world_submap.position - pivot,
        Vec3::Zero(), 1;
  }
  for (std::size_t i = 0; i < state.landmarks.size(); ++i) {
    direction[state.LandmarkColumn(i) + 2] = -state.landmarks[i].point.inverse_depth();
  }
  for (const WorldPart& part : WorldPartsOf(state)) {
    if (part.kind != WorldPart::kAttitude)
      direction.segment<3>(part.column) = ArmOf(part, state, pivot);
  }
  return direction;
}

MatX GaugeReaders(const FilterState& state, const ConstMatrixView& covariance) {
  MatX readers = MatX::Zero(state.Size(), kGaugeReaders);
  readers.block<3, 3>(NavState::kRotation, 0).setIdentity();

  auto scale = readers.col(kScaleReader);
  for (std::size_t i = 0; i < state.landmarks.size(); ++i) {
    const int column = state.LandmarkColumn(i) + 2;
    scale[column] = -state.landmarks[i].point.inverse_depth() / covariance(column, column);
  }
  if (state.clones.size() >= 2) {
    const int from = state.CloneColumn(state.clones.front().slot);
    const int to = state.CloneColumn(state.clones.back().slot);
    const double variance = covariance.block<3, 3>(from, from).trace() +
                            covariance.block<3, 3>(to, to).trace() -
                            2 * covariance.block<3, 3>(from, to).trace();
    const Vec3 baseline =
        state.clones.back().T_world_cam.position - state.clones.front().T_world_cam.position;
    scale.segment<3>(to) = baseline / variance;
    scale.segment<3>(from) = -baseline / variance;
  }
  constexpr double kLeastInformation = 4;
  const double information = scale.dot(ScaleDirection(state, state.nav.T_world_imu.position));
  if (information > kLeastInformation && std::isfinite(information)) {
    scale /= information;
  } else {
    scale.setZero();
  }
  return readers;
}

}  // namespace haltere
