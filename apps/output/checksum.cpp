#include "haltere/apps/output/checksum.h"

#include <vector>

#include <fmt/format.h>

#include "haltere/datasets/text/input_file.h"

namespace haltere {

std::string Checksum::Text() const { return fmt::format("{:016x}", value_); }

std::string FileChecksum(const std::filesystem::path& path) {
  InputFile file = OpenInputFile(path);
  std::vector<char> block(1 << 16);
  Checksum sum;
  while (file.read(block.data(), std::ssize(block)).gcount() > 0)
    sum.Add<char>(std::span(block).first(file.gcount()));
  return sum.Text();
}

}  // namespace haltere
