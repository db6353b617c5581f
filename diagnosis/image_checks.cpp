#include <fmt/format.h>

#include "haltere/core/quantile.h"
#include "haltere/diagnosis/checks.h"

namespace haltere {
namespace {

constexpr double kFewestFeatures = 10;
constexpr double kFewFeatures = 25;

// The median count of features that last from one frame to the next.
double LastingFeatures(const std::vector<TrackedFrame>& frames) {
  std::vector<double> counts;
  for (std::size_t i = 1; i < frames.size(); ++i) {
    counts.push_back(0);
    for (const Feature& feature : frames[i].features[0]) {
      if (FindFeature(frames[i - 1].features[0], feature.id) != nullptr) ++counts.back();
    }
  }
  return Median(counts);
}

std::string CureForFewFeatures(const CameraStretch& stretch) {
  if (stretch.images == 0)
    return "check the files, and that a track keeps its id from frame to frame";
  if (stretch.mean_grey < 20) {
    return "the images are nearly black: check the exposure, and that 16-bit files use their "
           "upper bits";
  }
  if (stretch.mean_grey > 235) return "the images are nearly white: check the exposure";
  return "check the focus, the mask and the order of the images";
}

}  // namespace

bool CheckImages(const CameraStretch& stretch, int number, Findings& findings) {
  if (stretch.frames.size() == 1) {
    findings.push_back(
        {Severity::kUnknown, fmt::format("cam{} has too few frames to check", number)});
    return false;
  }
  const double features = LastingFeatures(stretch.frames);
  std::string evidence = fmt::format("typically {} last from frame to frame", features);
  if (stretch.images > 0) evidence += fmt::format(", at a mean grey of {:.0f}", stretch.mean_grey);
  if (features < kFewestFeatures) {
    findings.push_back({Severity::kBlind, fmt::format("cam{} has no features to track", number),
                        evidence, CureForFewFeatures(stretch)});
    return false;
  }
  findings.push_back(
      features < kFewFeatures
          ? Finding{Severity::kWarning, fmt::format("cam{} has few features", number), evidence,
                    CureForFewFeatures(stretch)}
          : Finding{Severity::kPassed, fmt::format("cam{} has features", number), evidence});
  if (stretch.repeated_images > stretch.images / 10) {
    findings.push_back({Severity::kWarning, fmt::format("cam{} repeats images", number),
                        fmt::format("{} of {} are copies of the one before",
                                    stretch.repeated_images, stretch.images),
                        "unless they are rendered, remove the copies: their stamps are wrong"});
  }
  return true;
}

void CheckDepth(const CameraStretch& stretch, int number, Findings& findings) {
  constexpr double kLeastShare = 0.05;
  // No depth camera reaches so far or focuses so near; the values are then in another unit.
  constexpr double kNearestM = 0.05;
  constexpr double kFarthestM = 150;
  const double share = static_cast<double>(stretch.depths_m.size()) / std::max(1, stretch.features);
  const double median_m = Median(stretch.depths_m);
  const std::string evidence =
      fmt::format("{:.0f}% of the features have one, of typically {:.3g} m", 100 * share, median_m);
  if (share < kLeastShare) {
    findings.push_back(
        {Severity::kWarning, fmt::format("cam{} has hardly any depths", number), evidence,
         "check the sensor's range, its registration to the images, and depth_sigma"});
  } else if (median_m < kNearestM || median_m > kFarthestM) {
    findings.push_back({Severity::kFault, fmt::format("cam{}'s depths are implausible", number),
                        evidence,
                        "give depth images in millimetres, and the tracks' depths in metres"});
  } else {
    findings.push_back({Severity::kPassed, fmt::format("cam{} has depths", number), evidence});
  }
}

}  // namespace haltere
