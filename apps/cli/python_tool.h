#pragma once

#include <cstdio>
#include <string>
#include <string_view>
#include <vector>

#include <sys/types.h>

#include "haltere/apps/exit_code.h"

namespace haltere {

/// A running module of the Python package _haltere_tools, which uses libraries that C++ lacks.
/// It shares the standard output and error, and gets interruptions passed on.
class PythonTool {
 public:
  /// Throws InputError.
  PythonTool(const std::string& module, const std::vector<std::string>& arguments);
  PythonTool(const PythonTool&) = delete;
  PythonTool& operator=(const PythonTool&) = delete;
  ~PythonTool();

  /// To its standard input. False once it has stopped reading.
  bool Send(std::string_view bytes) const;
  /// Ends its input, and waits.
  ExitCode Finish();

 private:
  pid_t process_ = 0;
  int input_ = -1;
};

}  // namespace haltere
