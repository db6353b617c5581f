#include <thread>

#include "haltere/apps/sweep/job_checker.h"
#include "haltere/apps/sweep/sweep_file.h"
#include "haltere/apps/sweep/task_pool.h"
#include "haltere/apps/usable_cores.h"
#include "haltere/datasets/text/output_file.h"

#include "apps/browser_fixture.h"
#include "apps/sweep_fixture.h"

namespace haltere {
namespace {

using testing::HasSubstr;

TEST_F(SweepTest, ChecksEverythingBeforeTheFirstRun) {
  const std::string flight = kShortFlight;
  ExpectRejected(flight + "varients: {}", "sweep.yaml:2: varients is not a key here");
  ExpectRejected(flight + "variants:\n a: default\n b: {windw.prior: false}",
                 "sweep.yaml:4: unknown key");
  ExpectRejected(flight + "variants: {a: nosuch}", "sweep.yaml:2: nosuch: no such file or preset");
  ExpectRejected(flight + R"(variants: {"a\nb": default})", "one line of text");
  ExpectRejected(flight + "grid: {window.keyframes: [5, 1]}",
                 "sweep.yaml:2: window.keyframes must be");
  ExpectRejected(flight + "grid: {window.keyframes: [5, 5]}", "is given twice");
  ExpectRejected(flight + "variants: {a: default, b: photometric}",
                 "flight, b: photometric factors need");
  ExpectRejected(flight + "seeds: [1, 1]", "seeds repeats 1");
  ExpectRejected(flight + "start_s: [0, 9]", "after the last simulated frame");
  ExpectRejected(flight + "align: rigid", "sweep.yaml:2: the alignment must be");
  ExpectRejected(flight + "distances_m: [0]", "sweep.yaml:2: distances_m must be");
  ExpectRejected(flight + R"x(variants: {a: {smooth: true}, "a (smoothed)": {}})x", "is taken");
  folder.Write("far.tum", "1 0 0 0 0 0 0 1\n");
  folder.Write("bad.tum", "1 0 0 0 0 0 0 1\n2 0 0 x 0 0 0 1\n");
  const std::string other = flight + "baselines:\n other: ";
  ExpectRejected(other + "[far.tum]", "sweep.yaml:3: other must hold 'sequence: [files]'");
  ExpectRejected(other + "{fligt: [far.tum]}", "sweep.yaml:3: fligt is not one of");
  ExpectRejected(other + "{flight: [no.tum]}", "sweep.yaml:3: 'no.tum' is neither");
  ExpectRejected(other + "{flight: [far.tum, far.tum]}", "sweep.yaml:3: other has 2 files");
  ExpectRejected(other + "{flight: [bad.tum]}", "bad.tum:2:");
  ExpectRejected(other + "{flight: [far.tum]}", "none of its stamps");
  ExpectRejected(flight + "baselines: {default: {}}", "is the name of a variant too");
  ExpectRejected("sequences: [sequence]", "--data names the folder");
  Simulate({"duration_s=1"});
  ExpectRejected("sequences: [sequence]\nseeds: [1]", "only simulated sequences");
  ExpectRejected("sequences: [sequence]\ngrid: {cameras: [mono, stereo]}", "cam1: no such folder");
  const std::string tracks = "sequence/mav0/cam0/tracks.csv";
  folder.Write(tracks, folder.Read(tracks).insert(folder.Read(tracks).find('\n', 9000), "\n1,2"));
  ExpectRejected("sequences: [sequence]", "tracks.csv:");
}

TEST_F(SweepTest, RedoesOnlyWhatChangedOrIsMissing) {
  Simulate({"duration_s=1.2", "stereo=true", "tracks.count=40"});
  folder.Write("sweep.yaml", "sequences: [sequence]\nvariants: {b: filter, a: default}");
  EXPECT_THAT(Sweep("out"), HasSubstr("2 to do"));
  EXPECT_THAT(Sweep("out"), HasSubstr("0 to do"));
  folder.Write("sweep.yaml",
               "sequences: [sequence]\nvariants: {b: filter, a: {window.keyframes: 5}}");
  EXPECT_THAT(Sweep("out"), HasSubstr("[1/1] sequence, a: done"));
  EXPECT_THAT(folder.Read("out/runs/sequence/a/config.yaml"), HasSubstr("window.keyframes: 5"));
  std::filesystem::remove(folder / "out/runs/sequence/b/trajectory.tum");
  EXPECT_THAT(Sweep("out"), HasSubstr("[1/1] sequence, b: done"));

  // The others replay the first variant's screening, and so depend on it.
  folder.Write("sweep.yaml",
               "sequences: [sequence]\nvariants: {b: default, a: {window.keyframes: 5}}");
  EXPECT_THAT(Sweep("out"), HasSubstr("2 to do"));

  const std::string imu = "sequence/mav0/imu0/sensor.yaml";
  folder.Write(imu, folder.Read(imu) + "# changed\n");
  EXPECT_THAT(Sweep("out"), HasSubstr("2 to do"));

  Words rebuilt = Command("out");
  rebuilt.front() = folder.Write("haltere", folder.Read(HALTERE_PROGRAM) + "another version");
  permissions(folder / "haltere", std::filesystem::perms::owner_all);
  EXPECT_THAT(RunProcess(rebuilt).errors, HasSubstr("2 to do"));
}

TEST_F(SweepTest, TracksOncePerFrontEndAndGivesImagesToThoseThatReadThem) {
  folder.Write("sweep.yaml",
               "sequences: {s: {simulate: {duration_s: 0.3, output: images}}}\n"
               "variants: {a: default, b: mono, c: {tracker.max_features: 50}, d: photometric}");
  EXPECT_THAT(Sweep("out"), HasSubstr("[3/3] tracking s: done"));
  EXPECT_EQ(Summary("out/runs/s/a").at("sequence"), Summary("out/runs/s/b").at("sequence"));
  EXPECT_NE(Summary("out/runs/s/a").at("sequence"), Summary("out/runs/s/c").at("sequence"));
  EXPECT_EQ(Summary("out/runs/s/d").at("sequence"), (folder / "out/simulated/s").string());
}

TEST_F(SweepTest, AHundredJobsKilledMidwayEndWithTheSameTables) {
  folder.Write("sweep.yaml", std::string(kShortFlight) +
                                 "grid: {backend: [window, filter], noise.pixel_sigma_px: [1, 2]}\n"
                                 "seeds: [1, 2, 3, 4, 5]\nstart_s: [0, 0.05, 0.1, 0.15, 0.2]");
  EXPECT_THAT(Sweep("whole"), HasSubstr("[100/100]"));
  EXPECT_THAT(folder.Read("whole/accuracy.md"), testing::ContainsRegex("0[.]0[0-9]+ ± 0[.]0"));
  EXPECT_THAT(folder.Read("whole/accuracy.md"), HasSubstr("**0."));
  {
    const Process killed(Command("broken"));
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(5);
    const std::string whole_results = folder.Read("whole/results.csv");
    const std::size_t start = whole_results.find("runs/", whole_results.size() / 3);
    const std::string report = whole_results.substr(start, whole_results.find(',', start) - start);
    while (!exists(folder / "broken" / report) && std::chrono::steady_clock::now() < deadline) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
  }
  ExpectFailure(RunProcess(Command("broken", {"--collect"})), 2, "of 100 jobs are not done");
  EXPECT_THAT(folder.Read("broken/accuracy.md"), HasSubstr("missing 25/25"));
  EXPECT_THAT(Sweep("broken"), testing::Not(HasSubstr("100 to do")));
  EXPECT_EQ(folder.Read("broken/accuracy.md"), folder.Read("whole/accuracy.md"));
  EXPECT_EQ(folder.Read("broken/accuracy.tex"), folder.Read("whole/accuracy.tex"));
  EXPECT_EQ(folder.Read("broken/figures/nees-flight.pdf"),
            folder.Read("whole/figures/nees-flight.pdf"));
}

TEST_F(SweepTest, AWriteThatFailsLeavesNoPartOfAJob) {
  Simulate({"duration_s=1.2", "stereo=true", "tracks.count=40"});
  folder.Write("sweep.yaml", "sequences: [sequence]");
  const Words small_files = {"sh", "-c", R"(ulimit -f 40; exec "$@")", "sh"};
  ExpectFailure(RunProcess(Join(small_files, Command("out", {"--job", "1"}))), 2, "cannot write");
  EXPECT_FALSE(exists(folder / "out/runs/sequence/default"));
  EXPECT_FALSE(exists(folder / "out/runs/sequence/.default.partial"));
  ExpectFailure(RunProcess(Command("out", {"--collect"})), 2, "1 of 1 jobs are not done");
  EXPECT_THAT(folder.Read("out/results.csv"), HasSubstr(",error,"));
  Sweep("out");
  EXPECT_THAT(folder.Read("out/results.csv"), HasSubstr(",ok,"));
}

TEST_F(SweepTest, ACrashStopsNoOtherTaskAndIsTriedAgain) {
  const auto task = [&](const std::string& name, const std::vector<TaskPtr>& inputs) {
    return std::make_shared<const Task>(
        Task{name, folder / name, "print", inputs, [=, this](const std::filesystem::path& out) {
               WriteWholeFile(out / "result", name);
               if (name == "shaky" && !exists(folder / "mended")) raise(SIGKILL);
             }});
  };
  const TaskPtr shaky = task("shaky", {});
  const std::vector<TaskPtr> tasks = {task("dependent", {shaky}), task("sound", {})};
  CompleteTasks(tasks, 2);
  EXPECT_FALSE(exists(shaky->folder));
  EXPECT_EQ(shaky->ReadFailure().status, "crashed");
  EXPECT_THAT(tasks[0]->ReadFailure().reason, HasSubstr("shaky failed: ended by signal 9"));
  EXPECT_TRUE(tasks[1]->IsDone());
  folder.Write("mended", "");
  CompleteTasks(tasks, 2);
  EXPECT_EQ(folder.Read("dependent/result"), "dependent");
}

TEST_F(SweepTest, TheShippedFilesAreValid) {
  for (const char* name : {"MH_01_easy", "MH_02_easy", "MH_03_medium", "MH_04_difficult",
                           "MH_05_difficult", "V1_01_easy", "V1_02_medium", "V1_03_difficult",
                           "V2_01_easy", "V2_02_medium", "V2_03_difficult"}) {
    create_directory(folder / name);
  }
  const std::filesystem::path sweeps = HALTERE_SOURCE_DIR "/config/sweeps";
  EXPECT_EQ(ListJobs(ReadSweepFile(sweeps / "euroc.yaml", folder.path(), {})).size(), 11 * 4 * 8);
  EXPECT_EQ(ReadSweepFile(sweeps / "euroc-ablations.yaml", folder.path(), {}).sequences.size(), 11);
  create_directory(folder / "dataset-room2_512_16");
  const Experiment rooms = ReadSweepFile(sweeps / "tum-vi.yaml", folder.path(), {});
  EXPECT_EQ(ListJobs(rooms).size(), 4 * 8);
  EXPECT_THAT(rooms.missing_sequences,
              testing::ElementsAre("room1", "room3", "room4", "room5", "room6"));
  EXPECT_EQ(ReadSweepFile(sweeps / "robustness.yaml", {}, {}).seeds.size(), 8);
  const Experiment simulated = ReadSweepFile(sweeps / "simulated.yaml", {}, {});
  JobChecker checker;
  for (const Job& job : ListJobs(simulated)) EXPECT_NO_THROW(checker.Check(job));
}

TEST_F(BrowserTest, GnuParallelAndASlurmScriptRunASweepWithAwkwardNames) {
  if (RunProcess({"parallel", "--version"}).exit_code != 0) GTEST_SKIP() << "needs GNU parallel";
  const std::string name = kAwkwardName;
  const std::string out = name + "/out";
  const std::string file =
      folder.Write(name + "/sweep.yaml", kShortFlight + ("seeds: [1, 2]\nvariants: {b: filter, " +
                                                         nlohmann::json(name).dump() + ": {}}"));
  const Words sweep = {"sweep", file, "--out", folder / out, "window.keyframes=5"};

  const auto script = folder.Write("array.sh", Haltere(Join(sweep, {"--emit", "slurm"})).output);
  EXPECT_THAT(folder.Read(script), HasSubstr("#SBATCH --array=0-3\n"));
  EXPECT_EQ(RunProcess({"env", "SLURM_ARRAY_TASK_ID=2", "bash", script}).exit_code, 0);
  const auto lines = folder.Write("jobs.txt", Haltere(Join(sweep, {"--emit", "parallel"})).output);
  // That job has also run the one whose screening it replays.
  EXPECT_EQ(LineCount(folder.Read(lines)), 2);
  const ProcessResult parallel = RunProcess({"parallel", "--jobs", "3", "--arg-file", lines});
  EXPECT_EQ(parallel.exit_code, 0) << parallel.errors;
  ASSERT_EQ(Haltere(Join(sweep, {"--collect"})).exit_code, 0);

  EXPECT_THAT(folder.Read(out + "/results.csv"), HasSubstr(R"(flight,"'=a b""c'<!--)"));
  const nlohmann::json seen = Look(out + "/report.html");
  EXPECT_THAT(seen.at("cells").get<Words>(), testing::Contains(name));
  ASSERT_EQ(seen.at("links").size(), 4);
  for (const std::string link : seen.at("links")) EXPECT_TRUE(exists(folder / out / link));
}

TEST_F(SweepTest, CollectsWhatAnotherBuildMadeAndNamesIt) {
  folder.Write("sweep.yaml", std::string(kShortFlight) + "variants: {a: default}");
  Sweep("out");
  const std::string table = folder.Read("out/results.csv");
  std::filesystem::copy_file(HALTERE_PROGRAM, folder / "rebuilt");
  std::ofstream(folder / "rebuilt", std::ios::app) << "another build";
  Words words = Command("out", {"--collect"});
  words.front() = folder / "rebuilt";
  const ProcessResult collected = RunProcess(words);
  EXPECT_EQ(collected.exit_code, 0) << collected.errors;
  EXPECT_THAT(collected.errors,
              HasSubstr(", build " + folder.Read("out/runs/flight/a/origin").substr(0, 16)));
  EXPECT_EQ(folder.Read("out/results.csv"), table);
}

TEST_F(SweepTest, TracksAgainWhereTheWindowWouldAddDirectPoints) {
  const Words flight = {"duration_s=1.5", "stereo=true", "output=images", "scene=corridor",
                        "frame_rate_hz=10"};
  Simulate(flight);
  folder.Write("sweep.yaml", "sequences: [sequence]\nvariants: {a: {tracker.max_features: 2000}}");
  Sweep("out");
  EXPECT_EQ(folder.Read("out/runs/sequence/a/trajectory.tum"),
            RunTo("alone", {"tracker.max_features=2000"}));
}

TEST(UsableCores, AreNoMoreThanSlurmAllocated) {
  setenv("SLURM_CPUS_ON_NODE", "1", 1);
  EXPECT_EQ(UsableCores(), 1);
  unsetenv("SLURM_CPUS_ON_NODE");
}

}  // namespace
}  // namespace haltere
