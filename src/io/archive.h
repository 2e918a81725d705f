// The files inside tar and zip archives. libarchive is loaded on first use.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "io/byte_stream.h"

namespace kleene::io {

inline constexpr std::size_t archive_magic_size = 512;
inline constexpr std::size_t max_archive_nesting = 8;

// `head` is the first archive_magic_size bytes or more, after decompression, or all that there are.
bool sniff_archive(std::string_view head);
// Whether the name ends as that of a tar or zip file does, compressed or not.
bool is_archive_name(std::string_view path);

// For lz4 and the LZW of compress(1). Throws Error if libarchive is not installed.
std::unique_ptr<ByteStream> decompress_with_libarchive(std::unique_ptr<ByteStream> source);

class ArchiveReader {
 public:
  struct Member {
    std::string name;                   // "dir/file"; in an archive within the archive, "inner.zip:dir/file"
    std::unique_ptr<ByteStream> bytes;  // decompressed but not transcoded; null after the last member
    std::uint64_t size = 0;             // as the archive states it, or 0
    std::vector<std::string> steps{};   // `name` in parts, which may hold colons: {"inner.zip", "dir/file"}
  };

  // `source` is already decompressed. Throws Error if libarchive is not installed.
  explicit ArchiveReader(std::unique_ptr<ByteStream> source);
  ArchiveReader(const ArchiveReader&) = delete;
  ArchiveReader& operator=(const ArchiveReader&) = delete;
  ~ArchiveReader();

  // The next regular file, in stored order. The one before need not have been read to its end, and must not be read
  // again. Damage, or nesting past the limit, throws an Error; calling again goes on with whatever can still be read.
  Member next();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace kleene::io
