#pragma once

#include <string>
#include <vector>

#include "haltere/core/residual_field.h"
#include "haltere/evaluation/report/peak_frame.h"
#include "haltere/evaluation/report/run_history.h"
#include "haltere/evaluation/report/trajectory_plot.h"
#include "haltere/evaluation/tables/table.h"

namespace haltere {

/// Trajectories of one sequence, drawn over each other.
struct ReportScene {
  std::string name;
  std::vector<TrajectoryPlot> trajectories;
  std::vector<MapPoint> map;  ///< In the same world.
  /// The times of both ends of each kept loop within the first trajectory.
  std::vector<std::array<double, 2>> loops_s;
};

struct Report {
  std::string title;
  std::vector<Table> tables;
  std::vector<ReportScene> scenes;
  const RunHistory* history = nullptr;   ///< For the report of a single run.
  std::vector<ResidualField> residuals;  ///< Per camera, for that of a calibration.
  std::string sections;                  ///< HTML that follows the tables.
  std::vector<PeakFrame> peak_frames;    ///< Where the history has observations.
};

/// One HTML page that needs no other file. The scripts in page/ draw its plots.
std::string FormatPage(const Report& report);

}  // namespace haltere
