#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "haltere/apps/new_folder.h"
#include "haltere/apps/output/checksum.h"
#include "haltere/apps/output/new_file.h"
#include "haltere/apps/output/result_store.h"
#include "haltere/apps/percent_encoding.h"
#include "haltere/datasets/text/output_file.h"

#include "support/input_error.h"
#include "support/temporary_folder.h"

namespace haltere {
namespace {

using testing::HasSubstr;

class OutputTest : public testing::Test {
 protected:
  using Contents = std::map<std::string, std::string>;

  /// All files below the folder, but for the status files.
  Contents Files() const {
    Contents files;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(folder.path())) {
      if (entry.is_regular_file() && entry.path().filename() != "status.json")
        files[entry.path().lexically_relative(folder.path())] = folder.Read(entry.path());
    }
    return files;
  }

  /// Writes `files` as a command would. Without a status, it ends as in an error.
  void Store(const Contents& files, const std::optional<std::string>& status, int poses = 0,
             const Paths& inputs = {}) {
    ResultStore store(folder.path(), {"status.json", {"a.yaml", "b", "deep/c"}});
    store.Protect(inputs, [this](const std::string& text) { warnings += text; });
    store.Begin({{"format_version", 1}, {"status", "running"}});
    for (const auto& [name, text] : files) folder.Write(name, text);
    if (!status) return;
    store.WriteStatus({{"format_version", 1}, {"status", *status}, {"poses", poses}});
    store.Conclude(status == "ok");
  }

  TemporaryFolder folder;
  std::string warnings;
};

TEST_F(OutputTest, ALockRefusesOthersAndLeavesNothing) {
  const std::filesystem::path out = folder / "out";
  {
    const OutputLock first = OutputLock::OnFolder(out, OutputLock::Mode::kShared);
    const OutputLock second = OutputLock::OnFolder(out, OutputLock::Mode::kShared);
    create_directory_symlink(out, folder / "link");
    EXPECT_THAT(InputErrorOf([&] { OutputLock::OnFolder(folder / "link/."); }),
                HasSubstr("another command is writing here"));
  }
  EXPECT_NO_THROW(OutputLock::OnFolder(out));
  EXPECT_TRUE(is_empty(out));
  OutputLock::OnFolder(folder / "unused");
  OutputLock::ByFile(folder / "lock", out, OutputLock::Mode::kQueued);
  EXPECT_FALSE(exists(folder / "unused") || exists(folder / "lock"));
}

TEST_F(OutputTest, OnlyASuccessRemovesTheLastSuccess) {
  Store({{"a.yaml", "1"}, {"deep/c", "1"}}, "ok");
  Store({{"a.yaml", "2"}, {"b", "2"}}, "running");
  Store({{"a.yaml", "3"}}, "lost", 100);
  EXPECT_EQ(Files(), (Contents{{"a.yaml", "3"},
                               {"earlier-run/a.yaml", "1"},
                               {"earlier-run/deep/c", "1"},
                               {"failed-run/a.yaml", "2"},
                               {"failed-run/b", "2"}}));
  Store({{"b", "4"}}, std::nullopt);
  EXPECT_EQ(Files(), (Contents{{"a.yaml", "1"}, {"deep/c", "1"}, {"failed-run/b", "4"}}));
  folder.Write("b.partial", "cut short");
  Store({{"a.yaml", "5"}}, "ok");
  EXPECT_EQ(Files(), (Contents{{"a.yaml", "5"}}));
  EXPECT_FALSE(exists(folder / "deep") || exists(folder / "earlier-run"));
  EXPECT_EQ(warnings, "");
}

TEST_F(OutputTest, AmongFailuresTheLongerIsTheEarlierRun) {
  Store({{"b", "none"}}, "not_initialized");
  Store({{"b", "long"}}, "lost", 100);
  Store({{"b", "short"}}, "interrupted", 3);
  Store({}, "interrupted");
  EXPECT_EQ(Files(), (Contents{{"earlier-run/b", "long"}, {"failed-run/b", "short"}}));
}

TEST_F(OutputTest, AResultThatAKillLeftHalfSetAsideStaysWhole) {
  Store({{"a.yaml", "1"}, {"b", "1"}}, "ok");
  MovePath(folder / "b", folder / "earlier-run/b");
  Store({}, "interrupted");
  EXPECT_EQ(Files(), (Contents{{"earlier-run/a.yaml", "1"}, {"earlier-run/b", "1"}}));
}

TEST_F(OutputTest, TheUsersFilesAreRefusedOrKept) {
  for (const char* name : {"b", "status.json", "earlier-run/a.yaml"}) {
    folder.Write(name, "mine");
    EXPECT_THAT(InputErrorOf([&] { Store({}, "ok"); }), HasSubstr("would be replaced"));
    EXPECT_EQ(folder.Read(name), "mine");
    remove(folder / name);
  }
  Store({{"a.yaml", "1"}}, "ok");
  Store({{"a.yaml", "2"}}, "ok", 0, {folder / "a.yaml"});
  EXPECT_EQ(warnings, "");
  folder.Write("a.yaml", "edited");
  Store({{"a.yaml", "3"}}, "ok");
  EXPECT_THAT(warnings, HasSubstr("a.kept-1.yaml"));
  EXPECT_EQ(Files(), (Contents{{"a.yaml", "3"}, {"a.kept-1.yaml", "edited"}}));

  create_symlink(folder.Write("scan", "mine"), folder / "b");
  EXPECT_THROW(Store({{"b", "4"}}, "ok", 0, {folder / "scan"}), InputError);
  EXPECT_EQ(folder.Read("scan"), "mine");
}

TEST_F(OutputTest, ADraftReplacesWhatIsOutdatedAndNothingElse) {
  const Contents before = {{"figures/mine", "mine"}, {"figures/old", "1"}, {"table", "1"}};
  for (const auto& [name, text] : before) folder.Write(name, text);
  const auto publish = [&](const char* figure) {
    const DraftFolder output(folder.path());
    WriteWholeFile(output.draft() / "table", "2");
    WriteWholeFile(output.draft() / "figures" / figure, "2");
    output.Publish({"table", "figures/old"});
  };
  EXPECT_THAT(InputErrorOf([&] { publish("mine"); }), HasSubstr("mine: would be replaced"));
  EXPECT_EQ(Files(), before);
  publish("new");
  EXPECT_EQ(Files(), (Contents{{"figures/mine", "mine"}, {"figures/new", "2"}, {"table", "2"}}));
}

TEST_F(OutputTest, ANewFolderUndoesAPublicationThatWasKilled) {
  folder.Write("images/1.png", "moved up");
  folder.Write(".haltere.partial/draft/sparse/points", "not yet");
  folder.Write(".haltere.partial/journal", std::string("images") + '\0' + "sparse" + '\0');
  {
    const NewFolder out(folder.path());
    WriteWholeFile(out.draft() / "images/2.png", "new");
    out.Publish();
  }
  EXPECT_EQ(Files(), (Contents{{"images/2.png", "new"}}));
  EXPECT_THAT(InputErrorOf([&] { NewFolder{folder.path()}; }), HasSubstr("holds 'images'"));
}

TEST_F(OutputTest, ANewFileOfTheLongestNameAppearsWholeOrNotAtAll) {
  const std::string name(255, '\xe9');
  folder.Write(name, "earlier");
  for (const bool publishes : {false, true}) {
    const NewFile file(folder / name);
    folder.Write(file.draft(), "new");
    if (publishes) file.Publish();
    EXPECT_EQ(folder.Read(name), publishes ? "new" : "earlier");
  }
  EXPECT_EQ(Files().size(), 1);
}

TEST(StoredNames, SurviveAsAscii) {
  EXPECT_EQ(PercentEncoded("caf\xe9 100%41"), "caf%E9 100%2541");
  EXPECT_EQ(PercentDecoded("caf%E9 100%2541"), "caf\xe9 100%41");
}

TEST(StoredChecksums, AreThoseOfFnv1a) {
  EXPECT_EQ(Checksum().Add<char>(std::string_view("foobar")).Text(), "85944171f73967e8");
}

}  // namespace
}  // namespace haltere
