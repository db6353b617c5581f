#include "haltere/apps/cli/flags.h"

#include <gflags/gflags.h>
#include <glog/logging.h>

#include "haltere/datasets/text/output_file.h"

// Each command's Syntax lists those that it takes, and its help explains them.
DEFINE_string(out, "", "The folder for the results");
DEFINE_string(config, "", "A preset or a file of settings");
DEFINE_string(calib, "", "A calibration file; may be repeated");
DEFINE_string(lens, "", "The kind of lens to calibrate");
DEFINE_string(map, "", "A point cloud to localize in");
DEFINE_string(screening, "",
              "The run whose screening to replay, or whether a comparison shares one");
DEFINE_string(align, "se3", "What is fitted before the ATE");
DEFINE_string(distances_m, "", "The lengths over which the relative error is measured");
DEFINE_bool(strict, false, "Fail if a stretch of the run is known to be bad");
DEFINE_bool(json, false, "Print JSON");
DEFINE_string(max_gap_s, "", "The longest gap of a reference to interpolate across");
DEFINE_string(reference_sigma_m, "", "The noise of a reference's positions");
DEFINE_string(estimate_order, "", "The order of the estimate's quaternions");
DEFINE_string(reference_order, "", "The order of the reference's quaternions");
DEFINE_string(with, "", "Another system's trajectory; may be repeated");
DEFINE_string(data, "", "The folder of a sweep's recordings");
DEFINE_int64(processes, 0, "Jobs at a time");
DEFINE_string(emit, "", "The scheduler to print a sweep's jobs for");
DEFINE_int64(job, 0, "The one job to run");
DEFINE_bool(collect, false, "Write a sweep's tables from what is there");
DEFINE_string(cam0, "", "The first camera's topic");
DEFINE_string(cam1, "", "The second camera's topic");
DEFINE_string(cam2, "", "A further camera's topic");
DEFINE_string(cam3, "", "A further camera's topic");
DEFINE_string(cam4, "", "A further camera's topic");
DEFINE_string(cam5, "", "A further camera's topic");
DEFINE_string(cam6, "", "A further camera's topic");
DEFINE_string(cam7, "", "A further camera's topic");
DEFINE_string(depth, "", "The topic of the first camera's depth images");
DEFINE_string(imu, "", "The IMU's topic or table");
DEFINE_string(gyro, "", "The gyro's topic or table");
DEFINE_string(accel, "", "The accelerometer's topic or table");
DEFINE_string(reference, "", "The topic of the reference's poses");
DEFINE_string(wheels, "", "The wheels' topic");
DEFINE_string(gnss, "", "The topic of the GNSS fixes");
DEFINE_string(frames, "", "The table of a video's frame times");
DEFINE_string(format, "", "The program to export for");
DEFINE_bool(undistort, false, "Export pinhole images");
DEFINE_string(sequence, "", "Where a result's recording is now");
DEFINE_string(save, "", "The Rerun file to write");

namespace haltere {
namespace {

const char* WithoutDashes(const std::string& name) { return name.c_str() + 2; }

}  // namespace

bool IsSwitch(const std::string& name) {
  return gflags::GetCommandLineFlagInfoOrDie(WithoutDashes(name)).type == "bool";
}

// gflags::ParseCommandLineFlags would end the process with its own message and exit code, and keep
// only the last value of a repeated flag.
std::optional<std::string> SetFlag(const std::string& name, const std::string& value) {
  if (gflags::SetCommandLineOption(WithoutDashes(name), value.c_str()).empty()) return std::nullopt;
  return gflags::GetCommandLineFlagInfoOrDie(WithoutDashes(name)).current_value;
}

void StartLogging() {
  FLAGS_logtostderr = FLAGS_log_dir.empty();
  if (!FLAGS_logtostderr) CreateFolders(FLAGS_log_dir);
  FLAGS_logbufsecs = 0;  // A sweep's jobs end without flushing.
  google::InitGoogleLogging("haltere");
}

}  // namespace haltere
