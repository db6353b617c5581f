#include <cerrno>
#include <cstdlib>
#include <filesystem>

#include <fmt/format.h>
#include <unistd.h>

#include "haltere/apps/cli/command.h"
#include "haltere/core/errors.h"
#include "haltere/datasets/text/input_file.h"

namespace haltere {
namespace {

constexpr const char* kImportHelp =
    R"(  BAG           A ROS 1 .bag, or a ROS 2 bag's folder, .db3 or .mcap
  --out DIR     A new or empty folder for the sequence
  --cam0 TOPIC  An Image or CompressedImage topic; found by itself if there is no doubt
  --cam1 TOPIC  The second camera's; with --cam0 alone the sequence is mono
  --imu TOPIC   The Imu topic; likewise

It needs Python 3 with the rosbags library: pip install rosbags

Example: haltere import-bag flight.bag --out flight --cam0 /left/image_raw
)";

// Python's first search path, the working folder, gives way to the importer's.
constexpr const char* kStartImporter =
    "import sys; sys.path[0] = sys.argv.pop(1); "
    "from _haltere_bags.command import main; sys.exit(main(sys.argv[1:]))";

// Its places in a build, an installation and a wheel.
std::filesystem::path FolderOfImporter() {
  const std::filesystem::path own = std::filesystem::read_symlink("/proc/self/exe").parent_path();
  for (const char* place : {"python", "../share/haltere/python", "../.."}) {
    if (PathExists(own / place / "_haltere_bags")) return own / place;
  }
  throw InputError("the bag importer is missing from this installation; install Haltere again");
}

ExitCode BecomeImporter(const Arguments& arguments) {
  const char* chosen_python = std::getenv("HALTERE_PYTHON");
  std::vector<std::string> words = {chosen_python != nullptr ? chosen_python : "python3",
                                    "-B",
                                    "-c",
                                    kStartImporter,
                                    FolderOfImporter(),
                                    arguments.Operand(0),
                                    arguments.Required("--out")};
  for (const char* flag : {"--cam0", "--cam1", "--imu"}) {
    words.push_back(arguments.Optional(flag).value_or(""));
  }
  std::vector<char*> pointers(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) pointers[i] = words[i].data();
  execvp(pointers[0], pointers.data());
  throw InputError(
      fmt::format("cannot start {}: {}; install Python 3, or name it in HALTERE_PYTHON", words[0],
                  std::generic_category().message(errno)));
}

}  // namespace

Command ImportBagCommand() {
  return {
      .name = "import-bag",
      .purpose = "Convert a ROS 1 or ROS 2 bag to a sequence.",
      .syntax = {.usage =
                     "haltere import-bag BAG --out DIR [--cam0 TOPIC] [--cam1 TOPIC] [--imu TOPIC]",
                 .operands = {"BAG"},
                 .flags = {"--out", "--cam0", "--cam1", "--imu"}},
      .help = kImportHelp,
      .run = BecomeImporter};
}

}  // namespace haltere
