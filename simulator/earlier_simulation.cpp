#include "haltere/simulator/earlier_simulation.h"

#include <fstream>

#include "haltere/core/errors.h"
#include "haltere/core/measurements.h"
#include "haltere/datasets/sequences/aid_files.h"
#include "haltere/datasets/sequences/sequence.h"
#include "haltere/datasets/text/input_file.h"

namespace haltere {
namespace {

// A scan of the user's may lie beside a simulation that has no cloud. Only the header tells.
bool HasSimulatedHeader(const std::filesystem::path& cloud) {
  constexpr std::size_t kHeadBytes = 128;
  std::string head(kHeadBytes, '\0');
  std::ifstream(cloud, std::ios::binary).read(head.data(), kHeadBytes);
  const auto has = [&](std::string_view text) { return head.find(text) != std::string::npos; };
  return has("_endian 1.0\ncomment Haltere map") ||
         (has("_endian 1.0\nelement vertex") &&
          has("\nproperty float x\nproperty float y\nproperty float z\nend_header\n"));
}

}  // namespace

std::vector<std::filesystem::path> PartsOfEarlierSimulation(const std::filesystem::path& folder,
                                                            bool writes_cloud) {
  const auto refuse = [](const std::filesystem::path& path) {
    if (PathExists(path))
      throw InputError(path.string() + ": exists and is not a simulation; choose another --out");
  };
  // The true calibration marks a folder as a simulation, which can be made again.
  if (!Sequence::Under(folder).IsSimulated()) {
    refuse(Sequence::Under(folder).mav0());
    refuse(folder / kCloudName);
    return {};
  }
  const Sequence within = Sequence::Under("");
  std::vector parts = {within.ImuData().parent_path(), within.GroundTruth().parent_path(),
                       within.DepthFolder(0), within.mav0() / kWheelFolder,
                       within.mav0() / kGnssFolder};
  for (int camera = 0; camera < kMaxCameras; ++camera) parts.push_back(within.CameraFolder(camera));
  if (HasSimulatedHeader(folder / kCloudName)) {
    parts.emplace_back(kCloudName);
  } else if (writes_cloud) {
    refuse(folder / kCloudName);
  }
  parts.push_back(within.TrueCalibration());
  return parts;
}

}  // namespace haltere
