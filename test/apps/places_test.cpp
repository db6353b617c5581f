#include "apps/program_fixture.h"

namespace haltere {
namespace {

using ProgramPlaces = ProgramTest;

TEST_F(ProgramPlaces, JoinsAStretchAfterALossAndServesALaterRun) {
  // The rig comes back to its first view while all is dark and the IMU has a gap.
  Simulate({"output=images", "duration_s=23", "frame_rate_hz=6", "scene=plane",
            "faulty_frames.start_s=8", "faulty_frames.duration_s=7", "frame_fault=missing",
            "imu.gap.start_s=8", "imu.gap.duration_s=7"});
  const std::string trajectory = RunTo("first", {"--config", "slam", "threads=1", "smooth=true"});
  const nlohmann::json summary = Summary("first");
  EXPECT_EQ(summary.at("resets").size(), 1);
  EXPECT_LT(summary.at("errors").at("ate_m").at("rmse"), 0.04);
  EXPECT_LT(summary.at("smoothed_errors").at("ate_m").at("rmse"), 0.04);
  EXPECT_GE(summary.at("loops"), 1);
  // Once it is found again, the covariance forgets that the rig was lost.
  EXPECT_LT(summary.at("errors").at("expected_ate_m"), 0.1);
  EXPECT_GT(LineCount(folder.Read("first/loops.csv")), summary.at("loops"));
  EXPECT_GT(LineCount(folder.Read("first/trajectory_continuous.tum")), LineCount(trajectory));
  RunTo("plain");
  EXPECT_GT(Summary("plain").at("errors").at("ate_m").at("rmse"), 0.2);
  RunTo("graph", {"loop_closure=true", "loop_keyframes=0"});
  EXPECT_EQ(folder.Read("graph/trajectory_continuous.tum"),
            folder.Read("plain/trajectory_continuous.tum"));
  EXPECT_EQ(RunTo("threaded", {"loop_closure=true", "threads=3"}), trajectory);
  const std::string places = folder.Read("first/places.bin");
  EXPECT_EQ(folder.Read("threaded/places.bin"), places);

  const Words in_map = {"--map", folder / "first", "start_s=16", "backend=filter"};
  RunTo("later", Join(in_map, {"loop_closure=true"}));
  const ProcessResult difference =
      Haltere({"eval", folder / "later/trajectory.tum", folder / "first/trajectory.tum", "--align",
               "none", "--json"});
  EXPECT_LT(nlohmann::json::parse(difference.output).at("ate_m").at("rmse"), 0.04);
  EXPECT_GT(folder.Read("later/places.bin").size(), places.size());
  ExpectFailure(TryRun("first", in_map), 2, "holds the map");
  EXPECT_EQ(folder.Read("first/places.bin"), places);
  ExpectFailure(TryRun("none", {"--map", folder / "plain"}), 2, "loop_closure=true");

  Simulate({"output=images", "duration_s=4", "frame_rate_hz=6", "seed=2"});
  ExpectFailure(TryRun("elsewhere", {"--map", folder / "first"}), 3, "never found in the map");
  folder.Write("first/places.bin", places.substr(0, places.size() / 2));
  ExpectFailure(TryRun("damaged", {"--map", folder / "first"}), 2, "damaged");
}

}  // namespace
}  // namespace haltere
