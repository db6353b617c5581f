#pragma once

namespace haltere {

/// The cores that this process may use: by its affinity, a container's quota and Slurm's
/// allocation.
int UsableCores();

}  // namespace haltere
