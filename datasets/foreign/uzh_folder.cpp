#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/foreign/importers.h"
#include "haltere/datasets/foreign/sequence_parts.h"
#include "haltere/datasets/results/trajectory_reader.h"
#include "haltere/datasets/sequences/camera_stream.h"
#include "haltere/datasets/sequences/imu_reader.h"
#include "haltere/datasets/tables/table_rows.h"
#include "haltere/datasets/text/input_file.h"
#include "haltere/datasets/text/output_file.h"

namespace haltere {
namespace {

void ImportUzhCamera(const std::filesystem::path& list, const Sequence& target, int camera,
                     Notes& notes) {
  const std::unique_ptr<CameraStream> stream = OpenImages(list, list.parent_path());
  std::map<TimeNs, std::filesystem::path> images;
  while (const std::optional<CameraRecord> record = stream->Next())
    images[record->t_ns] = record->image;
  notes.push_back(AdoptImages(images, target, camera));
  if (const auto warning = stream->Warning()) notes.push_back("warning: " + *warning);
}

std::string ImportUzhTruth(const std::filesystem::path& file, const Sequence& target) {
  TrajectoryReader reader(file);
  std::string text = "# timestamp tx ty tz qx qy qz qw\n";
  int count = 0;
  for (; const std::optional<TrajectoryRow> row = reader.Next(); ++count)
    text += TumRow({row->t_ns, row->T_world_imu});
  if (count > 0) WriteWholeFile(target.ReferenceTum(), text);
  return fmt::format("reference  {} poses", count);
}

}  // namespace

bool IsUzhFolder(const std::filesystem::path& folder) {
  return PathExists(folder / "imu.txt") &&
         (PathExists(folder / "left_images.txt") || PathExists(folder / "images.txt"));
}

Notes ImportUzhFolder(const std::filesystem::path& folder, const Sequence& target) {
  Notes notes;
  const bool has_sides = PathExists(folder / "left_images.txt");
  ImportUzhCamera(folder / (has_sides ? "left_images.txt" : "images.txt"), target, 0, notes);
  if (has_sides && PathExists(folder / "right_images.txt"))
    ImportUzhCamera(folder / "right_images.txt", target, 1, notes);
  ImuReader reader(folder / "imu.txt");
  std::vector<ImuSample> samples;
  while (reader.next()) samples.push_back(reader.Take());
  notes.push_back(WriteImuTable(samples, target));
  if (const auto warning = reader.Warning()) notes.push_back("warning: " + *warning);
  if (PathExists(folder / "groundtruth.txt"))
    notes.push_back(ImportUzhTruth(folder / "groundtruth.txt", target));
  return notes;
}

}  // namespace haltere
