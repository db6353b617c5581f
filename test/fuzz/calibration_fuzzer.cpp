#include "haltere/datasets/rig_files/calibration_reader.h"

#include "fuzz_input.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace haltere;
  const std::filesystem::path path = WriteFuzzInput("mav0/cam0/sensor.yaml", data, size);
  WriteFuzzInput("mav0/imu0/sensor.yaml", data, size);
  const auto use = [](const Calibration& calibration) {
    for (const CameraCalibration& camera : calibration.cameras) {
      RequireInvariant(std::abs(camera.T_imu_cam.rotation.norm() - 1) < 1e-6);
      if (const auto ray = camera.model.Unproject({10, 20})) camera.model.Project(*ray);
    }
  };
  AllowRefusal([&] { use(ReadCalibrationFiles({path})); });
  AllowRefusal([&] { use(ReadCalibration(Sequence::Under(FuzzFolder().path()), {0})); });
  return 0;
}
