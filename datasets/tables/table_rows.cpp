#include "haltere/datasets/tables/table_rows.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "haltere/datasets/text/text_values.h"

namespace haltere {
namespace {

constexpr std::string_view kStateColumns =
    "#timestamp [ns],p_x [m],p_y [m],p_z [m],q_w,q_x,q_y,q_z,v_x [m/s],v_y [m/s],v_z [m/s],"
    "b_w_x [rad/s],b_w_y [rad/s],b_w_z [rad/s],b_a_x [m/s^2],b_a_y [m/s^2],b_a_z [m/s^2]";

std::string StateColumns(const NavState& state) {
  const Quat& rotation = state.T_world_imu.rotation;
  Vec<16> values;
  values << state.T_world_imu.position, rotation.w(), rotation.vec(), state.v_world,
      state.bias.gyro, state.bias.accel;
  return fmt::format("{},{:.9f}", state.t_ns, fmt::join(values.data(), values.data() + 16, ","));
}

}  // namespace

std::string TumRow(const NavState& state) {
  const Vec3& p = state.T_world_imu.position;
  const Quat& q = state.T_world_imu.rotation;
  return fmt::format("{} {:.9f} {:.9f} {:.9f} {:.9f} {:.9f} {:.9f} {:.9f}\n",
                     FormatSeconds(state.t_ns), p.x(), p.y(), p.z(), q.x(), q.y(), q.z(), q.w());
}

std::string GroundTruthHeader() { return std::string(kStateColumns) + '\n'; }

std::string GroundTruthRow(const NavState& state) { return StateColumns(state) + '\n'; }

std::string StatesHeader() {
  constexpr std::array kAxes = {"px", "py", "pz", "rx", "ry", "rz"};
  std::string header(kStateColumns);
  for (int i = 0; i < 6; ++i) {
    for (int j = i; j < 6; ++j) header += fmt::format(",cov_{}_{}", kAxes[i], kAxes[j]);
  }
  return header + '\n';
}

std::string StatesRow(const FrameEstimate& estimate) {
  std::string row = StateColumns(estimate.state);
  for (int i = 0; i < 6; ++i) {
    for (int j = i; j < 6; ++j) row += fmt::format(",{:.9e}", estimate.pose_covariance(i, j));
  }
  return row + '\n';
}

std::string VelocityBiasCovarianceHeader() {
  std::string header = "#timestamp [ns]";
  for (const char* part : {"v", "b_w", "b_a"}) {
    for (const char* axes : {"xx", "xy", "xz", "yy", "yz", "zz"})
      header += fmt::format(",cov_{}_{}", part, axes);
  }
  return header + '\n';
}

std::string VelocityBiasCovarianceRow(const FrameEstimate& estimate) {
  std::string row = std::to_string(estimate.state.t_ns);
  for (int i = 0; i < 9; ++i) {
    for (int j = i; j / 3 == i / 3; ++j)
      row += fmt::format(",{:.6e}", estimate.velocity_bias_covariance(i, j));
  }
  return row + '\n';
}

std::string ImuHeader() {
  return "#timestamp [ns],w_x [rad/s],w_y [rad/s],w_z [rad/s],a_x [m/s^2],a_y [m/s^2],a_z "
         "[m/s^2]\n";
}

std::string ImuRow(const ImuSample& sample) {
  return fmt::format("{},{},{},{},{},{},{}\n", sample.t_ns, sample.gyro.x(), sample.gyro.y(),
                     sample.gyro.z(), sample.accel.x(), sample.accel.y(), sample.accel.z());
}

std::string TracksHeader(bool with_depth) {
  return fmt::format("#timestamp [ns],track_id,u [px],v [px]{}\n", with_depth ? ",depth [m]" : "");
}

std::string TracksRows(TimeNs t_ns, const std::vector<Feature>& features, bool with_depth) {
  if (features.empty()) return fmt::format("{},,,{}\n", t_ns, with_depth ? "," : "");
  std::string rows;
  for (const Feature& feature : features) {
    rows += fmt::format("{},{},{},{}", t_ns, feature.id, feature.pixel.x(), feature.pixel.y());
    if (with_depth) rows += feature.depth_m > 0 ? fmt::format(",{}", feature.depth_m) : ",";
    rows += '\n';
  }
  return rows;
}

}  // namespace haltere
