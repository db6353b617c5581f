#include "haltere/apps/new_folder.h"

#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/text/text_values.h"

namespace haltere {

NewFolder::NewFolder(std::filesystem::path folder) : output_(std::move(folder)) {
  const Paths entries = output_.Entries();
  if (entries.empty()) return;
  throw InputError(fmt::format("{} is not empty, as it holds {}; choose another --out",
                               output_.folder().string(),
                               Quoted(entries.front().filename().string())));
}

}  // namespace haltere
