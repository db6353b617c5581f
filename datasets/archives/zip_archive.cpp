#include <fmt/format.h>
#include <sys/stat.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/archives/archive.h"
#include "haltere/datasets/archives/zip_file.h"

namespace haltere {
namespace {

// What cannot be read fails only if it is asked for.
ArchiveMember ZipMember(const std::shared_ptr<ZipFile>& file, const zip_stat_t& stat) {
  const bool is_deflated = stat.comp_method == ZIP_CM_DEFLATE;
  const auto stored = [file, index = stat.index, size = stat.comp_size, method = stat.comp_method,
                       is_encrypted = stat.encryption_method != ZIP_EM_NONE] {
    if (is_encrypted) throw InputError("is encrypted; unpack the archive");
    if (method != ZIP_CM_DEFLATE && method != ZIP_CM_STORE) {
      throw InputError(
          fmt::format("is compressed by method {}, not by deflate; unpack the archive", method));
    }
    return ZipFile::StoredBytes(file, index, size);
  };
  return {ArchiveMember::Kind::kFile, stat.size, stat.mtime, stored, is_deflated, stat.crc};
}

bool IsZippedLink(const ZipFile& file, const zip_stat_t& stat) {
  constexpr std::uint64_t kLongestTarget = 4096;
  zip_uint8_t system = 0;
  zip_uint32_t attributes = 0;
  zip_file_get_external_attributes(file.get(), stat.index, 0, &system, &attributes);
  return system == ZIP_OPSYS_UNIX && S_ISLNK(attributes >> 16U) && stat.size <= kLongestTarget;
}

}  // namespace

Archive ReadZipArchive(const ByteSourcePtr& bytes) {
  const auto file = std::make_shared<ZipFile>(bytes);
  Archive archive;
  for (zip_int64_t index = 0; index < zip_get_num_entries(file->get(), 0); ++index) {
    zip_stat_t stat;
    if (zip_stat_index(file->get(), index, 0, &stat) != 0)
      throw InputError(std::string("the archive is damaged: ") + zip_strerror(file->get()));
    const std::string name = stat.name;
    if (name.ends_with('/') || name.ends_with('\\')) {
      archive.Add(name, {});
    } else if (IsZippedLink(*file, stat)) {
      std::string target(stat.size, '\0');
      ZipMember(file, stat).ReadWhole({reinterpret_cast<std::uint8_t*>(target.data()), stat.size});
      archive.AddSymbolicLink(name, target);
    } else {
      archive.Add(name, ZipMember(file, stat));
    }
  }
  return archive;
}

}  // namespace haltere
