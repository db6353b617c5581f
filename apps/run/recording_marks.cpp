#include "haltere/apps/run/recording_marks.h"

#include <nlohmann/json.hpp>

#include "haltere/apps/output/checksum.h"

namespace haltere {
namespace {

// As floats, so that another build's rounding of a unit's conversion does not count.
template <typename Vector>
void AddAsFloats(const Vector& vector, Checksum& sum) {
  const std::vector<float> values(vector.begin(), vector.end());
  sum.Add<float>(values);
}

bool HasFirstCamera(const FrameWork& work) {
  if (work.step.frame.image_paths[0].empty()) return work.tracks && work.step.frame.cameras[0];
  return work.decoded.images[0] != nullptr;
}

}  // namespace

RecordingMarks::RecordingMarks(const nlohmann::ordered_json& json)
    : are_of_images_(json.at("frames") == "images") {
  for (const nlohmann::ordered_json& mark : json.at("marks"))
    marks_.push_back({mark.at("frame_ns"), mark.at("frame"), mark.at("imu_ns"), mark.at("imu")});
}

nlohmann::ordered_json RecordingMarks::ToJson() const {
  nlohmann::ordered_json marks = nlohmann::ordered_json::array();
  for (const auto& [frame_ns, frame, imu_ns, imu] : marks_)
    marks.push_back({{"frame_ns", frame_ns}, {"frame", frame}, {"imu_ns", imu_ns}, {"imu", imu}});
  return {{"frames", are_of_images_ ? "images" : "tracks"}, {"marks", marks}};
}

void RecordingMarks::Add(const FrameWork& work) {
  constexpr std::size_t kMostMarks = 16;
  if (work.step.imu.empty() || !HasFirstCamera(work) || frames_++ % stride_ != 0) return;
  // The run's length is not known, so every other mark goes whenever they are too many.
  if (marks_.size() == kMostMarks) {
    for (std::size_t i = 1; i < kMostMarks / 2; ++i) marks_[i] = marks_[2 * i];
    marks_.resize(kMostMarks / 2);
    stride_ *= 2;
  }
  are_of_images_ = work.decoded.images[0] != nullptr;
  const ImuSample& sample = work.step.imu.back();
  marks_.push_back(
      {work.step.frame.t_ns, FrameChecksum(work).value(), sample.t_ns, ImuChecksum(sample)});
}

std::optional<std::string> FrameChecksum(const FrameWork& work) {
  if (!HasFirstCamera(work)) return std::nullopt;
  Checksum sum;
  if (const ImagePtr& image = work.decoded.images[0]) {
    constexpr int kRowStep = 8;  // Another recording differs in all rows.
    const std::size_t width = image->width;
    for (int y = 0; y < image->height; y += kRowStep)
      sum.Add<std::uint8_t>(std::span(image->grey).subspan(y * width, width));
    return sum.Text();
  }
  for (const Feature& feature : work.tracks->features[0]) AddAsFloats(feature.pixel, sum);
  return sum.Text();
}

std::string ImuChecksum(const ImuSample& sample) {
  Checksum sum;
  AddAsFloats(sample.gyro, sum);
  AddAsFloats(sample.accel, sum);
  return sum.Text();
}

}  // namespace haltere
