// The input is a line that names what to make of the rest: a format of compression, "archive", "git" for git's
// configuration, or an encoding. In a seed, the rest is in hex if the line ends with a space.

#include <sys/mman.h>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/ascii.h"
#include "base/utf8.h"
#include "fuzz/fuzz.h"
#include "io/archive.h"
#include "io/codec/decoding_pool.h"
#include "io/codec/decompress.h"
#include "io/codec/formats.h"
#include "io/codec/large_frames.h"
#include "io/file.h"
#include "io/streams.h"
#include "io/transcode.h"
#include "walk/git_config.h"

namespace kleene::fuzz {
namespace {

constexpr std::size_t most_unpacked = 1 << 20;

std::string bytes_of_hex(std::string_view hex) {
  std::string bytes;
  for (; hex.size() >= 2; hex.remove_prefix(2)) {
    bytes.push_back(static_cast<char>((ascii::hex_value(hex[0]) & 15) << 4 | (ascii::hex_value(hex[1]) & 15)));
  }
  return bytes;
}

// Nothing if it is damaged or too long.
std::optional<std::string> whole_text_of(io::ByteStream& stream) {
  std::string text;
  std::string piece(4096, '\0');
  const bool is_intact = succeeds([&] {
    while (text.size() <= most_unpacked) {
      const std::size_t count = stream.read(piece);
      if (count == 0) break;
      text.append(piece, 0, count);
    }
  });
  return is_intact && text.size() <= most_unpacked ? std::optional(text) : std::nullopt;
}

void check_compressed(io::Compression format, const std::string& bytes) {
  io::DecodingPool pool(2);
  const std::optional<std::string> alone = whole_text_of(*io::decompress(format, io::source_of(bytes)));
  const std::optional<std::string> helped = whole_text_of(*io::decompress(format, io::source_of(bytes, 7), &pool));
  require(!alone || !helped || *alone == *helped, "the text depends on neither the threads nor the size of reads");
}

// Each read has an allocation of its exact size, so that ASan sees a look past it.
void check_frame_finders(const io::FramedDecoder& format, std::string_view bytes) {
  std::vector<char> shown;
  const auto read = [&](std::uint64_t offset, std::size_t size) {
    const std::string_view part = bytes.substr(std::min<std::uint64_t>(offset, bytes.size()), size);
    shown = std::vector<char>(part.begin(), part.end());
    return std::string_view(shown.data(), shown.size());
  };
  if (bytes.size() >= 4) static_cast<void>(format.stated_text_size(read, bytes.size()));
  for (std::uint64_t at = 0; at < bytes.size();) {
    static_cast<void>(format.memory_for_frame(read(at, bytes.size())));
    io::FrameMeasure frame;
    format.measure(read(at, bytes.size()), false, frame);
    const std::optional<std::uint64_t> next = format.find_next_frame(read, at);
    if (!next) return;
    require(*next > at, "the next frame starts later");
    const bool is_measured = frame.state == io::FrameMeasure::State::finished;
    require(!is_measured || *next >= at + frame.size, "no frame starts within one that was measured");
    at = *next;
  }
}

void check_head_starts(const std::string& bytes) {
  const io::OwnedDescriptor file(memfd_create("gzip", MFD_CLOEXEC));
  require(io::write_all(file.get(), bytes), "memory is writable");
  io::DecodingPool pool(2);
  const std::unique_ptr<io::ByteStream> helped =
      io::decompress_large_frames({file.get(), 0, bytes.size(), io::Compression::gzip}, pool,
                                  {.least_file = 4, .sample = 1, .least_distance = 2, .block = 1000});
  if (!helped) return;
  require(whole_text_of(*helped) == whole_text_of(*io::decompress(io::Compression::gzip, io::source_of(bytes))),
          "head starts change neither the text nor whether it is damaged");
}

void check_archive(const std::string& bytes) {
  auto source = std::make_unique<io::PeekStream>(io::source_of(bytes));
  source->peek(io::archive_magic_size);
  const std::unique_ptr<io::ArchiveReader> reader = io::ArchiveReader::open(source, "a.zip", std::nullopt, nullptr);
  bool has_ended = reader == nullptr;
  for (std::size_t calls = 0; !has_ended; ++calls) {
    require(calls <= most_unpacked, "an archive comes to an end");
    succeeds([&] {
      const io::ArchiveReader::Member member = reader->next();
      has_ended = member.bytes == nullptr;
      if (!has_ended) whole_text_of(*member.bytes);
    });
  }
}

void check_encoded(const io::Encoding& encoding, const std::string& bytes) {
  const std::string text = io::to_utf8(encoding, bytes);
  require(utf8::is_valid(text), "a decoded text is UTF-8");
  require(whole_text_of(*io::transcode(encoding, io::source_of(bytes, 1))) == text,
          "a decoded text does not depend on the size of reads");
}

}  // namespace

KLEENE_FUZZ_TARGET(streams) {
  const std::string_view line = ascii::take_line(input);
  const std::string_view kind = ascii::trim(line);
  const std::string bytes = line.ends_with(" \n") ? bytes_of_hex(input) : std::string(input);
  using enum io::Compression;
  // The formats are those that are parsed here, in whole or in part. Those whose header may ask for gigabytes are not
  // decoded.
  if (kind == "zstd") return check_frame_finders(*io::make_zstd_or_lz4_decoder(), bytes);
  if (kind == "gzip") {
    check_frame_finders(*io::make_gzip_decoder(true), bytes);
    check_head_starts(bytes);
  }
  for (const auto& [name, format] : {std::pair{"gzip", gzip}, {"bzip2", bzip2}, {"lz4", lz4}, {"lzw", lzw}}) {
    if (kind == name) return check_compressed(format, bytes);
  }
  if (kind == "archive") return check_archive(bytes);
  if (kind == "hz") return check_encoded({"HZ-GB-2312"}, bytes);
  if (kind == "git") return require(walk::parse_git_config(bytes).size() <= bytes.size(), "a setting takes a byte");
  if (const std::optional<io::Encoding> encoding = io::standard_encoding(kind)) check_encoded(*encoding, bytes);
}

}  // namespace kleene::fuzz
