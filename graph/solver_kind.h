#pragma once

namespace haltere {

/// Ceres, or the native solver. Both take any graph.
enum class SolverKind { kCeres, kSchur };

}  // namespace haltere
