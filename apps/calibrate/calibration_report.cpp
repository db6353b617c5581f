#include "haltere/apps/calibrate/calibration_report.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "haltere/datasets/format_version.h"
#include "haltere/evaluation/report/report_page.h"

namespace haltere {
namespace {

// Rotations are steps from the last pass's start, which mean nothing to a reader.
std::vector<CalibratedValue> ValuesToShow(const CalibrationOutcome& outcome) {
  std::vector<CalibratedValue> values = outcome.values;
  for (CalibratedValue& value : values) {
    if (value.name.find(".turn_") != std::string::npos ||
        value.name.find(".across_") != std::string::npos)
      value.value = NAN;
  }
  return values;
}

std::string FormatValue(const CalibratedValue& value) {
  return std::isnan(value.value) ? "in the file" : fmt::format("{:.5g}", value.value);
}

std::string Headline(const CalibrationOutcome& outcome) {
  if (!outcome.calibration)
    return "The recording determines too little, and no calibration was written.";
  const ImuNoise& noise = outcome.calibration->imu_noise;
  return fmt::format(
      "Calibrated, with a tracking noise of {:.2f} px. The IMU's noise densities are {:.2g} rad/s "
      "and {:.2g} m/s^2 per root hertz; its random walks cannot be measured in motion.",
      outcome.pixel_sigma_px, noise.gyro_density, noise.accel_density);
}

}  // namespace

std::string FormatJson(const CalibrationOutcome& outcome) {
  using Json = nlohmann::ordered_json;
  Json json = {{"format_version", kFormatVersion},
               {"status", outcome.calibration ? "ok" : "undetermined"},
               {"pixel_sigma_px", outcome.pixel_sigma_px},
               {"values", Json::object()},
               {"undetermined", Json::array()},
               {"warnings", outcome.warnings}};
  for (const CalibratedValue& value : ValuesToShow(outcome)) {
    json["values"][value.name] = {{"value", value.value},
                                  {"sigma", value.sigma},
                                  {"unit", value.unit},
                                  {"estimated", value.is_free}};
  }
  for (const auto& [what, cure, is_fatal] : outcome.shortcomings) {
    json["undetermined"].push_back({{"what", what}, {"cure", cure}, {"essential", is_fatal}});
  }
  return json.dump(2, ' ', false, nlohmann::ordered_json::error_handler_t::replace) + "\n";
}

std::string FormatText(const CalibrationOutcome& outcome) {
  std::string text = Headline(outcome) + "\n";
  for (const CalibratedValue& value : ValuesToShow(outcome)) {
    if (!outcome.calibration || !value.is_free) continue;
    text += fmt::format("  {:<24}{:>12} +- {:.2g} {}\n", value.name, FormatValue(value),
                        value.sigma, value.unit);
  }
  for (const auto& [what, cure, is_fatal] : outcome.shortcomings) {
    if (!is_fatal) text += fmt::format("Note: {}; {}\n", what, cure);
  }
  return text;
}

std::string FormatCalibrationReport(const std::string& title, const CalibrationOutcome& outcome) {
  Table open{Headline(outcome), {"What the motion left undetermined", "What would cure it"}};
  for (const auto& [what, cure, is_fatal] : outcome.shortcomings) {
    open.rows.push_back({{what, is_fatal ? CellStyle::kFailure : CellStyle::kPlain}, {cure}});
  }
  if (open.rows.empty()) open.rows.push_back({{"nothing"}, {""}});
  Report report{
      .title = "Calibration of " + title, .tables = {open}, .residuals = outcome.residuals};

  Table values{
      "Each value with its standard deviation. One that is fixed has the given or nominal value, "
      "which the data do not contradict.",
      {"Name", "Value", "Sigma", "Unit", "State"}};
  for (const CalibratedValue& value : ValuesToShow(outcome)) {
    values.rows.push_back({{value.name},
                           {outcome.calibration ? FormatValue(value) : "unknown"},
                           {fmt::format("{:.2g}", value.sigma)},
                           {value.unit},
                           {value.is_free ? "estimated" : "fixed"}});
  }
  if (!values.rows.empty()) report.tables.push_back(values);
  Table warnings{"A run with this calibration warns", {"Warning"}};
  for (const std::string& warning : outcome.warnings) warnings.rows.push_back({{warning}});
  if (!warnings.rows.empty()) report.tables.push_back(warnings);
  return FormatPage(report);
}

}  // namespace haltere
