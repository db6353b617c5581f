// Usage: custom_factor SEQUENCE HEIGHTS
// Adds an altimeter to the window, and prints each frame's stamp and height. HEIGHTS has a stamp
// in nanoseconds and a height in metres on each line.

#include <fstream>
#include <iostream>
#include <map>

#include <ceres/autodiff_cost_function.h>
#include <haltere/datasets/player.h>
#include <haltere/estimator/odometry.h>

namespace {

// Only the climb is compared, since the altimeter's zero is not the odometry's.
struct ClimbError {
  static constexpr double kSigmaM = 0.001;
  double climb_m;

  template <typename T>
  bool operator()(const T* previous_pose, const T* pose, T* residual) const {
    residual[0] = (pose[2] - previous_pose[2] - climb_m) / kSigmaM;
    return true;
  }
};

class Altimeter {
 public:
  explicit Altimeter(const std::string& path) {
    std::ifstream file(path);
    haltere::TimeNs t_ns = 0;
    while (file >> t_ns) file >> heights_m_[t_ns];
    if (heights_m_.empty()) throw haltere::InputError(path + ": holds no heights");
  }

  std::vector<haltere::CustomFactor> operator()(const haltere::NavState& previous,
                                                const haltere::NavState& newest) const {
    const std::optional<double> from_m = HeightAt(previous.t_ns);
    const std::optional<double> to_m = HeightAt(newest.t_ns);
    if (!from_m || !to_m) return {};
    using Cost = ceres::AutoDiffCostFunction<ClimbError, 1, 7, 7>;
    return {{std::make_shared<Cost>(new ClimbError{*to_m - *from_m}),
             {haltere::StateBlock::kPreviousPose, haltere::StateBlock::kPose}}};
  }

 private:
  std::optional<double> HeightAt(haltere::TimeNs t_ns) const {
    const auto after = heights_m_.upper_bound(t_ns);
    if (after == heights_m_.begin() || after == heights_m_.end()) return std::nullopt;
    const auto& [before_ns, before_m] = *std::prev(after);
    return std::lerp(
        before_m, after->second,
        haltere::ToSeconds(t_ns - before_ns) / haltere::ToSeconds(after->first - before_ns));
  }

  std::map<haltere::TimeNs, double> heights_m_;
};

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 3) throw haltere::InputError("usage: custom_factor SEQUENCE HEIGHTS");
  haltere::Player player(argv[1]);
  haltere::Odometry odometry(haltere::Options(), player.calibration());
  odometry.AddFactorSource(Altimeter(argv[2]));

  const auto print = [](const std::vector<haltere::FrameEstimate>& estimates) {
    for (const haltere::FrameEstimate& estimate : estimates) {
      std::cout << estimate.state.t_ns << ' ' << estimate.state.T_world_imu.position.z() << '\n';
    }
  };
  while (const std::optional<haltere::Measurement> next = player.Next()) {
    if (const auto* imu = std::get_if<haltere::ImuSample>(&*next)) print(odometry.AddImu(*imu));
    if (const auto* frame = std::get_if<haltere::Frame>(&*next)) print(odometry.AddFrame(*frame));
    if (const auto* tracks = std::get_if<haltere::TrackedFrame>(&*next)) {
      print(odometry.AddTracks(*tracks));
    }
  }
  return odometry.status().tracking ? 0 : 3;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
