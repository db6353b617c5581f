#pragma once

#include <cstdint>

#include "haltere/core/errors.h"

#include "support/temporary_folder.h"

namespace haltere {

inline const TemporaryFolder& FuzzFolder() {
  static const TemporaryFolder folder;
  return folder;
}

inline std::filesystem::path WriteFuzzInput(const std::filesystem::path& name,
                                            const std::uint8_t* data, std::size_t size) {
  return FuzzFolder().Write(name, {data, data + size});
}

/// A parser may refuse its input with an InputError, and in no other way.
template <typename Parse>
void AllowRefusal(const Parse& parse) {
  try {
    parse();
  } catch (const InputError&) {
    return;
  }
}

inline void RequireInvariant(bool holds) {
  if (!holds) std::abort();
}

}  // namespace haltere
