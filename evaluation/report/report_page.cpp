#include "haltere/evaluation/report/report_page.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "haltere/datasets/results/observation_table.h"
#include "haltere/evaluation/tables/escaping.h"

namespace haltere {
namespace {

using Json = nlohmann::json;

constexpr const char* kPageHtml =
#include "page_html.inc"
    ;
constexpr const char* kPageStyle =
#include "page_style.inc"
    ;
constexpr const char* kPageScript =
#include "haltere/core/camera_list.h"

#include "page_script.inc"
    ;

/// Fewer digits make a smaller page.
double RoundedTo(double value, double steps_per_unit) {
  return std::round(value * steps_per_unit) / steps_per_unit;
}

Json ToJson(const Series& series) {
  Json columns;
  std::size_t index = 0;
  const auto add_column = [&](const std::string& name) {
    Json& column = columns[name] = Json::array();
    for (const Series::Row& row : series.rows.items()) column.push_back(RoundedTo(row[index], 1e6));
    ++index;
  };
  for (const std::string& name : series.names) {
    if (name.ends_with('_')) {
      for (const char axis : {'x', 'y', 'z'}) add_column(name + axis);
    } else {
      add_column(name);
    }
  }
  return columns;
}

Json ToJson(const std::vector<MapPoint>& map) {
  Json json;
  for (const MapPoint& point : map) {
    json["x"].push_back(RoundedTo(point.p_world.x(), 1e3));
    json["y"].push_back(RoundedTo(point.p_world.y(), 1e3));
    json["z"].push_back(RoundedTo(point.p_world.z(), 1e3));
    json["rgb"].push_back(point.rgb[0] << 16 | point.rgb[1] << 8 | point.rgb[2]);
  }
  return json;
}

Json ToJson(const ReportScene& scene) {
  Json json = {{"name", scene.name},
               {"map", ToJson(scene.map)},
               {"loops", scene.loops_s},
               {"trajectories", Json::array()}};
  for (const TrajectoryPlot& plot : scene.trajectories) {
    json["trajectories"].push_back({{"name", plot.name},
                                    {"path", ToJson(plot.path)},
                                    {"errors", ToJson(plot.errors)},
                                    {"has_covariance", plot.has_covariance},
                                    {"rotation_undetermined", plot.rotation_undetermined}});
  }
  return json;
}

Json ToJson(const Snapshot& snapshot, const CameraModel& camera) {
  Json json = {{"t", snapshot.t_s},
               {"width", camera.width()},
               {"height", camera.height()},
               {"trails", Json::array()}};
  if (!snapshot.thumbnail.grey.empty()) json["png"] = Base64Png(snapshot.thumbnail);
  for (const std::vector<Vec2>& trail : snapshot.trails) {
    Json& pixels = json["trails"].emplace_back();
    for (const Vec2& pixel : trail) {
      pixels.push_back({RoundedTo(pixel.x(), 10), RoundedTo(pixel.y(), 10)});
    }
  }
  return json;
}

Json ToJson(const std::vector<CalibrationSample>& samples) {
  Json values = Json::array();
  for (const auto& [t_s, sample] : samples) {
    for (std::size_t i = 0; i < sample.size(); ++i) {
      Json& plot = values[i];
      plot["name"] = sample[i].name;
      plot["unit"] = sample[i].unit;
      plot["given"] = RoundedTo(sample[i].given, 1e7);
      // A reset fixes a value again, which must not fold its plot away.
      plot["is_free"] = sample[i].is_free || plot.value("is_free", false);
      plot["t"].push_back(RoundedTo(t_s, 1e3));
      plot["y"].push_back(RoundedTo(sample[i].value, 1e7));
      plot["bound"].push_back(RoundedTo(3 * sample[i].sigma, 1e7));
    }
  }
  return values;
}

Json ToJson(const ResidualField& field) {
  Json cells = Json::array();
  for (const ResidualField::Cell& cell : field.cells) {
    cells.push_back({RoundedTo(cell.pixel.x(), 10), RoundedTo(cell.pixel.y(), 10),
                     RoundedTo(cell.mean_px.x(), 1e3), RoundedTo(cell.mean_px.y(), 1e3),
                     RoundedTo(cell.rms_px, 1e3)});
  }
  return {{"width", field.width}, {"height", field.height}, {"cells", cells}};
}

Json ToJson(const PeakFrame& frame, const std::vector<CameraCalibration>& cameras) {
  Json json = ToJson(frame.snapshot, cameras[frame.camera].model);
  json.update({{"why", frame.why},
               {"camera", NumberOf(cameras, frame.camera)},
               {"records", Json::array()}});
  for (const auto& [index, feature, verdict, reason, residual_px] : frame.records) {
    Json& record = json["records"].emplace_back(
        Json{{"id", std::to_string(feature.id)},
             {"verdict", verdict},
             {"reason", kVerdictReasonNames.at(static_cast<int>(reason))}});
    if (residual_px) record["residual"] = {residual_px->x(), residual_px->y()};
  }
  return json;
}

Json ObservationsToJson(const RunHistory& history, const std::vector<PeakFrame>& frames) {
  Json json = {{"counts", ToJson(history.observations()->counts())},
               {"grid", {ResidualGrid::kColumns, ResidualGrid::kRows}},
               {"peaks", Json::array()}};
  for (std::size_t i = 0; i < kVerdictNames.size(); ++i) {
    json["verdicts"].push_back(
        {{"name", kVerdictNames.at(i)}, {"colour", fmt::format("#{:06x}", kVerdictColours.at(i))}});
  }
  for (const auto& [inlier_residuals, rejections] : history.observations()->grids()) {
    json["residuals"].push_back(ToJson(inlier_residuals.Field()));
    json["rejections"].push_back(ToJson(rejections.Field()));
  }
  for (const PeakFrame& frame : frames) json["peaks"].push_back(ToJson(frame, history.cameras()));
  return json;
}

Json ToJson(const RunHistory& history) {
  Json json = {{"cameras", NumbersOf(history.cameras())},
               {"states", ToJson(history.states())},
               {"frames", ToJson(history.frames())},
               {"health", ToJson(history.health())},
               {"timeline", history.timeline()},
               {"waits", Json::array()},
               {"snapshots", Json::array()}};
  json["calibration"] = ToJson(history.calibration());
  for (const Wait& wait : history.waits()) json["waits"].push_back({wait.from_s, wait.to_s});
  for (const Snapshot& snapshot : history.snapshots()) {
    json["snapshots"].push_back(ToJson(snapshot, history.cameras()[snapshot.camera].model));
    json["snapshots"].back()["camera"] = NumberOf(history.cameras(), snapshot.camera);
  }
  return json;
}

/// Without any '<', no name can end the script element that holds the data.
std::string PlotData(const Report& report) {
  Json json = Json::object();
  for (const ReportScene& scene : report.scenes) json["scenes"].push_back(ToJson(scene));
  for (const ResidualField& field : report.residuals) json["residuals"].push_back(ToJson(field));
  if (report.history != nullptr) json["run"] = ToJson(*report.history);
  if (report.history != nullptr && report.history->observations())
    json["run"]["observations"] = ObservationsToJson(*report.history, report.peak_frames);
  return Replaced(json.dump(-1, ' ', false, Json::error_handler_t::replace), {{'<', "\\u003c"}});
}

}  // namespace

std::string FormatPage(const Report& report) {
  std::string tables;
  for (const Table& table : report.tables) tables += FormatHtml(table);
  return fmt::format(fmt::runtime(kPageHtml), fmt::arg("title", EscapeHtml(report.title)),
                     fmt::arg("style", kPageStyle), fmt::arg("tables", tables + report.sections),
                     fmt::arg("plots", PlotData(report)), fmt::arg("script", kPageScript));
}

}  // namespace haltere
