// Usage: barometer SEQUENCE HEIGHTS window|filter
// Adds a barometer with a drifting bias. HEIGHTS has a stamp in nanoseconds and a height in metres
// on each line. Prints the last height, causal and smoothed, and the bias with its sigma.

#include <fstream>
#include <iostream>

#include <haltere/datasets/player.h>
#include <haltere/estimator/auto_diff.h>
#include <haltere/estimator/odometry.h>

namespace {

struct HeightError {
  static constexpr double kSigmaM = 0.02;
  double measured_m;

  template <typename T>
  bool operator()(const T* state, const T* bias, T* residual) const {
    residual[0] = (haltere::StateView(state).position.z() + bias[0] - measured_m) / kSigmaM;
    return true;
  }
};

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 4) throw haltere::InputError("usage: barometer SEQUENCE HEIGHTS window|filter");
  haltere::Player player(argv[1]);
  haltere::Odometry odometry(haltere::Options().Set("backend", argv[3]).Set("smooth", "true"),
                             player.calibration());
  using haltere::UserVector;
  const haltere::VariableId bias = odometry.AddVariable({.name = "barometer.bias",
                                                         .value = UserVector{{0.0}},
                                                         .sigma = UserVector{{1000.0}},
                                                         .random_walk = UserVector{{0.002}}});

  // A factor may be given long before its time. Live, give each as it is measured.
  std::ifstream heights(argv[2]);
  if (!heights) throw haltere::InputError(std::string(argv[2]) + ": cannot open");
  haltere::TimeNs t_ns = 0;
  for (double height_m = 0; heights >> t_ns >> height_m;) {
    odometry.AddFactor(
        {.name = "barometer",
         .t_ns = {t_ns},
         .variables = {bias},
         .cost = haltere::AutoDiff<1, haltere::kStateBlock, 1>(HeightError{height_m})});
  }

  while (const std::optional<haltere::Measurement> next = player.Next()) {
    if (const auto* imu = std::get_if<haltere::ImuSample>(&*next)) odometry.AddImu(*imu);
    if (const auto* frame = std::get_if<haltere::Frame>(&*next)) odometry.AddFrame(*frame);
    if (const auto* tracks = std::get_if<haltere::TrackedFrame>(&*next))
      odometry.AddTracks(*tracks);
  }
  const std::optional<haltere::NavState> last = odometry.LatestState();
  if (!last) return 3;
  const auto [value, covariance] = odometry.Value(bias);
  std::cout << "height " << last->T_world_imu.position.z() << " smoothed "
            << odometry.Smooth().back().T_world_imu.position.z() << " bias " << value[0]
            << " sigma " << std::sqrt(covariance(0, 0)) << '\n';
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
