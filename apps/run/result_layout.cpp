#include "haltere/apps/run/result_layout.h"

#include <fstream>

#include "haltere/apps/run/screening_file.h"
#include "haltere/datasets/results/observation_table.h"
#include "haltere/datasets/sequences/tracks_writer.h"

namespace haltere {

ResultLayout RunLayout() {
  Paths files = TracksOfRun();
  files.insert(files.end(), {"trajectory.tum",
                             "trajectory_continuous.tum",
                             "trajectory_smoothed.tum",
                             "trajectory_earth.csv",
                             "trajectory_earth_smoothed.csv",
                             "states.csv",
                             "states_smoothed.csv",
                             "velocity_bias_covariance.csv",
                             "health.csv",
                             "loops.csv",
                             "calibration_history.csv",
                             kObservationsName,
                             "map.ply",
                             "places.bin",
                             kScreeningName,
                             "report.html",
                             "calibration_smoothed.yaml",
                             "camchain.yaml",
                             "calibration.yaml",
                             "config.yaml"});
  return {"summary.json", files};
}

Paths TracksOfRun() { return TracksWriter::FilesUnder("tracks"); }

bool HoldsTracksOfRun(const std::filesystem::path& folder) {
  const std::optional<StoredStatus> stored = ReadStoredStatus(folder / "summary.json");
  const Sequence tracks = Sequence::Under(folder / "tracks");
  if (!stored || IsTaken(tracks.ImageList(0)) || IsTaken(tracks.CameraFolder(0) / "data"))
    return false;
  if (stored->holds_tracks) return *stored->holds_tracks;
  // Up to release 1.1.0, only the settings told.
  std::ifstream config(folder / "config.yaml");
  for (std::string line; std::getline(config, line);) {
    if (line.starts_with("write_tracks: true")) return true;
  }
  return false;
}

}  // namespace haltere
