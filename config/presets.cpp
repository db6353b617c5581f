#include "haltere/config/presets.h"

namespace haltere {

std::vector<Preset> Presets() {
  return {
#include "preset_list.inc"
  };
}

}  // namespace haltere
