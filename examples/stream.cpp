// Usage: stream SEQUENCE [PRESET|CONFIG.yaml]
// Feeds a recording to Odometry as live sensors would, and prints the pose at the IMU's rate.

#include <iomanip>
#include <iostream>

#include <haltere/config/load_options.h>
#include <haltere/datasets/player.h>
#include <haltere/estimator/odometry.h>

namespace {

void PrintTumRow(const haltere::NavState& state) {
  const Eigen::IOFormat in_one_row(9, Eigen::DontAlignCols, " ", " ", "", "", " ");
  std::cout << std::fixed << std::setprecision(6) << haltere::ToSeconds(state.t_ns)
            << state.T_world_imu.position.format(in_one_row)
            << state.T_world_imu.rotation.coeffs().format(in_one_row) << '\n';
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc < 2) throw haltere::InputError("usage: stream SEQUENCE [PRESET|CONFIG.yaml]");
  haltere::Player player(argv[1]);
  haltere::Odometry odometry(haltere::LoadOptions(argc > 2 ? argv[2] : "default"),
                             player.calibration());

  // Each Add also returns the estimates of the frames that it completed, with their covariances.
  while (const std::optional<haltere::Measurement> next = player.Next()) {
    if (const auto* frame = std::get_if<haltere::Frame>(&*next)) odometry.AddFrame(*frame);
    if (const auto* tracks = std::get_if<haltere::TrackedFrame>(&*next))
      odometry.AddTracks(*tracks);
    if (const auto* sample = std::get_if<haltere::ImuSample>(&*next)) {
      odometry.AddImu(*sample);
      if (const std::optional<haltere::NavState> now = odometry.LatestState()) PrintTumRow(*now);
    }
  }
  return odometry.status().tracking ? 0 : 3;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
