#include "haltere/datasets/text/input_file.h"

#include <cerrno>

#include "haltere/core/errors.h"

namespace haltere {

std::ifstream OpenInputFile(const std::filesystem::path& path) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) {
    throw InputError(path.string() + ": expected a file, found a folder");
  }
  std::ifstream stream(path, std::ios::binary);
  if (!stream) {
    const std::string reason = std::generic_category().message(errno);
    throw InputError(path.string() + ": cannot open: " + reason);
  }
  return stream;
}

bool PathExists(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::exists(path, ignored);
}

}  // namespace haltere
