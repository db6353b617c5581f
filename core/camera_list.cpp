#include "haltere/core/camera_list.h"

#include <algorithm>

#include "haltere/core/measurements.h"

namespace haltere {
namespace {

// Empty unless the text is different numbers between commas.
std::vector<int> ListedNumbers(std::string_view text) {
  std::vector<int> numbers;
  bool expects_number = true;
  for (const char letter : text) {
    if (letter == ' ') continue;
    if (expects_number ? letter < '0' || letter >= '0' + kMaxCameras : letter != ',') return {};
    if (expects_number) numbers.push_back(letter - '0');
    expects_number = !expects_number;
  }
  std::ranges::sort(numbers);
  if (expects_number || std::ranges::adjacent_find(numbers) != numbers.end()) return {};
  return numbers;
}

}  // namespace

int NumberOf(const std::vector<CameraCalibration>& cameras, int camera) {
  return cameras[camera].number.value_or(camera);
}

std::vector<int> NumbersOf(const std::vector<CameraCalibration>& cameras) {
  std::vector<int> numbers(cameras.size());
  for (int camera = 0; camera < std::ssize(cameras); ++camera)
    numbers[camera] = NumberOf(cameras, camera);
  return numbers;
}

std::optional<int> CameraWithNumber(const std::vector<CameraCalibration>& cameras, int number) {
  for (int camera = 0; camera < std::ssize(cameras); ++camera) {
    if (NumberOf(cameras, camera) == number) return camera;
  }
  return std::nullopt;
}

std::string CameraName(const std::vector<CameraCalibration>& cameras, int camera) {
  return "cam" + std::to_string(NumberOf(cameras, camera));
}

double StampShiftS(const Calibration& calibration, int camera) {
  return calibration.cameras[camera].stamp_shift_s +
         (camera == 1 ? calibration.cam1_stamp_shift_s : 0);
}

void SetStampShiftS(Calibration& calibration, int camera, double shift_s) {
  calibration.cameras[camera].stamp_shift_s = camera == 1 ? 0 : shift_s;
  if (camera == 1) calibration.cam1_stamp_shift_s = shift_s;
}

Calibration WithCameras(const Calibration& calibration, const std::vector<int>& cameras) {
  Calibration chosen = calibration;
  chosen.cameras.clear();
  chosen.cam1_stamp_shift_s = 0;
  for (const int camera : cameras) {
    const int place = static_cast<int>(chosen.cameras.size());
    const int number = NumberOf(calibration.cameras, camera);
    chosen.cameras.push_back(calibration.cameras[camera]);
    chosen.cameras.back().number = number == place ? std::nullopt : std::optional(number);
    SetStampShiftS(chosen, place, StampShiftS(calibration, camera));
  }
  return chosen;
}

bool IsCameraChoice(std::string_view text) {
  return text == "auto" || text == "mono" || text == "stereo" || !ListedNumbers(text).empty();
}

std::vector<int> ChosenNumbers(std::string_view text, const std::vector<int>& available) {
  const int first = available.empty() ? 0 : available.front();
  if (text == "mono") return {first};
  if (text == "stereo") return {first, first + 1};
  return text == "auto" ? available : ListedNumbers(text);
}

}  // namespace haltere
