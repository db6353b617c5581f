#pragma once

#include <string>
#include <string_view>

namespace haltere {

/// With %XX for '%' and each byte beyond ASCII. A file's name need not be UTF-8, but JSON must be.
std::string PercentEncoded(std::string_view bytes);
std::string PercentDecoded(std::string_view text);

}  // namespace haltere
