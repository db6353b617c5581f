#include "haltere/config/effective_settings.h"

#include <algorithm>

#include <fmt/format.h>

namespace haltere {
namespace {

// A switch that cannot act without another.
struct Dependence {
  bool& field;
  std::string_view key;
  bool is_ruled_out;
  std::string_view cause;
};

std::vector<Dependence> DependencesIn(OdometryOptions& options) {
  const bool is_window = options.backend == BackendKind::kWindow;
  return {{options.sensors.imu_check, "sensors.imu_check",
           is_window && !options.window.imu_fault_check, "window.imu_fault_check=false"},
          {options.calibrate.clock_drift, "calibrate.clock_drift", !options.calibrate.time_offset,
           "calibrate.time_offset=false"},
          {options.calibrate.baseline, "calibrate.baseline", !options.calibrate.extrinsics,
           "calibrate.extrinsics=false"},
          {options.initializer.static_start, "initializer.static_start",
           !options.initializer.extrinsic_rotation_known,
           "initializer.extrinsic_rotation_known=false"}};
}

// Settings whose keys begin with one of `prefixes` do nothing, if the rule applies.
struct IdleRule {
  std::vector<std::string_view> prefixes;
  bool applies;
  std::string_view cause;
};

// The first rule that applies gives the cause, so the general ones come first.
std::vector<IdleRule> IdleRules(const Settings& settings, const RunInputs& inputs) {
  const auto& [backend, cameras, smooth, loop_closure, loop_keyframes, depth, second_opinion,
               tracker, initializer, noise, sensors, calibrate, window, filter, map, smoother] =
      settings.odometry;
  const bool is_window = backend == BackendKind::kWindow;
  const bool is_mono = inputs.cameras == 1;
  const bool estimates_any = calibrate.extrinsics || calibrate.time_offset || calibrate.lens ||
                             calibrate.readout || calibrate.imu;
  const bool uses_patches = window.visual_factors != VisualFactors::kReprojection;
  return {
      {{"window."}, !is_window, "the back end is the filter"},
      {{"filter.", "map."}, is_window, "the back end is the window"},
      {{"wheels"}, !inputs.has_wheel_folder, "the sequence has no wheel0/"},
      {{"gnss"}, !inputs.has_gnss_folder, "the sequence has no gnss0/"},
      {{"depth"}, !inputs.has_depth, "the cameras in use measure no depth"},
      {{"vehicle"}, inputs.has_wheel_folder && settings.wheels, "the wheels say so already"},
      {{"sensors.expect_autofocus"}, !sensors.zoom, "sensors.zoom is false"},
      {{"smoother."}, !smooth, "smooth is false"},
      {{"loop_keyframes"}, !loop_closure && !inputs.has_places, "loop_closure is false"},
      {{"loop_keyframes"}, is_window && !window.prior, "window.prior is false"},
      {{"second_opinion"},
       loop_closure || inputs.has_places || inputs.has_cloud || map.own_landmarks,
       "the run uses a map"},
      {{"tracker.", "image_bits", "loop_closure", "loop_keyframes", "smoother.match_revisits",
        "window.direct_points_when_scarce", "map.photometric_update", "map.colour",
        "map.track_radius_px", "map.image_sigma_grey"},
       !inputs.has_images,
       "the sequence holds tracks, and no images"},
      {{"sensors.track_check", "sensors.fixed_features", "sensors.repeated_images",
        "sensors.rest_check", "sensors.gyro_jumps"},
       inputs.replays_screening,
       "the screening is replayed"},
      {{"map."},
       !inputs.has_cloud && !map.own_landmarks,
       "the run has no cloud, and map.own_landmarks is false"},
      {{"map.cloud_kind", "map.shared_sigma_m", "map.photometric_update", "map.track_radius_px"},
       !inputs.has_cloud,
       "the run has no cloud"},
      {{"map.track_radius_px"}, !map.photometric_update, "map.photometric_update is false"},
      {{"calibrate.baseline"}, is_mono, "the run has one camera"},
      {{"calibrate.rotation_sigma_deg", "calibrate.translation_sigma_m"},
       !calibrate.extrinsics,
       "calibrate.extrinsics is false"},
      {{"calibrate.time_offset_sigma_s"}, !calibrate.time_offset, "calibrate.time_offset is false"},
      {{"calibrate.intrinsics_sigma_px"}, !calibrate.intrinsics, "calibrate.intrinsics is false"},
      {{"calibrate.gating"}, !estimates_any, "all that it tests is switched off"},
      {{"window.scale_invariant_prior"}, !is_mono, "the run has more than one camera"},
      {{"window.scale_invariant_prior"}, depth && inputs.has_depth, "the camera measures depth"},
      {{"window.scale_invariant_prior"}, !window.prior, "window.prior is false"},
      {{"window.direct_points_when_scarce"},
       uses_patches,
       "window.visual_factors always adds direct points"},
      {{"window.photometric_sigma_grey"}, !uses_patches, "window.visual_factors is reprojection"},
      {{"filter.track_drift_px", "filter.robust_loss"},
       filter.landmarks == 0,
       "filter.landmarks is 0"},
      {{"smoother.match_revisits"},
       smoother.long_range_keyframes < 2,
       "there are no long-range keyframes"}};
}

}  // namespace

Settings EffectiveSettings(Settings settings) {
  for (const Dependence& dependence : DependencesIn(settings.odometry)) {
    if (dependence.is_ruled_out) dependence.field = false;
  }
  return settings;
}

std::vector<std::string> NotesOnSettings(const Settings& settings, const RunInputs& inputs) {
  Settings given = settings;
  std::vector<std::string> notes;
  for (const auto& [field, key, is_ruled_out, cause] : DependencesIn(given.odometry)) {
    if (field && is_ruled_out)
      notes.push_back(fmt::format("{} is off in this run, since {}", key, cause));
  }
  Settings defaults;
  OptionTable default_table;
  defaults.Declare(default_table);
  OptionTable table;
  given.Declare(table);
  const std::vector<IdleRule> rules = IdleRules(given, inputs);
  for (const Option& option : table.options()) {
    if (option.get() == default_table.Find(option.key).get()) continue;
    const auto rule = std::ranges::find_if(rules, [&](const IdleRule& it) {
      return it.applies && std::ranges::any_of(it.prefixes, [&](std::string_view prefix) {
               return option.key.starts_with(prefix);
             });
    });
    if (rule != rules.end())
      notes.push_back(fmt::format("{}={} does nothing in this run, since {}", option.key,
                                  option.get(), rule->cause));
  }
  return notes;
}

}  // namespace haltere
