#include "haltere/datasets/sequences/frame_decoder.h"

#include <fmt/format.h>

#include "haltere/core/errors.h"

namespace haltere {

Frame FrameDecoder::Decode(const RecordedFrame& recorded, std::vector<std::string>& errors) const {
  Frame frame{recorded.t_ns};
  for (std::size_t i = 0; i < cameras_.size(); ++i) {
    const std::filesystem::path& path = recorded.image_paths[i];
    if (path.empty()) continue;
    try {
      frame.images[i] = images_.Read(path);
    } catch (const InputError& error) {
      errors.emplace_back(error.what());
      continue;
    }
    const Image& image = *frame.images[i];
    const CameraModel& model = cameras_[i].model;
    if (image.width != model.width() || image.height != model.height()) {
      throw InputError(fmt::format(
          "{}: the image is {}x{}, but the calibration of cam{} says resolution: [{}, {}]",
          path.string(), image.width, image.height, i, model.width(), model.height()));
    }
  }
  return frame;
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
