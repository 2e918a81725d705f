#include "io/codec/compression.h"

#include <algorithm>
#include <array>
#include <bit>
#include <span>

#include "base/ascii.h"
#include "io/codec/formats.h"

namespace kleene::io {
namespace {

// Each format's first bytes, as the least and the greatest that each may be.
struct Magic {
  Compression format;
  std::size_t size;
  std::array<unsigned char, compression_magic_size> least;
  std::array<unsigned char, compression_magic_size> greatest;
};

constexpr Magic lzma_magic(std::size_t dictionary_byte, bool is_size_known) {
  constexpr std::size_t size_field = 5;
  Magic magic{Compression::lzma, compression_magic_size, {0x5D}, {0x5D}};
  magic.least[dictionary_byte] = 1;
  magic.greatest[dictionary_byte] = 0xC0;
  for (std::size_t i = size_field; i < magic.size; ++i) {
    magic.least[i] = is_size_known ? 0 : 0xFF;
    magic.greatest[i] = is_size_known && i >= 2 * size_field ? 0 : 0xFF;
  }
  return magic;
}

constexpr std::array magics{
    Magic{Compression::gzip, 3, {0x1F, 0x8B, 8}, {0x1F, 0x8B, 8}},
    // "BZh9" could start a text, so the mark of a block, or of an empty stream's end, must follow.
    Magic{Compression::bzip2,
          10,
          {'B', 'Z', 'h', '1', '1', 'A', 'Y', '&', 'S', 'Y'},
          {'B', 'Z', 'h', '9', '1', 'A', 'Y', '&', 'S', 'Y'}},
    Magic{Compression::bzip2,
          10,
          {'B', 'Z', 'h', '1', 0x17, 0x72, 0x45, 0x38, 0x50, 0x90},
          {'B', 'Z', 'h', '9', 0x17, 0x72, 0x45, 0x38, 0x50, 0x90}},
    Magic{Compression::xz, 6, {0xFD, '7', 'z', 'X', 'Z', 0}, {0xFD, '7', 'z', 'X', 'Z', 0}},
    Magic{Compression::zstd, 4, {0x28, 0xB5, 0x2F, 0xFD}, {0x28, 0xB5, 0x2F, 0xFD}},
    // A skippable frame, which pzstd writes first. lz4 has them too, and the same decoder.
    Magic{Compression::zstd, 4, {0x50, 0x2A, 0x4D, 0x18}, {0x5F, 0x2A, 0x4D, 0x18}},
    // The usual literal context, a dictionary whose size has one byte that is not 0, and a size that is unknown or
    // plausible.
    lzma_magic(2, true),
    lzma_magic(2, false),
    lzma_magic(3, true),
    lzma_magic(3, false),
    lzma_magic(4, true),
    lzma_magic(4, false),
    Magic{Compression::lz4, 4, {0x04, 0x22, 0x4D, 0x18}, {0x04, 0x22, 0x4D, 0x18}},
    Magic{Compression::lz4, 4, {0x02, 0x21, 0x4C, 0x18}, {0x02, 0x21, 0x4C, 0x18}},  // the legacy frame
    Magic{Compression::lzw, 3, {0x1F, 0x9D, 0x89}, {0x1F, 0x9D, 0x90}},
};

struct Ending {
  std::string_view text;
  Compression format;
};

constexpr std::array<Ending, 9> endings{{{".gz", Compression::gzip},
                                         {".bz2", Compression::bzip2},
                                         {".xz", Compression::xz},
                                         {".zst", Compression::zstd},
                                         {".zstd", Compression::zstd},
                                         {".lzma", Compression::lzma},
                                         {".lz4", Compression::lz4},
                                         {".Z", Compression::lzw},
                                         {".br", Compression::brotli}}};

// These stand for ".tar" too.
constexpr std::array<Ending, 5> tar_endings{{{".tgz", Compression::gzip},
                                             {".tbz", Compression::bzip2},
                                             {".tbz2", Compression::bzip2},
                                             {".txz", Compression::xz},
                                             {".tzst", Compression::zstd}}};

const Ending* ending_of(std::string_view name, std::span<const Ending> table = endings) {
  const auto found =
      std::ranges::find_if(table, [&](const Ending& each) { return ascii::ends_with_caseless(name, each.text); });
  return found != table.end() ? &*found : nullptr;
}

// As far as `head` goes.
std::size_t count_wrong_bytes(const Magic& magic, std::string_view head) {
  std::size_t count = 0;
  for (std::size_t i = 0; i < std::min(magic.size, head.size()); ++i) {
    const auto byte = static_cast<unsigned char>(head[i]);
    count += byte < magic.least[i] || byte > magic.greatest[i] ? 1 : 0;
  }
  return count;
}

bool agrees_so_far(const Magic& magic, std::string_view head) {
  const auto first = static_cast<unsigned char>(head.empty() ? magic.least[0] : head.front());
  return first >= magic.least[0] && first <= magic.greatest[0] && count_wrong_bytes(magic, head) == 0;
}

// Whether the magic number is cut short, or has one bad byte.
bool is_damaged_magic(const Magic& magic, std::string_view head) {
  return !head.empty() && count_wrong_bytes(magic, head) <= (head.size() < magic.size ? 0 : 1);
}

// Whether the file starts as a format that is whole as it stands. A download keeps its name when a browser unpacks it.
bool is_other_format(std::string_view head) {
  constexpr std::size_t tar_magic_start = 257;
  constexpr std::array<std::string_view, 8> starts{"PK",      "\xFF\xFE",     "\xFE\xFF", "\177ELF",
                                                   "\x89PNG", "\xFF\xD8\xFF", "%PDF-",    "SQLite format"};
  return std::ranges::any_of(starts, [&](std::string_view start) { return head.starts_with(start); }) ||
         head.substr(std::min(tar_magic_start, head.size())).starts_with("ustar");
}

// Whether the file opens with zeros, or with other bytes that are neither text nor a known format. So does one that has
// lost its start, has a header of HTTP before it, or was recoded as if it were text.
bool has_lost_its_start(std::string_view head) {
  constexpr std::size_t sample_size = 256;  // within a tar file's header, which seldom has a control character but NUL
  if (head.size() < compression_magic_size) return false;
  if (head.find_first_not_of('\0') >= compression_magic_size) return true;
  const std::string_view sample = head.substr(0, sample_size);
  // Hive's tables and FIX logs are ASCII with control characters between the fields.
  if (is_other_format(head) || ascii::is_ascii_text(sample)) return false;
  const auto is_control = [](unsigned char byte) { return (byte > 0 && byte < '\a') || (byte > 0x0F && byte < 0x1A); };
  return std::ranges::any_of(sample, is_control);
}

// lzma has no magic number, but its settings, the size of its dictionary and that of its text. These are the tests by
// which xz tells it. A file that is not named so must also leave the size open, as xz does.
bool is_lzma_header(std::string_view head, bool is_named_lzma) {
  constexpr unsigned settings_count = 9 * 5 * 5;
  constexpr std::uint32_t least_dictionary = 4096;
  if (head.size() < compression_magic_size || static_cast<unsigned char>(head[0]) >= settings_count) return false;
  const bool is_size_open = little_endian(head.substr(5)) == UINT32_MAX && little_endian(head.substr(9)) == UINT32_MAX;
  if (is_named_lzma) return is_size_open || little_endian(head.substr(10), 3) == 0;
  const std::uint32_t dictionary = little_endian(head.substr(1));
  return is_size_open && dictionary >= least_dictionary &&
         std::has_single_bit(dictionary % 3 == 0 ? dictionary / 3 : dictionary);
}

}  // namespace

Compression sniff_compression(std::string_view head, std::string_view name) {
  for (const Magic& magic : magics) {
    if (head.size() >= magic.size && agrees_so_far(magic, head)) return magic.format;
  }
  const Ending* ending = ending_of(name);
  if (ending == nullptr) ending = ending_of(name, tar_endings);
  const Compression named = ending != nullptr && !is_apple_double(head) ? ending->format : Compression::none;
  if (is_lzma_header(head, named == Compression::lzma)) return Compression::lzma;
  if (named == Compression::none) return named;
  if (named == Compression::brotli) return could_be_brotli(head) ? named : Compression::none;
  // The decoder then reports the damage. Searched as it stands, the file would just seem to have no match.
  const auto is_damaged = [&](const Magic& magic) { return magic.format == named && is_damaged_magic(magic, head); };
  if (std::ranges::any_of(magics, is_damaged)) return named;
  // Many formats besides compress's end in ".z".
  return !name.ends_with(".z") && has_lost_its_start(head) ? named : Compression::none;
}

bool is_apple_double(std::string_view head) { return head.starts_with(std::string_view("\0\5\26\7", 4)); }

bool may_be_compressed(std::string_view head) {
  return std::ranges::any_of(
      magics, [&](const Magic& magic) { return head.size() < magic.size && agrees_so_far(magic, head); });
}

std::string_view without_compression_ending(std::string_view name) {
  const Ending* const ending = ending_of(name);
  return ending != nullptr ? name.substr(0, name.size() - ending->text.size()) : name;
}

}  // namespace kleene::io
