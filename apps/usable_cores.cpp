#include "haltere/apps/usable_cores.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <thread>

#include <sched.h>

#include "haltere/datasets/text/text_values.h"

namespace haltere {

int UsableCores() {
  cpu_set_t allowed;
  double cores = sched_getaffinity(0, sizeof(allowed), &allowed) == 0
                     ? CPU_COUNT(&allowed)
                     : static_cast<int>(std::thread::hardware_concurrency());
  double quota_us = 0;
  double period_us = 0;
  if (std::ifstream("/sys/fs/cgroup/cpu.max") >> quota_us >> period_us && period_us > 0)
    cores = std::min(cores, std::ceil(quota_us / period_us));
  if (const char* allocated = std::getenv("SLURM_CPUS_ON_NODE"))
    cores = std::min(cores, ParseNumber(allocated).value_or(cores));
  return static_cast<int>(std::max(cores, 1.0));
}

}  // namespace haltere
