#include <random>
#include <thread>

#include <gmock/gmock.h>

#include "haltere/datasets/archives/archive_paths.h"
#include "haltere/datasets/sequences/sequence.h"
#include "haltere/datasets/sequences/sequence_search.h"
#include "haltere/datasets/text/input_file.h"

#include "support/archivers.h"
#include "support/input_error.h"

namespace haltere {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

std::string ContentOf(const std::filesystem::path& path) {
  InputFile file = OpenInputFile(path);
  return {std::istreambuf_iterator<char>(file), {}};
}

// Compresses to about a half, so that deflate uses its window.
std::string RandomLetters(std::size_t count, unsigned seed) {
  std::mt19937 random(seed);
  std::string text(count, ' ');
  for (char& letter : text) letter = static_cast<char>('a' + random() % 12);
  return text;
}

class ArchivesTest : public testing::Test {
 protected:
  void WriteSequence(const std::string& name) const {
    folder.Write(name + "/mav0/imu0/data.csv", name);
  }

  /// As ETH's: a top folder, and in it a folder for each sequence with a compressed zip and a bag.
  void WriteHall() const {
    for (const std::string name : {"MH_01", "MH_02"}) {
      WriteSequence(name);
      folder.Write(name + "/__MACOSX/mav0/._imu0", "");
      const std::filesystem::path stem = folder / "hall" / name / name;
      folder.Write(stem.string() + ".bag", "");
      Pack(folder / name, "zip -qr0 '" + stem.string() + ".zip' .; rm -r \"$PWD\"");
    }
    folder.Write("__MACOSX/hall/MH_01/._MH_01.zip", "");
    Pack(folder.path(), "zip -qrm -n : hall.zip hall __MACOSX");
  }

  static std::string ImuOf(const std::filesystem::path& path) {
    return ContentOf(Sequence::Open(path).ImuData());
  }

  TemporaryFolder folder;
};

TEST_F(ArchivesTest, EveryFormatGivesTheFilesBack) {
  const std::string deep = "top/" + std::string(60, 'a') + '/' + std::string(70, 'b') + "/text";
  const std::string text = RandomLetters(70'000, 1);
  folder.Write(deep, text);
  folder.Write("top/empty", "");
  folder.Write("top/real/file", "linked");
  Pack(folder / "top", "ln -s ../top/real soft; ln real/file hard; ln -s loop loop");
  Pack(folder.path(),
       "zip -qry plain.zip top; zip -qry0 stored.zip top; zip -qry -fz wide.zip top;"
       "zip -qryD bare.zip top; zip -qr - top/a* top/empty top/soft top/hard | cat > piped.zip;"
       "for f in gnu pax ustar; do tar --format=$f -cf $f.tar ./top; done");
  for (const char* name : {"plain.zip", "stored.zip", "wide.zip", "bare.zip", "piped.zip",
                           "gnu.tar", "pax.tar", "ustar.tar"}) {
    SCOPED_TRACE(name);
    const std::filesystem::path archive = folder / name;
    EXPECT_EQ(ContentOf(archive / deep), text);
    EXPECT_EQ(FileSize(archive / deep), text.size());
    EXPECT_EQ(ContentOf(archive / "top/empty"), "");
    EXPECT_EQ(ContentOf(archive / "soft/file"), "linked");
    EXPECT_EQ(ContentOf(archive / "top/soft/../hard"), "linked");
    EXPECT_THAT(ListFolder(archive / "top/soft"), ElementsAre(archive / "top/soft/file"));
    EXPECT_TRUE(IsFolder(archive) && IsFolder(archive / "top") && !IsFolder(archive / deep));
    EXPECT_FALSE(PathExists(archive / "top/loop"));
    EXPECT_THAT(InputErrorOf([&] { ContentOf(archive / "top/none"); }), HasSubstr("No such file"));
    EXPECT_THAT(InputErrorOf([&] { ContentOf(archive / "top"); }), HasSubstr("found a folder"));
  }
}

TEST_F(ArchivesTest, ACompressedInnerArchiveIsReadInAnyOrderFromSeveralThreads) {
  constexpr unsigned kFiles = 23;
  std::vector<std::string> texts;
  for (unsigned i = 0; i < kFiles; ++i)
    folder.Write("in/" + std::to_string(i), texts.emplace_back(RandomLetters(200'000 + i, i)));
  Pack(folder.path(), "zip -qr0 inner.zip in; tar cf inner.tar in; zip -q1 -n : outer.zip inner.*");
  for (const char* inner : {"outer.zip/inner.zip", "outer.zip/inner.tar"}) {
    ASSERT_TRUE(FindInArchive(folder / inner)->is_deflated);
    const auto read = [&](unsigned stride) {
      for (unsigned i = 0; i < kFiles; ++i) {
        const unsigned file = i * stride % kFiles;
        EXPECT_TRUE(ContentOf(folder / inner / std::to_string(file)) == texts[file]) << file;
      }
    };
    const std::jthread other(read, 7);
    read(kFiles - 1);
  }
}

TEST_F(ArchivesTest, DamageIsNamedInSmallAndInStreamedFiles) {
  for (const std::size_t size : {50'000, 17'000'000}) {
    const std::string text = RandomLetters(size, 1);
    folder.Write("file", text);
    for (const std::string level : {"0", "1"}) {
      Pack(folder.path(), "rm -f a.zip; zip -q" + level + " a.zip file");
      EXPECT_TRUE(ContentOf(folder / "a.zip/file") == text);
      std::string bytes = folder.Read("a.zip");
      bytes[bytes.size() / 2] ^= 0x10;
      const std::filesystem::path damaged =
          folder.Write(level + std::to_string(size) + ".zip", bytes);
      EXPECT_THAT(InputErrorOf([&] { ContentOf(damaged / "file"); }),
                  AllOf(HasSubstr(".zip/file: "), HasSubstr("damaged")));
    }
  }
}

TEST_F(ArchivesTest, ACutOrForeignArchiveIsRefused) {
  folder.Write("s/mav0/imu0/data.csv", RandomLetters(9000, 1));
  Pack(
      folder.path(),
      "zip -qr s.zip s; tar cf s.tar s; head -c 3000 s.zip > cut.zip; head -c 5000 s.tar > cut.tar;"
      "head -c 1024 s.tar > even.tar; : > empty.zip; cp s.zip wrong.tar; zip -q outer.zip cut.zip;"
      "zip -qr -P word locked.zip s");
  const auto error = [&](const char* name) { return InputErrorOf([&] { ImuOf(folder / name); }); };
  EXPECT_THAT(error("cut.zip"), HasSubstr("cut.zip: is cut off"));
  EXPECT_THAT(error("empty.zip"), HasSubstr("empty.zip: is cut off"));
  EXPECT_THAT(error("outer.zip"), HasSubstr("outer.zip/cut.zip: is cut off"));
  EXPECT_THAT(error("cut.tar"), HasSubstr("cut.tar: the archive is cut off after 5000 bytes"));
  EXPECT_THAT(error("even.tar"), HasSubstr("cut off after 1024 bytes"));
  EXPECT_THAT(error("wrong.tar"), HasSubstr("wrong.tar: is not an uncompressed tar"));
  EXPECT_THAT(error("locked.zip"), HasSubstr("data.csv: is encrypted"));
}

TEST_F(ArchivesTest, ASequenceInABundleHasAShortPathAndTheBundleListsThem) {
  WriteHall();
  for (const char* path : {"MH_02", "MH_02/", "MH_02/mav0", "hall/MH_02", "hall/MH_02/MH_02.zip"})
    EXPECT_EQ(ImuOf(folder / "hall.zip" / path), "MH_02") << path;
  const std::string hall = folder / "hall.zip";
  const std::string list =
      hall + ": holds 2 sequences; give one of them:\n  " + hall + "/MH_01\n  " + hall + "/MH_02";
  EXPECT_EQ(InputErrorOf([&] { ImuOf(hall); }), list);
  EXPECT_THAT(InputErrorOf([&] { ImuOf(hall + "/MH_09"); }),
              AllOf(HasSubstr("MH_09: no such folder"), HasSubstr(list)));
}

TEST_F(ArchivesTest, ASequenceIsFoundByNameHoweverFarItWasUnpacked) {
  WriteHall();
  for (const char* name : {"V1", "V2", "room1", "MH_01"}) WriteSequence(name);
  folder.Write("cut.zip", "PK");
  Pack(folder.path(),
       "mkdir -p vicon/V2 far/away; zip -qrm V1.zip V1; zip -qrm vicon/V2/V2.zip V2; "
       "tar cf renamed.tar room1; rm -r room1; mv MH_01 far/away");
  std::vector<std::string> problems;
  for (const char* name : {"V1", "V2", "room1", "MH_01", "MH_02"}) {
    const auto found = FindSequence(folder.path(), name, &problems);
    ASSERT_TRUE(found) << name;
    EXPECT_EQ(ImuOf(*found), name);
    EXPECT_EQ(SequenceName(*found), name);
  }
  EXPECT_EQ(FindSequence(folder.path(), "MH_01"), folder / "far/away/MH_01");
  EXPECT_EQ(ImuOf(folder / "vicon/V2"), "V2");
  EXPECT_FALSE(FindSequence(folder.path(), "MH_09"));
  EXPECT_FALSE(FindSequence(folder.path(), "other/V1"));
  EXPECT_THAT(problems, ElementsAre(HasSubstr("cut.zip: is cut off")));
}

TEST_F(ArchivesTest, AReplacedArchiveIsReadAnew) {
  std::vector<std::string> versions;
  for (const std::string text : {"one", "two"}) {
    folder.Write("file", text);
    Pack(folder.path(), "zip -q a.zip file");
    EXPECT_EQ(ContentOf(folder / "a.zip/file"), text);
    versions.push_back(FileVersion(folder / "a.zip/file"));
  }
  EXPECT_NE(versions[0], versions[1]);
}

}  // namespace
}  // namespace haltere
