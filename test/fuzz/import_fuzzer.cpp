#include "haltere/datasets/foreign/capture_log.h"
#include "haltere/datasets/foreign/importers.h"
#include "haltere/datasets/foreign/kitti_files.h"

#include "fuzz_input.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace haltere;
  const std::filesystem::path path = WriteFuzzInput("calib_cam_to_cam.txt", data, size);
  WriteFuzzInput("calib_velo_to_cam.txt", data, size);
  WriteFuzzInput("calib_imu_to_velo.txt", data, size);
  AllowRefusal([&] { ReadKittiStamps(path); });
  AllowRefusal([&] { ReadOxtsRecord(path); });
  AllowRefusal([&] { RequireInvariant(!ReadCaptureLog(path).imu.empty()); });
  AllowRefusal([&] { ReadKittiCamera(path.parent_path(), 0, 4, 2); });
  AllowRefusal([&] { RequireInvariant(!ReadFrameTimes(path).empty()); });
  AllowRefusal(
      [&] { ImportPhoneImu({.gyro = path, .accel = path}, Sequence::Under(path.parent_path())); });
  return 0;
}
