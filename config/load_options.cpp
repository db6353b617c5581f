#include "haltere/config/load_options.h"

#include "haltere/config/settings.h"

namespace haltere {

Options LoadOptions(const std::string& preset_or_file) {
  return LoadSettings(preset_or_file, {}).odometry;
}

}  // namespace haltere
