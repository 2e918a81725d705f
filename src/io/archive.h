// The files inside tar and zip archives, and inside the archives in those.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/byte_stream.h"
#include "io/codec/compression.h"
#include "io/peek_stream.h"

namespace kleene::io {

class DecodingPool;

inline constexpr std::size_t archive_magic_size = 512;
inline constexpr std::size_t max_archive_nesting = 8;

// The regular file that a stream comes from, where it can be read again and in any order. The descriptor is borrowed.
struct StoredFile {
  int descriptor;
  std::uint64_t origin;
  std::uint64_t size;  // from the origin
  Compression compression = Compression::none;
};

// `head` is the first archive_magic_size bytes or more, after decompression, or all that there are.
bool sniff_archive(std::string_view head);
// For the zip files that do not start as one. The first is a quick test of a whole file in memory, which may say yes
// wrongly.
bool has_zip_end_mark(std::string_view bytes);
bool ends_as_zip(const StoredFile& file);
// Whether the name ends as that of a tar or zip file does, compressed or not.
bool is_archive_name(std::string_view path);
// For binary data that has proved to be no archive: whether its name says that it should have been one. `is_whole` says
// that nothing follows `head`.
bool is_lost_archive(std::string_view head, bool is_whole, std::string_view path);

// A zip file holds what its directory lists. One that is not in a file of its own is first copied, since the directory
// comes last. If the directory is lost, the members are read front to back, and then the loss is reported. A hard link
// in a tar file is a member with the bytes of its target.
class ArchiveReader {
 public:
  struct Member {
    std::string name;                   // "dir/file"; in an archive within the archive, "inner.zip:dir/file"
    std::unique_ptr<ByteStream> bytes;  // decompressed but not transcoded; null after the last member
    std::uint64_t size = 0;             // as the archive states it, or 0
    std::vector<std::string> steps{};   // `name` in parts, which may hold colons: {"inner.zip", "dir/file"}
  };

  // Takes `source`, which is already decompressed and whose head has been peeked at, if it is an archive. Otherwise
  // gives null, and `source` may have been replaced by a stream of the same bytes, peeked at as far, which fails at its
  // end if that proves to be a zip file's. Throws Error if libarchive is needed and not installed. `pool` may be null.
  static std::unique_ptr<ArchiveReader> open(std::unique_ptr<PeekStream>& source, std::string_view name,
                                             const std::optional<StoredFile>& file, DecodingPool* pool);
  ArchiveReader(const ArchiveReader&) = delete;
  ArchiveReader& operator=(const ArchiveReader&) = delete;
  ~ArchiveReader();

  // The next regular file, in stored order. The one before need not have been read to its end, and must not be read
  // again. Damage, or nesting past the limit, throws an Error; calling again goes on with whatever can still be read.
  Member next();

 private:
  class Level;

  explicit ArchiveReader(DecodingPool* pool);
  std::optional<Member> enter_member(std::string name);

  DecodingPool* pool_;
  std::vector<std::unique_ptr<Level>> levels_;  // each reads the current member of the one before
};

}  // namespace kleene::io
