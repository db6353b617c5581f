#include "estimator/filter/filter_fixture.h"

#include <algorithm>

namespace haltere {

OdometryOptions FilterDefaults() {
  OdometryOptions options;
  options.backend = BackendKind::kFilter;
  return options;
}

Initialization TrueInitialization(const Simulator& simulator,
                                  const std::vector<TrackedFrame>& frames, std::size_t count) {
  Initialization initialization{.calibration = simulator.calibration()};
  for (std::size_t i = 0; i < count; ++i) {
    initialization.frames.push_back({frames[i], simulator.TrueState(frames[i].t_ns)});
  }
  return initialization;
}

FilterFromTruth::FilterFromTruth(const SimulatorOptions& simulation, const OdometryOptions& options)
    : simulator_(simulation), tracks_(simulator_.Tracks()) {
  for (const ImuSample& sample : simulator_.imu()) imu_.Add(sample);
  backend_ = std::make_unique<FilterBackend>(
      options, TrueInitialization(simulator_, tracks_.frames, next_), imu_);
}

std::optional<FrameEstimate> FilterFromTruth::Step() {
  if (next_ == tracks_.frames.size()) return std::nullopt;
  const TrackedFrame& frame = tracks_.frames[next_++];
  const TimeNs t_ns = frame.t_ns + ToNanoseconds(backend_->calibration().time_offset_s);
  return backend_->Process({{frame, t_ns, simulator_.calibration().imu_noise,
                             std::max(0.05, simulator_.options().tracks.pixel_noise_px)},
                            imu_});
}

VecX StateDifference(const FilterState& state, const FilterState& origin) {
  VecX error = VecX::Zero(origin.Size());
  error.head(origin.CloneColumn(0)) << state.nav.Minus(origin.nav),
      state.correction - origin.correction;
  for (std::size_t i = 0; i < origin.clones.size(); ++i) {
    error.segment(origin.CloneColumn(origin.clones[i].slot), 6) =
        state.clones[i].T_world_cam.Minus(origin.clones[i].T_world_cam);
  }
  for (std::size_t i = 0; i < origin.landmarks.size(); ++i) {
    error.segment(origin.LandmarkColumn(i), 3) =
        state.landmarks[i].point.parameters - origin.landmarks[i].point.parameters;
  }
  return error;
}

VecX StackedResiduals(const Linearization& blocks) {
  VecX stacked;
  for (const ResidualBlock& block : blocks) {
    stacked.conservativeResize(stacked.size() + block.value.size());
    stacked.tail(block.value.size()) = block.value;
  }
  return stacked;
}

MatX StackedJacobian(const Linearization& blocks, int columns) {
  MatX stacked = MatX::Zero(StackedResiduals(blocks).size(), columns);
  Eigen::Index row = 0;
  for (const ResidualBlock& block : blocks) {
    block.ForEachStretch([&](const ResidualBlock::Stretch& stretch, const auto& jacobian) {
      stacked.block(row, stretch.column, jacobian.rows(), stretch.width) += jacobian;
    });
    row += block.value.size();
  }
  return stacked;
}

}  // namespace haltere
