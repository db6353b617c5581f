#pragma once

#include <fstream>
#include <functional>

#include "haltere/datasets/rig_files/calibration_reader.h"
#include "haltere/datasets/rig_files/calibration_writer.h"
#include "haltere/datasets/sequences/imu_reader.h"
#include "haltere/datasets/tables/table_rows.h"
#include "haltere/datasets/text/output_file.h"

// Spoil a sequence in the ways that users do.
namespace haltere {

inline void EditImu(const Sequence& sequence, const std::function<void(ImuSample&)>& edit,
                    const std::string& header = ImuHeader()) {
  std::string text = header;
  for (ImuReader reader(sequence.ImuData()); reader.next();) {
    ImuSample sample = reader.Take();
    edit(sample);
    text += ImuRow(sample);
  }
  WriteWholeFile(sequence.ImuData(), text);
}

inline void EditCalibration(const Sequence& sequence,
                            const std::function<void(Calibration&)>& edit) {
  Calibration calibration = ReadCalibration(sequence, sequence.CameraNumbers());
  edit(calibration);
  WriteSensorFiles(sequence, calibration);
}

inline void EditLines(const std::filesystem::path& file,
                      const std::function<void(std::vector<std::string>&)>& edit) {
  std::vector<std::string> lines;
  std::ifstream stream(file);
  for (std::string line; std::getline(stream, line);) lines.push_back(line + '\n');
  edit(lines);
  std::string text;
  for (const std::string& line : lines) text += line;
  WriteWholeFile(file, text);
}

/// Replaces the first field of each row under the header.
inline void EditStamps(const std::filesystem::path& file,
                       const std::function<std::string(TimeNs)>& edit) {
  EditLines(file, [&](std::vector<std::string>& lines) {
    for (std::size_t i = 1; i < lines.size(); ++i) {
      lines[i].replace(0, lines[i].find(','), edit(std::stoll(lines[i])));
    }
  });
}

}  // namespace haltere
