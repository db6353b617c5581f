#include <random>

#include "haltere/datasets/results/trajectory_reader.h"
#include "haltere/datasets/tables/table_rows.h"

#include "apps/browser_fixture.h"
#include "apps/sweep_fixture.h"
#include "support/archivers.h"

namespace haltere {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

class SweepResults : public SweepTest {
 protected:
  /// In the first row of a CSV file without quotes that begins with `start`.
  std::string Field(const std::string& file, const std::string& start,
                    const std::string& column) const {
    const std::string text = folder.Read("out/" + file);
    std::istringstream header(text.substr(0, text.find('\n')));
    const std::size_t first = text.find('\n' + start) + 1;
    std::istringstream row(text.substr(first, text.find('\n', first) - first) + ',');
    for (std::string name, field;
         first > 0 && std::getline(header, name, ',') && std::getline(row, field, ',');) {
      if (name == column) return field;
    }
    ADD_FAILURE() << start << " has no " << column << " in\n" << text;
    return "0";
  }

  double Mean(const std::string& start) const {
    return std::stod(Field("statistics.csv", start, "mean"));
  }

  nlohmann::json Eval(const std::string& file, const Words& more = {}) const {
    return nlohmann::json::parse(
        Haltere(Join({"eval", folder / file, folder / "sequence", "--json"}, more)).output);
  }
};

TEST_F(SweepResults, TheSmoothedEstimateHasItsOwnColumnAndTime) {
  Simulate({"duration_s=3", "stereo=true", "tracks.count=40"});
  folder.Write("sweep.yaml", "sequences: {s: sequence}\nvariants: {a: default, b: {smooth: true}}");
  Sweep("out");
  const nlohmann::json summary = Summary("out/runs/s/b");
  for (const char* error : {"ate_m", "rpe_m"}) {
    EXPECT_EQ(Mean(std::string("s,b (causal),") + error), summary["errors"][error]["rmse"]);
    EXPECT_NEAR(Mean(std::string("s,b (smoothed),") + error),
                summary["smoothed_errors"][error]["rmse"], 1e-9);
  }
  EXPECT_NEAR(Mean("s,b (smoothed),back_end_ms") - Mean("s,b (causal),back_end_ms"),
              1e3 * summary["time"]["smooth_s"].get<double>() / summary["frames"].get<double>(),
              1e-9);
  EXPECT_THAT(folder.Read("out/accuracy.md"),
              AllOf(HasSubstr("| b (smoothed) |"), Not(HasSubstr("| b  "))));
}

TEST_F(SweepResults, BaselinesAreScoredAsEvalDoesAndACutOneIsPartial) {
  Simulate({"duration_s=3", "stereo=true", "tracks.count=40"});
  const std::string whole = RunTo("other", {"backend=filter"});
  folder.Write("cut.tum", whole.substr(0, whole.find('\n', whole.size() / 3) + 1));
  folder.Write("none.tum", "");
  const std::string sweep =
      "sequences: {s: sequence, absent: elsewhere}\nstart_s: [0, 0.1]\ndistances_m: [0.5, 1]\n"
      "baselines:\n whole: {s: [other/trajectory.tum], absent: [no.tum]}\n"
      " cut: {s: [cut.tum, none.tum]}\n";
  folder.Write("sweep.yaml", sweep);
  const ProcessResult result = RunProcess(Command("out"));
  ASSERT_EQ(result.exit_code, 0) << result.errors;
  EXPECT_THAT(result.errors, HasSubstr("not found, and left out: absent"));
  EXPECT_THAT(result.output, HasSubstr("Coverage"));
  EXPECT_THAT(folder.Read("out/accuracy.md"),
              AllOf(HasSubstr("| partial 2/2"), HasSubstr("left out: absent.")));
  EXPECT_EQ(Field("results.csv", "s,cut,,0,", "status"), "partial");
  EXPECT_NEAR(Mean("s,cut,posed_percent"), Mean("s,whole,posed_percent") / 3 / 2, 2);
  EXPECT_EQ(Mean("s,whole,ate_m"), Eval("other/trajectory.tum")["ate_m"]["rmse"]);

  folder.Write("sweep.yaml", sweep + "align: sim3");
  EXPECT_THAT(Sweep("out"), HasSubstr("0 to do"));
  EXPECT_THAT(folder.Read("out/accuracy.md"), HasSubstr("after a Sim(3) fit"));
  const Words alike = {"--align=sim3", "--distances_m=0.5,1"};
  const nlohmann::json other = Eval("other/trajectory.tum", alike);
  EXPECT_EQ(Mean("s,whole,relative_percent"), other["relative"]["percent"]);
  EXPECT_EQ(std::stod(Field("relative_errors.csv", "s,whole,,0,ok,1,", "deg_per_m")),
            other["relative"]["lengths"][1]["deg_per_m"]);
  const double own_m = Eval("out/runs/s/default.start0/states.csv", alike)["ate_m"]["rmse"];
  EXPECT_EQ(std::stod(Field("statistics.csv", "s,whole,ate_m", "difference")),
            other["ate_m"]["rmse"].get<double>() - own_m);
  ExpectFailure(Haltere({"eval", "a", "b", "--distances_m=1,"}), 2, "--distances_m must be");
}

TEST_F(SweepResults, FindsASequenceInsideADownloadAndNoticesAnotherOne) {
  const auto download = [&](const char* seed) {
    Simulate({"duration_s=1.5", "stereo=true", "tracks.count=40", seed});
    Pack(folder.path(),
         "rm -f hall.zip; cp -r sequence MH_01; zip -qrm MH_01.zip MH_01; zip -qm hall.zip "
         "MH_01.zip");
    RunTo("unpacked");
    return Summary("unpacked")["errors"]["ate_m"]["rmse"].get<double>();
  };
  folder.Write("sweep.yaml", "sequences: [MH_01, MH_02]");
  const double first_m = download("seed=1");
  EXPECT_THAT(Sweep("out"), HasSubstr("left out: MH_02"));
  EXPECT_EQ(Mean("MH_01,default,ate_m"), first_m);
  EXPECT_THAT(Sweep("out"), HasSubstr("0 to do"));
  const double second_m = download("seed=2");
  EXPECT_THAT(Sweep("out"), HasSubstr("1 to do"));
  EXPECT_EQ(Mean("MH_01,default,ate_m"), second_m);

  folder.Write("hall.zip", folder.Read("hall.zip").substr(0, 1000));
  ExpectFailure(RunProcess(Command("out")), 2, "hall.zip");
  std::filesystem::rename(folder / "sequence", folder / "MH_02");
  EXPECT_THAT(Sweep("out"), AllOf(HasSubstr("hall.zip"), HasSubstr("left out: MH_01")));
}

TEST_F(SweepResults, TheFittedNeesOutlastsASpoiltReference) {
  constexpr int kSeeds = 4;
  constexpr double kNoiseM = 0.01;
  std::mt19937 random(1);
  std::normal_distribution<double> noise(0, kNoiseM);
  std::map<std::string, double> means;
  for (int seed = 1; seed <= kSeeds; ++seed) {
    Simulate({"duration_s=8", "stereo=true", "tracks.count=40", "seed=" + std::to_string(seed)});
    RunTo("run", {"backend=filter"});
    std::string turned;
    std::string noisy;
    TrajectoryReader truth(folder / "sequence/mav0/state_groundtruth_estimate0/data.csv");
    while (const std::optional<TrajectoryRow> row = truth.Next()) {
      Pose pose = row->T_world_imu;
      pose.rotation = Exp(Vec3(0, 0, 2 * kRadiansPerDegree)) * pose.rotation;
      turned += TumRow({row->t_ns, pose});
      pose.position += Vec3::NullaryExpr([&] { return noise(random); });
      noisy += TumRow({row->t_ns, pose});
    }
    const auto add = [&](const std::string& name, const std::filesystem::path& reference,
                         const char* sigma) {
      const nlohmann::json errors =
          nlohmann::json::parse(Haltere({"eval", folder / "run/states.csv", reference, "--json",
                                         "--reference_sigma_m", sigma})
                                    .output);
      means[name] += errors.at("nees_fitted").get<double>() / kSeeds;
      means[name + " unfitted"] += errors.at("nees_position").get<double>() / kSeeds;
    };
    add("exact", folder / "sequence", "0");
    add("turned", folder.Write("turned.tum", turned), "0");
    add("noisy", folder.Write("noisy.tum", noisy), "0.01");
  }
  EXPECT_THAT(means["exact"], AllOf(testing::Gt(1), testing::Lt(6)));
  EXPECT_NEAR(means["turned"], means["exact"], 1e-3);
  EXPECT_GT(means["turned unfitted"], 5 * means["exact unfitted"]);
  EXPECT_THAT(means["noisy"], AllOf(testing::Gt(2), testing::Lt(4)));

  folder.Write("sweep.yaml", "sequences: {s: sequence}\nsettings: filter");
  std::filesystem::remove(folder / "sequence/mav0/true_calibration.yaml");
  Sweep("out");
  EXPECT_THAT(folder.Read("out/statistics.csv"),
              AllOf(HasSubstr("nees_fitted"), Not(HasSubstr("nees_position"))));
}

TEST_F(BrowserTest, ASweepDrawsEveryFigureAgainWithoutItsSimulations) {
  const std::string sweep =
      "sequences: {s: {simulate: {duration_s: 2, stereo: true, tracks.count: 40}}}\n"
      "variants: {window: default, a filter with a name that is too long for any plot: filter}\n";
  const Words command = {"sweep", folder.Write("sweep.yaml", sweep + "seeds: [1, 2]"), "--out",
                         folder / "out"};
  ASSERT_EQ(Haltere(command).exit_code, 0);
  const Words figures = {"share_under_error", "accuracy_against_time", "time_by_stage", "ate-s",
                         "trajectories-s",    "error_over_distance-s", "nees-s"};
  EXPECT_EQ(Look("out/report.html").at("plots").size(), figures.size());
  const auto all_figures = [&] {
    std::string bytes;
    for (const std::string& name : figures) {
      EXPECT_THAT(folder.Read("out/figures/" + name + ".pdf"), testing::StartsWith("%PDF")) << name;
      EXPECT_THAT(folder.Read("out/figures/" + name + ".svg"),
                  AllOf(HasSubstr("<path"), Not(HasSubstr("nan"))))
          << name;
      bytes += folder.Read("out/figures/" + name + ".pdf");
    }
    return bytes;
  };
  const std::string before = all_figures();
  std::filesystem::remove_all(folder / "out/simulated");
  std::filesystem::remove_all(folder / "out/figures");
  EXPECT_THAT(Haltere(command).errors, HasSubstr("0 to do"));
  EXPECT_TRUE(all_figures() == before);

  folder.Write("out/figures/mine.pdf", "");
  folder.Write("sweep.yaml", sweep + "seeds: [1]");
  ASSERT_EQ(Haltere(command).exit_code, 0);
  EXPECT_FALSE(exists(folder / "out/figures/nees-s.pdf"));
  EXPECT_TRUE(exists(folder / "out/figures/mine.pdf"));
}

}  // namespace
}  // namespace haltere
