#pragma once

#include <filesystem>

#include "haltere/apps/export/reconstruction.h"

namespace haltere {

// Both formats put the centre of the top left pixel at (0.5, 0.5).

/// Whether it is one of OpenCV's lenses, and any further coefficients are zero.
bool FitsOpenCvModel(const CameraModel& model, std::size_t most_coefficients);

bool ColmapHasLens(const CameraModel& model);
/// A text model in `folder`/sparse/0.
void WriteColmapModel(const Reconstruction& scene, const std::filesystem::path& folder);

bool NerfstudioHasLens(const CameraModel& model);
/// transforms.json and points.ply in `folder`.
void WriteNerfstudioScene(const Reconstruction& scene, const std::filesystem::path& folder);

}  // namespace haltere
