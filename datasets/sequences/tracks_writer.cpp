#include "haltere/datasets/sequences/tracks_writer.h"

#include "haltere/core/camera_list.h"
#include "haltere/core/errors.h"
#include "haltere/core/track_lists.h"
#include "haltere/datasets/rig_files/calibration_writer.h"
#include "haltere/datasets/rig_files/reference_frame.h"
#include "haltere/datasets/sequences/aid_files.h"
#include "haltere/datasets/tables/table_rows.h"
#include "haltere/datasets/text/input_file.h"

namespace haltere {
namespace {

/// Clears what an earlier run's tracks would add to this one's, and nothing else.
Sequence PrepareTarget(const std::filesystem::path& folder, const Sequence& source) {
  TracksWriter::CheckTarget(folder, source);
  Sequence target = Sequence::Under(folder);
  CreateFolders(target.mav0());
  for (const std::filesystem::path& stale : TracksWriter::FilesUnder(folder)) RemoveFile(stale);
  for (int camera = 0; camera < kMaxCameras; ++camera) RemoveFile(target.CameraFolder(camera));
  for (const std::filesystem::path& empty :
       {target.mav0() / kWheelFolder, target.mav0() / kGnssFolder})
    RemoveFile(empty);
  return target;
}

void CopyBytes(const std::filesystem::path& from, const std::filesystem::path& to) {
  InputFile input = OpenInputFile(from);
  OutputFile output(to);
  std::vector<char> block(1 << 16);
  while (input.read(block.data(), std::ssize(block)).gcount() > 0) {
    output.Write({block.data(), static_cast<std::size_t>(input.gcount())});
  }
  output.Close();
}

}  // namespace

TracksWriter::TracksWriter(const std::filesystem::path& folder, const Sequence& source,
                           const Calibration& calibration)
    : target_(PrepareTarget(folder, source)), imu_(target_.ImuData()) {
  WriteSensorFiles(target_, calibration);
  imu_.Write(ImuHeader());
  for (int camera = 0; camera < std::ssize(calibration.cameras); ++camera) {
    has_depth_.push_back(calibration.cameras[camera].depth_sigma > 0);
    tracks_.emplace_back(target_.Tracks(NumberOf(calibration.cameras, camera)))
        .Write(TracksHeader(has_depth_.back()));
  }
  for (const std::filesystem::path& file : AidFiles()) {
    if (!PathExists(source.mav0() / file)) continue;
    CreateFolders(target_.mav0() / file.parent_path());
    CopyBytes(source.mav0() / file, target_.mav0() / file);
  }
  if (source.IsSimulated()) CopyBytes(source.TrueCalibration(), target_.TrueCalibration());
  if (const std::optional<std::filesystem::path> reference = source.FindReference()) {
    CopyBytes(*reference,
              *reference == source.ReferenceTum() ? target_.ReferenceTum() : target_.GroundTruth());
    if (const std::optional<Pose> T_tracked_imu = ReadImuInTrackedFrame(*reference))
      WriteTrackedFrame(target_.GroundTruth(), *T_tracked_imu);
  }
}

void TracksWriter::CheckTarget(const std::filesystem::path& folder, const Sequence& source) {
  const Sequence target = Sequence::Under(folder);
  std::error_code ignored;
  const bool holds_other_data =
      PathExists(target.CameraFolder(0) / "data") || PathExists(target.ImageList(0));
  if (std::filesystem::equivalent(target.mav0(), source.mav0(), ignored) || holds_other_data) {
    throw InputError(target.mav0().string() +
                     ": writing tracks here would overwrite a recording; choose another --out");
  }
}

std::vector<std::filesystem::path> TracksWriter::FilesUnder(const std::filesystem::path& folder) {
  const Sequence target = Sequence::Under(folder);
  std::vector files = {target.ImuYaml(),      target.ImuData(),
                       target.GroundTruth(),  target.GroundTruth().replace_filename("sensor.yaml"),
                       target.ReferenceTum(), target.TrueCalibration()};
  for (int camera = 0; camera < kMaxCameras; ++camera) {
    files.insert(files.end(), {target.CameraYaml(camera), target.Tracks(camera),
                               target.CameraFolder(camera) / "mask.png"});
  }
  for (const std::filesystem::path& file : AidFiles()) files.push_back(target.mav0() / file);
  return files;
}

void TracksWriter::Add(const std::vector<ImuSample>& samples) {
  for (const ImuSample& sample : samples) imu_.Write(ImuRow(sample));
}

void TracksWriter::Add(const TrackedFrame& frame) {
  for (int camera = 0; camera < std::ssize(tracks_); ++camera) {
    if (HasView(frame, camera) || IsBlank(frame))
      tracks_[camera].Write(TracksRows(frame.t_ns, frame.features[camera], has_depth_[camera]));
  }
}

void TracksWriter::Close() {
  imu_.Close();
  for (OutputFile& file : tracks_) file.Close();
}

}  // namespace haltere
