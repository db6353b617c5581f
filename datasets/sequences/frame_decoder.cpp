#include "haltere/datasets/sequences/frame_decoder.h"

#include <fmt/format.h>

#include "haltere/core/camera_list.h"
#include "haltere/core/errors.h"

namespace haltere {

Frame FrameDecoder::Decode(const RecordedFrame& recorded, std::vector<std::string>& errors) const {
  Frame frame{recorded.t_ns};
  for (int camera = 0; camera < std::ssize(cameras_); ++camera) {
    const std::filesystem::path& path = recorded.image_paths[camera];
    const std::filesystem::path& depth_path = recorded.depth_paths[camera];
    std::shared_ptr<Image> image;
    ImagePtr depth;
    try {
      if (!path.empty())
        frame.images[camera] = image =
            images_.Read(path, levels_.At(NumberOf(cameras_, camera), recorded.t_ns));
      if (image && !depth_path.empty()) depth = images_.ReadDepth(depth_path);
    } catch (const InputError& error) {
      errors.emplace_back(error.what());
    }
    if (image) CheckSize(path, *image, camera);
    if (!depth) continue;
    CheckSize(depth_path, *depth, camera);
    if (depth->depth_mm.empty())
      throw InputError(depth_path.string() +
                       ": a depth image must be grey and of 16 bits, in millimetres");
    image->depth_mm = depth->depth_mm;
  }
  return frame;
}

void FrameDecoder::CheckSize(const std::filesystem::path& path, const Image& image,
                             int camera) const {
  const CameraModel& model = cameras_[camera].model;
  if (image.width == model.width() && image.height == model.height()) return;
  throw InputError(fmt::format(
      "{}: the image is {}x{}, but the calibration of {} says resolution: [{}, {}]", path.string(),
      image.width, image.height, CameraName(cameras_, camera), model.width(), model.height()));
}

void UnreadableImages::Add(const std::vector<std::string>& errors) {
  if (count == 0 && !errors.empty()) first_error = errors.front();
  count += errors.size();
}

std::optional<std::string> UnreadableImages::Warning() const {
  if (count == 0) return std::nullopt;
  return fmt::format("unreadable images were skipped: {}; the first is {}", count, first_error);
}

}  // namespace haltere
