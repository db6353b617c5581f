#include "haltere/apps/sweep/fingerprint.h"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "haltere/datasets/sequences/aid_files.h"
#include "haltere/datasets/text/input_file.h"

namespace haltere {
namespace {

std::string ContentDigest(const std::filesystem::path& path) {
  InputFile file = OpenInputFile(path);
  std::string block(1 << 16, '\0');
  std::string digests;
  while (file.read(block.data(), std::ssize(block)).gcount() > 0) {
    digests += Digest(std::string_view(block).substr(0, file.gcount()));
  }
  return Digest(digests);
}

/// Nothing for a folder that is not there.
std::string DescribeFiles(const std::filesystem::path& folder,
                          std::string (*describe)(const std::filesystem::path&)) {
  std::vector<std::string> lines;
  for (const std::filesystem::path& path : ListFolder(folder)) {
    if (FileSize(path)) lines.push_back(path.filename().string() + ' ' + describe(path));
  }
  std::sort(lines.begin(), lines.end());
  return fmt::format("{}\n\n", fmt::join(lines, "\n"));
}

}  // namespace

std::string Digest(std::string_view text) {
  return fmt::format("{:016x}", std::hash<std::string_view>()(text));
}

std::string ProgramFingerprint() { return ContentDigest("/proc/self/exe"); }

std::string FilesFingerprint(const std::vector<std::filesystem::path>& files) {
  std::string text;
  for (const std::filesystem::path& file : files) text += ContentDigest(file);
  return text;
}

std::string RecordingFingerprint(const std::filesystem::path& recording,
                                 const std::vector<std::filesystem::path>& calibration_files) {
  const Sequence sequence = Sequence::Open(recording);
  std::string text = DescribeFiles(sequence.ImuData().parent_path(), ContentDigest);
  for (const int camera : sequence.CameraNumbers()) {
    const std::filesystem::path folder = sequence.CameraFolder(camera);
    const bool holds_images = !sequence.HoldsTracks() && sequence.ImageFolder(camera) == folder;
    text += DescribeFiles(folder, holds_images ? FileVersion : ContentDigest);
    text += DescribeFiles(folder / "data", FileVersion);
    const std::filesystem::path depth = sequence.DepthFolder(camera);
    if (PathExists(depth))
      text += DescribeFiles(depth, FileVersion) + DescribeFiles(depth / "data", FileVersion);
  }
  for (const std::filesystem::path& file : AidFiles()) {
    if (PathExists(sequence.mav0() / file)) text += ContentDigest(sequence.mav0() / file);
  }
  if (const auto reference = sequence.FindReference()) {
    text += ContentDigest(*reference);
    const std::filesystem::path frame = reference->parent_path() / "sensor.yaml";
    if (PathExists(frame)) text += ContentDigest(frame);
  }
  return Digest(text + FilesFingerprint(sequence.KalibrFiles()) +
                FilesFingerprint(calibration_files));
}

std::string FolderName(std::string_view name) {
  constexpr std::size_t kMaxKept = 60;
  const auto is_unfit = [](char letter) {
    return (letter < 'a' || letter > 'z') && (letter < 'A' || letter > 'Z') &&
           (letter < '0' || letter > '9') && letter != '-' && letter != '_';
  };
  std::string folder(name.substr(0, kMaxKept));
  std::replace_if(folder.begin(), folder.end(), is_unfit, '_');
  return folder == name ? folder : folder + '+' + Digest(name).substr(0, 10);
}

}  // namespace haltere
