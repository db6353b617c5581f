#include "haltere/aiding/map_projection.h"
#include "haltere/datasets/results/trajectory_reader.h"
#include "haltere/datasets/sequences/aid_files.h"
#include "haltere/simulator/simulated_aids.h"

#include "apps/program_fixture.h"

namespace haltere {
namespace {

using testing::ContainsRegex;
using testing::HasSubstr;
using testing::IsEmpty;

class AidedTest : public ProgramTest {
 protected:
  Sequence sequence() const { return Sequence::Under(folder / "sequence"); }
  double AteM(const std::string& out) const {
    return Summary(out).at("errors").at("ate_m").at("rmse");
  }
  Words WarningsOf(const std::string& out) const { return Summary(out).at("warnings"); }

  void SimulateDrive(const Words& more) const {
    Simulate(Join(
        {"motion=drive", "world_scale=10", "duration_s=25", "tracks.count=60", "frame_rate_hz=10"},
        more));
  }

  /// The RMS errors of position and attitude on the Earth, without any alignment.
  Vec2 EarthErrors(const std::string& file, double heading_deg) const {
    const Quat R_enu_world = Exp(heading_deg * kRadiansPerDegree * Vec3::UnitZ());
    const std::vector<EarthPose> poses = ReadEarthPoses(folder / file);
    EXPECT_GT(poses.size(), 150);
    TrajectoryReader truth(sequence().GroundTruth());
    Vec2 squares = Vec2::Zero();
    for (const EarthPose& pose : poses) {
      auto next = truth.Next();
      while (next && next->t_ns < pose.t_ns - 2'500'000) next = truth.Next();
      if (!next) break;
      squares += Vec2((MapProjection(kSimulatedOrigin).ToMap(pose.position) -
                       R_enu_world * next->T_world_imu.position)
                          .norm(),
                      pose.R_enu_imu.angularDistance(R_enu_world * next->T_world_imu.rotation))
                     .cwiseAbs2();
    }
    return (squares / poses.size()).cwiseSqrt();
  }
};

class AidedBackEnd : public AidedTest, public testing::WithParamInterface<std::string> {
 protected:
  std::string Run(const std::string& out, const Words& more = {}) const {
    return RunTo(out, Join({"backend=" + GetParam()}, more));
  }
};

INSTANTIATE_TEST_SUITE_P(, AidedBackEnd, testing::Values("window", "filter"),
                         [](const auto& it) { return it.param; });

TEST_P(AidedBackEnd, WheelsAndTheirConstraintAloneLowerTheErrorAndASpinIsNamed) {
  SimulateDrive({"wheels.rate_hz=50", "wheels.speed_gain=1.01", "wheels.turn_gain=0.95",
                 "wheels.spin.start_s=15", "wheels.spin.duration_s=2"});
  const std::string with = Run("with");
  Run("without", {"wheels=false"});
  Run("constraint", {"wheels=false", "vehicle=wheeled"});
  EXPECT_LT(AteM("with"), AteM("without"));
  EXPECT_LT(AteM("constraint"), AteM("without"));
  EXPECT_THAT(WarningsOf("with"),
              testing::ElementsAre(ContainsRegex("slip or spin.* 1 spell .* at 1[45]\\.")));
  EXPECT_EQ(Run("tracked", {"write_tracks=true", "threads=3"}), with);
  EXPECT_EQ(RunTo("again", {"backend=" + GetParam()}, "tracked/tracks"), with);
}

TEST_P(AidedBackEnd, EitherSensorStartsOneCameraAtASteadySpeed) {
  Simulate({"motion=constant_velocity", "world_scale=20", "duration_s=7", "tracks.count=80",
            "wheels.rate_hz=20", "gnss.rate_hz=2", "gnss.sigma_m=0.3"});
  EXPECT_EQ(TryRun("neither", {"wheels=false", "gnss=false", "duration_s=4"}).exit_code, 3);
  for (const std::string off : {"wheels=false", "gnss=false"}) {
    Run("out", {off});
    EXPECT_LT(Summary("out").at("first_pose_s"), 3) << off;
    EXPECT_NEAR(Summary("out").at("errors").at("scale"), 1, 0.04) << off;
  }
}

TEST_P(AidedBackEnd, FixesPutTheRunOnTheEarthThroughAPauseAndAJump) {
  SimulateDrive({"gnss.rate_hz=2", "gnss.sigma_m=0.2", "gnss.heading_deg=140",
                 "gnss.gap.start_s=10", "gnss.gap.duration_s=4", "gnss.jump.start_s=18",
                 "gnss.jump.duration_s=1.2"});
  Run("out", {"smooth=true"});
  for (const char* file : {"out/trajectory_earth.csv", "out/trajectory_earth_smoothed.csv"}) {
    const Vec2 errors = EarthErrors(file, 140);
    EXPECT_LT(errors[0], 0.8) << file;
    EXPECT_LT(errors[1], 0.02) << file;
  }
  EXPECT_THAT(WarningsOf("out"), testing::ElementsAre(HasSubstr("3 GNSS fixes jump")));
  EXPECT_THAT(folder.Read("out/report.html"), HasSubstr("rejected fix"));
  Run("prefix", {"duration_s=12"});
  EXPECT_THAT(folder.Read("out/trajectory_earth.csv"),
              testing::StartsWith(folder.Read("prefix/trajectory_earth.csv")));

  const auto to_map = [&](const std::string& format) {
    return Haltere({"export", folder / "out", "--format", format, "--out", folder / format});
  };
  ASSERT_EQ(to_map("geojson").exit_code, 0);
  const nlohmann::json first = nlohmann::json::parse(folder.Read("geojson/trajectory.geojson"))
                                   .at("features")
                                   .at(0)
                                   .at("geometry")
                                   .at("coordinates")
                                   .at(0);
  EXPECT_NEAR(first.at(0), kSimulatedOrigin.longitude_deg, 1e-3);
  EXPECT_NEAR(first.at(1), kSimulatedOrigin.latitude_deg, 1e-3);
  ASSERT_EQ(to_map("gpx").exit_code, 0);
  EXPECT_THAT(folder.Read("gpx/trajectory.gpx"),
              ContainsRegex("<trkpt lat=\"4[78][.0-9]*\" "
                            "lon=\"1[01][.0-9]*\"><ele>5[.0-9]*</ele><time>2020-09-13T12:26:40"));
  Run("out", {"gnss=false", "duration_s=4"});
  ExpectFailure(Haltere({"export", folder / "out", "--format", "gpx", "--out", folder / "none"}), 2,
                "no poses on the Earth");
}

TEST_F(AidedTest, CheckNamesWrongUnitsSignsAndClocks) {
  SimulateDrive({"wheels.rate_hz=50", "gnss.rate_hz=2", "gnss.sigma_m=0.05"});
  std::vector<std::string> warnings;
  const AidRecords sound{ReadWheels(sequence(), warnings), ReadGnss(sequence(), warnings)};
  EXPECT_THAT(warnings, IsEmpty());
  const auto after = [&](const std::function<void(WheelSample&)>& on_wheels,
                         const std::function<void(GnssFix&)>& on_fixes) {
    AidRecords records = sound;
    std::ranges::for_each(records.wheels.samples, on_wheels);
    std::ranges::for_each(records.gnss.fixes, on_fixes);
    WriteAids(sequence(), records);
    return Haltere({"check", folder / "sequence"}).output;
  };
  const auto both = [](const std::string& wheels, const std::string& gnss) {
    return testing::AllOf(HasSubstr("wheel0" + wheels), HasSubstr("gnss0" + gnss));
  };
  EXPECT_THAT(after([](auto&) {}, [](auto&) {}), both("'s speed fits", "'s speed fits"));
  EXPECT_THAT(after([](auto& it) { it.speed_mps *= 3.6; },
                    [](auto& it) { it.antenna.longitude_deg *= -1; }),
              both("'s speed has a wrong", "'s turn rate has a wrong"));
  EXPECT_THAT(
      after([](auto& it) { it.turn_rate_radps *= -1; }, [](auto& it) { it.t_ns += 2'000'000'000; }),
      both("'s turn rate has a wrong", "'s clock is off"));
  EXPECT_THAT(after([](auto& it) { it.t_ns += 500'000'000; },
                    [](auto& it) { it.t_ns += 3'600'000'000'000; }),
              both("'s clock is off", " is on another clock"));
}

TEST_F(AidedTest, BadRowsAndMotionsAreRefused) {
  ExpectFailure(Haltere({"simulate", "--out", folder / "flight", "wheels.rate_hz=50"}), 2,
                "motion=drive");
  SimulateDrive({"wheels.rate_hz=50", "gnss.rate_hz=2"});
  std::string rows =
      "#timestamp [ns],latitude [deg],longitude [deg],height [m],sigma_east [m],sigma_north "
      "[m],sigma_up [m]\n";
  for (int i = 0; i < 30; ++i)
    rows += std::to_string(kSimulationStartNs + i * 500'000'000LL) + ",120,48,500,1,1,2\n";
  folder.Write("sequence/mav0/gnss0/data.csv", rows);
  const ProcessResult result = TryRun("out");
  EXPECT_EQ(result.exit_code, 2);
  EXPECT_THAT(result.errors, ContainsRegex("gnss0/data.csv:[0-9]+: the latitude must be"));
  folder.Write("sequence/mav0/wheel0/sensor.yaml",
               "T_BS: [1,0,0,0, 0,1,0,0, 0,0,1,0, 0,0,0,1]\nspeed_sigma: 0\n");
  ExpectFailure(TryRun("out", {"gnss=false"}), 2,
                "wheel0/sensor.yaml:2: speed_sigma must be positive");
}

TEST(MapProjection, InvertsItselfAndTurnsWithTheMeridians) {
  const MapProjection projection({60, 179.9, 100});
  const Vec3 p_map(20'000, 0, 5);
  const EarthPose pose = projection.ToEarth(0, {Quat::Identity(), p_map});
  EXPECT_LT((projection.ToMap(pose.position) - p_map).norm(), 1e-6);
  EXPECT_LT(pose.position.longitude_deg, -179);
  // A geodesic that sets out eastwards bends towards the equator, by the distance times
  // tan(latitude) over the radius.
  EXPECT_NEAR(TwistAboutZ(pose.R_enu_imu), -20 * std::sqrt(3) / 6394, 1e-5);
}

}  // namespace
}  // namespace haltere
