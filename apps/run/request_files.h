#pragma once

#include "haltere/apps/output/users_files.h"
#include "haltere/apps/run/run_request.h"

// The files that a request reads, where they meet those that it writes.
namespace haltere {

/// The settings, calibrations, map and screening.
Paths InputFilesOf(const RunRequest& request, const Sequence& sequence);

/// A command that reads from its own `out` and does not succeed leaves those inputs in
/// earlier-run/. This takes them from there, with a warning, so that it can be given again.
RunRequest WithInputsSetAside(RunRequest request, const Warn& warn);

/// The same for the config, which is read before there is a request.
std::optional<std::filesystem::path> ConfigSetAside(std::optional<std::filesystem::path> config,
                                                    const std::filesystem::path& out,
                                                    const Warn& warn);

/// Throws InputError if the run would replace its own recording or map of places.
void RefuseToReplaceSources(const RunRequest& request, const Sequence& sequence);

}  // namespace haltere
