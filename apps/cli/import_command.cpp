#include <array>
#include <iostream>
#include <span>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "haltere/apps/cli/command.h"
#include "haltere/apps/cli/python_tool.h"
#include "haltere/apps/import_check.h"
#include "haltere/apps/new_folder.h"
#include "haltere/apps/ros_bags.h"
#include "haltere/core/errors.h"
#include "haltere/datasets/foreign/importers.h"
#include "haltere/datasets/text/input_file.h"
#include "haltere/datasets/text/text_values.h"

namespace haltere {
namespace {

constexpr const char* kImportHelp =
    R"(  SOURCE             A ROS 1 or ROS 2 bag, its parts, or a folder of them; a KITTI raw drive;
                     a UZH-FPV text folder; or a phone's video, or its folder
  --out DIR          A new or empty folder for the sequence

Needed only where the import cannot tell:
  --cam0 TOPIC       An Image or CompressedImage topic
  --cam1 TOPIC       The second camera's, and so on to --cam7; with --cam0 alone it is mono
  --depth TOPIC      Depth images that are registered to cam0, or none
  --imu TOPIC|FILE   Both inertial sensors
  --gyro, --accel TOPIC|FILE
                     Each by itself
  --reference TOPIC  Poses to score against, or none
  --frames FILE      The times of a video's frames

Only on request:
  --wheels TOPIC     An Odometry or TwistStamped topic, for wheel0/
  --gnss TOPIC|oxts  A NavSatFix topic, or a KITTI drive's own positions, for gnss0/

Bags and videos need Python 3: pip install rosbags pillow av

Example: haltere import flight.bag --out flight --cam0 /left/image_raw
)";

constexpr std::array kImageFlags = {"--cam0", "--cam1", "--cam2", "--cam3", "--cam4",
                                    "--cam5", "--cam6", "--cam7", "--depth"};

std::vector<std::string_view> Joined(std::span<const char* const> first,
                                     std::vector<std::string_view> rest) {
  rest.insert(rest.begin(), first.begin(), first.end());
  return rest;
}

void PrintNotes(const Notes& notes) {
  for (const std::string& note : notes)
    (note.starts_with("warning") ? std::cerr : std::cout) << note << std::endl;
}

void RefuseFlags(const Arguments& arguments, const std::vector<std::string_view>& flags,
                 std::string_view kind) {
  for (const std::string_view flag : flags) {
    if (arguments.Has(flag)) throw InputError(fmt::format("{} does not apply to {}", flag, kind));
  }
}

ExitCode ImportBags(const Arguments& arguments, const NewFolder& out) {
  RefuseFlags(arguments, {"--frames"}, "a bag");
  std::vector<std::string> words = {out.draft()};
  for (const std::string_view flag :
       Joined(kImageFlags, {"--imu", "--gyro", "--accel", "--reference", "--wheels", "--gnss"}))
    words.push_back(arguments.Optional(flag).value_or(""));
  words.insert(words.end(), arguments.operands().begin(), arguments.operands().end());
  return PythonTool("bag", words).Finish();
}

ExitCode ImportVideo(const PhoneFiles& files, const Sequence& target) {
  if (IsFolder(files.video)) {
    if (!files.frames.empty()) throw InputError("--frames does not apply to a folder of images");
    PrintNotes(ImportPhoneImu(files, target));
    PrintNotes(ImportPhoneImages(files, target));
    return ExitCode::kDone;
  }
  std::vector<std::string> tables = {files.frames};
  tables.insert(tables.end(), files.other_frames.begin(), files.other_frames.end());
  std::string times;
  for (const std::string& table : tables) {
    if (!table.empty()) times += fmt::format("{}\n", fmt::join(ReadFrameTimes(table), " "));
  }
  PrintNotes(ImportPhoneImu(files, target));
  std::vector<std::string> words = {
      files.video, target.CameraFolder(0),
      files.video_start_ns ? std::to_string(*files.video_start_ns) : ""};
  words.insert(words.end(), tables.begin(), tables.end());
  PythonTool tool("video", words);
  tool.Send(times);
  return tool.Finish();
}

ExitCode ImportAnyKind(const Arguments& arguments, const NewFolder& out) {
  const std::filesystem::path source = arguments.Operand(0);
  const Sequence target = Sequence::Under(out.draft());
  if (IsRosBag(source)) return ImportBags(arguments, out);
  if (arguments.operands().size() > 1)
    throw InputError("only a bag may come in several parts; give one SOURCE");
  RefuseFlags(arguments, Joined(kImageFlags, {"--reference", "--wheels"}), "anything but a bag");
  if (!IsKittiDrive(source))
    RefuseFlags(arguments, {"--gnss"}, "anything but a bag or a KITTI drive");
  if (arguments.Optional("--gnss").value_or("oxts") != "oxts")
    throw InputError("a KITTI drive's fixes come from --gnss oxts");
  if (IsKittiDrive(source) || IsUzhFolder(source)) {
    RefuseFlags(arguments, {"--imu", "--gyro", "--accel", "--frames"}, "a KITTI or UZH-FPV folder");
    PrintNotes(IsKittiDrive(source) ? ImportKittiDrive(source, target, arguments.Has("--gnss"))
                                    : ImportUzhFolder(source, target));
    return ExitCode::kDone;
  }
  const auto given = [&](const char* flag) { return arguments.Optional(flag).value_or(""); };
  if (const auto files = FindPhoneFiles(
          source, {"", given("--frames"), given("--imu"), given("--gyro"), given("--accel")}))
    return ImportVideo(*files, target);
  throw InputError(
      source.string() +
      (PathExists(source / "mav0")
           ? ": is a sequence already; run it as it is"
           : ": is neither a ROS bag, a KITTI drive (with oxts/), a "
             "UZH-FPV folder (with imu.txt) nor a video; an archive must be unpacked first"));
}

void PrintNextStep(const std::string& out) {
  const Sequence sequence = Sequence::Under(out);
  if (PathExists(sequence.ImuYaml())) {
    std::cout << fmt::format("Next: haltere run {} --out DIR\n", EscapeShell(out));
    return;
  }
  std::cout << fmt::format(
      "Next: haltere calibrate {0} --out CALIBRATION, unless you have one; then\n"
      "      haltere run {0} --out DIR --calib CALIBRATION/calibration.yaml\n",
      EscapeShell(out));
}

template <ExitCode (*kImport)(const Arguments&, const NewFolder&)>
ExitCode ImportWhole(const Arguments& arguments) {
  for (const std::string& source : arguments.operands()) {
    if (!PathExists(source)) throw InputError(source + ": no such file or folder");
  }
  if (arguments.Has("--imu")) RefuseFlags(arguments, {"--gyro", "--accel"}, "an import with --imu");
  const NewFolder out(arguments.Required("--out"));
  const ExitCode code = kImport(arguments, out);
  if (code != ExitCode::kDone) return code;
  for (const std::string& warning : CheckImport(Sequence::Under(out.draft()), arguments.Operand(0)))
    std::cerr << "warning: " << warning << '\n';
  out.Publish();
  PrintNextStep(arguments.Required("--out"));
  return code;
}

}  // namespace

Command ImportCommand() {
  return {
      .name = "import",
      .purpose = "Convert a ROS bag, a KITTI or UZH-FPV folder, or a phone's video to a sequence.",
      .syntax = {.usage = "haltere import SOURCE... --out DIR [--cam0 TOPIC] [--cam1 TOPIC] [--imu "
                          "TOPIC|FILE] ...",
                 .operands = {"SOURCE"},
                 .flags = Joined(kImageFlags, {"--out", "--imu", "--gyro", "--accel", "--reference",
                                               "--frames", "--wheels", "--gnss"}),
                 .repeats_last_operand = true},
      .help = kImportHelp,
      .run = ImportWhole<ImportAnyKind>};
}

Command ImportBagCommand() {
  Command command = ImportCommand();
  command.name = "import-bag";
  command.purpose = "Convert a ROS bag to a sequence, as import does.";
  command.syntax.usage =
      "haltere import-bag BAG... --out DIR [--cam0 TOPIC] [--cam1 TOPIC] [--imu TOPIC] ...";
  command.help =
      "It takes the flags of 'haltere import'.\n\nExample: haltere import-bag flight.bag --out "
      "flight\n";
  command.run = ImportWhole<ImportBags>;
  return command;
}

}  // namespace haltere
