#include "haltere/simulator/simulation_writer.h"

#include <bit>

#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/core/track_lists.h"
#include "haltere/datasets/images/image_file.h"
#include "haltere/datasets/results/ply_writer.h"
#include "haltere/datasets/rig_files/calibration_writer.h"
#include "haltere/datasets/sequences/aid_files.h"
#include "haltere/datasets/tables/table_rows.h"
#include "haltere/simulator/earlier_simulation.h"
#include "haltere/simulator/simulation_size.h"

namespace haltere {
namespace {

void ClearEarlierSimulation(const std::filesystem::path& folder, bool writes_cloud) {
  for (const std::filesystem::path& part : PartsOfEarlierSimulation(folder, writes_cloud)) {
    std::error_code error;
    std::filesystem::remove_all(folder / part, error);
    if (error) throw InputError((folder / part).string() + ": cannot replace: " + error.message());
  }
}

void WriteSimulatedMotion(const Simulator& simulator, const Sequence& sequence) {
  OutputFile imu(sequence.ImuData());
  imu.Write(ImuHeader());
  for (const ImuSample& sample : simulator.imu()) imu.Write(ImuRow(sample));
  imu.Close();
  OutputFile truth(sequence.GroundTruth());
  truth.Write(GroundTruthHeader());
  for (const NavState& state : simulator.true_states()) truth.Write(GroundTruthRow(state));
  truth.Close();
}

void WriteSimulatedTracks(const Simulator& simulator, const Sequence& sequence) {
  const SimulatedTracks tracks = simulator.Tracks();
  for (int camera = 0; camera < simulator.world().CameraCount(); ++camera) {
    OutputFile file(sequence.Tracks(camera));
    const bool has_depth = simulator.calibration().cameras[camera].depth_sigma > 0;
    file.Write(TracksHeader(has_depth));
    for (const TrackedFrame& frame : tracks.frames) {
      if (HasView(frame, camera))
        file.Write(TracksRows(frame.t_ns, frame.features[camera], has_depth));
    }
    file.Close();
  }
}

void WriteSimulatedImages(const Simulator& simulator, const Sequence& sequence,
                          const std::function<void(int, int)>& on_frame) {
  std::vector<OutputFile> lists;
  for (int camera = 0; camera < simulator.world().CameraCount(); ++camera) {
    CreateFolders(sequence.CameraFolder(camera) / "data");
    lists.emplace_back(sequence.ImageList(camera)).Write("#timestamp [ns],filename\n");
  }
  std::optional<OutputFile> depth_list;
  if (simulator.options().depth.sigma > 0) {
    CreateFolders(sequence.DepthFolder(0) / "data");
    depth_list.emplace(sequence.DepthFolder(0) / "data.csv").Write("#timestamp [ns],filename\n");
  }
  int done = 0;
  for (const TimeNs t_ns : simulator.frame_times_ns()) {
    const Frame frame = simulator.Render(t_ns);
    const std::string name = fmt::format("{}.png", t_ns);
    for (int camera = 0; camera < std::ssize(lists); ++camera) {
      if (!frame.images[camera]) continue;
      WritePng(sequence.CameraFolder(camera) / "data" / name, *frame.images[camera]);
      lists[camera].Write(fmt::format("{},{}\n", t_ns, name));
    }
    if (depth_list && frame.images[0]) {
      WriteDepthPng(sequence.DepthFolder(0) / "data" / name, *frame.images[0]);
      depth_list->Write(fmt::format("{},{}\n", t_ns, name));
    }
    if (on_frame) on_frame(++done, static_cast<int>(simulator.frame_times_ns().size()));
  }
  for (OutputFile& list : lists) list.Close();
  if (depth_list) depth_list->Close();
}

void WriteUncolouredPly(const std::vector<MapPoint>& points, const std::filesystem::path& path) {
  OutputFile file(path);
  file.Write(
      fmt::format("ply\nformat binary_{}_endian 1.0\nelement vertex {}\n"
                  "property float x\nproperty float y\nproperty float z\nend_header\n",
                  std::endian::native == std::endian::little ? "little" : "big", points.size()));
  for (const MapPoint& point : points) {
    const auto bytes = std::bit_cast<std::array<char, 3 * sizeof(float)>>(
        std::array{point.p_world.x(), point.p_world.y(), point.p_world.z()});
    file.Write({bytes.data(), bytes.size()});
  }
  file.Close();
}

}  // namespace

void WriteSimulation(const Simulator& simulator, const SimulationOutputOptions& options,
                     const std::filesystem::path& folder,
                     const std::function<void(int, int)>& on_frame) {
  CheckSimulationSize(simulator.options(), options);
  const Sequence sequence = Sequence::Under(folder);
  const std::filesystem::path cloud_path = folder / kCloudName;
  const AidRecords aids{SimulateWheels(simulator, options.wheels),
                        SimulateGnss(simulator, options.gnss)};
  ClearEarlierSimulation(folder, options.cloud != SimulatedCloud::kNone);
  WriteKalibrFile(sequence.TrueCalibration(), simulator.true_calibration());
  WriteSensorFiles(sequence, simulator.calibration());
  WriteSimulatedMotion(simulator, sequence);
  WriteAids(sequence, aids);
  if (options.cloud == SimulatedCloud::kColoured) {
    PlyWriter cloud(cloud_path);
    cloud.Add(simulator.Cloud(options.cloud_spacing_m, options.cloud_faults));
    cloud.Close();
  } else if (options.cloud == SimulatedCloud::kUncoloured) {
    WriteUncolouredPly(simulator.Cloud(options.cloud_spacing_m, options.cloud_faults), cloud_path);
  }
  if (options.output == SimulatedCameraData::kImages) {
    WriteSimulatedImages(simulator, sequence, on_frame);
  } else {
    WriteSimulatedTracks(simulator, sequence);
  }
}

}  // namespace haltere
