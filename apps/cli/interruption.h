#pragma once

namespace haltere {

/// From now on, Ctrl-C and SIGTERM only make WasInterrupted true. Another, a second or more after
/// the first, ends the process.
void CatchInterruptions();

bool WasInterrupted();

}  // namespace haltere
