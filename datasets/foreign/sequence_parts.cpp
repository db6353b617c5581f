#include "haltere/datasets/foreign/sequence_parts.h"

#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/tables/table_rows.h"
#include "haltere/datasets/text/output_file.h"

namespace haltere {

std::string AdoptImages(const std::map<TimeNs, std::filesystem::path>& images,
                        const Sequence& target, int camera) {
  const std::filesystem::path folder = target.CameraFolder(camera) / "data";
  CreateFolders(folder);
  std::string list = "#timestamp [ns],filename\n";
  for (const auto& [t_ns, image] : images) {
    const std::string name = std::to_string(t_ns) + image.extension().string();
    std::error_code error;
    const std::filesystem::path original = std::filesystem::canonical(image, error);
    if (!error) std::filesystem::create_hard_link(original, folder / name, error);
    if (error) std::filesystem::copy_file(image, folder / name, error);
    if (error)
      throw InputError(
          fmt::format("{}: cannot copy the image: {}", image.string(), error.message()));
    list += fmt::format("{},{}\n", t_ns, name);
  }
  WriteWholeFile(target.ImageList(camera), list);
  return fmt::format("cam{}  {} images", camera, images.size());
}

std::string WriteImuTable(const std::vector<ImuSample>& samples, const Sequence& target) {
  OutputFile file(target.ImuData());
  file.Write(ImuHeader());
  for (const ImuSample& sample : samples) file.Write(ImuRow(sample));
  file.Close();
  return fmt::format("imu0  {} samples", samples.size());
}

}  // namespace haltere
