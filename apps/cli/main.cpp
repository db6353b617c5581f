#include <csignal>

#include <opencv2/core/utility.hpp>

#include "haltere/apps/cli/program.h"

int main(int argc, char** argv) {
  cv::setNumThreads(0);  // The `threads` setting alone decides how many there are.
  // A closed pipe or a limit on file size then makes a write fail, not the process.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  return static_cast<int>(haltere::RunProgram({argv + 1, argv + argc}));
}
