// Compressed files, recognized by their first bytes. A name decides only for Brotli, which has no magic number, and
// where the magic number is damaged.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace kleene::io {

enum class Compression : std::uint8_t { none, gzip, bzip2, xz, zstd, lzma, lz4, lzw, brotli };

inline constexpr std::size_t compression_magic_size = 13;

// `head` is the first compression_magic_size bytes or more, or all that there are.
Compression sniff_compression(std::string_view head, std::string_view name = {});
// Whether `head` is the start of a magic number, and not all of it. A live pipe need not be waited for if not.
bool may_be_compressed(std::string_view head);

// Whether this is "._NAME", in which macOS keeps a file's attributes. It has that file's ending, but not its format.
bool is_apple_double(std::string_view head);

// "mail.log.2" for "mail.log.2.gz".
std::string_view without_compression_ending(std::string_view name);

}  // namespace kleene::io
