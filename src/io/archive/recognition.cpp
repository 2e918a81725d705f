#include "io/archive/recognition.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <string>
#include <utility>

#include "base/ascii.h"
#include "io/archive.h"
#include "io/codec/compression.h"
#include "io/codec/decoder.h"
#include "kleene/error.h"

namespace kleene::io {
namespace {

constexpr std::string_view zip_member_mark = "PK\3\4";
constexpr std::string_view zip_directory_mark = "PK\1\2";
constexpr std::string_view zip_end_mark = "PK\5\6";
constexpr std::string_view zip64_end_mark = "PK\6\6";
constexpr std::string_view zip64_locator_mark = "PK\6\7";
constexpr std::size_t zip_end_size = 22;
constexpr std::size_t zip64_end_size = 56;
constexpr std::size_t zip64_locator_size = 20;  // it comes just before the end record
constexpr std::size_t longest_comment = 65535;

constexpr std::string_view tar_name_endings = " tar tgz tbz tbz2 txz tlz tzst ";
constexpr std::string_view zip_name_endings = " zip jar whl nupkg epub ";
// Other files have these too, such as the locks that a word processor keeps beside its documents.
constexpr std::string_view loose_name_endings = " war ear aar apk crate gem docx xlsx pptx odt ods odp ";

bool has_ending_among(std::string_view path, std::string_view endings) {
  path = without_compression_ending(path);
  const std::size_t dot = path.rfind('.');
  return dot != std::string_view::npos && ascii::contains(endings, ' ' + ascii::lowered(path.substr(dot + 1)) + ' ');
}

// The last place of one of the marks above. It looks for the third byte, which text lacks.
std::size_t find_last_mark(std::string_view bytes, std::string_view mark) {
  std::size_t last = std::string_view::npos;
  for (std::size_t at = 2; (at = bytes.find(mark.substr(2), at)) != std::string_view::npos; ++at) {
    if (bytes.substr(at - 2).starts_with(mark)) last = at - 2;
  }
  return last;
}

class ZipEndWatcher final : public ByteStream {
 public:
  explicit ZipEndWatcher(std::unique_ptr<ByteStream> source) : source_(std::move(source)) {}

  std::size_t read(std::span<char> buffer) override {
    constexpr std::size_t tail_size = zip_end_size + longest_comment;
    const std::size_t count = source_->read(buffer);
    if (count == 0 && has_ended_as_zip()) {
      throw Error(Error::Kind::limit,
                  "it ends as a zip file, whose members start too far in; search it as a file of its own");
    }
    if (tail_.size() > 2 * tail_size) tail_.erase(0, tail_.size() - tail_size);
    const std::size_t kept = std::min(count, tail_size);
    if (kept < count) tail_.clear();
    tail_.append(buffer.data() + count - kept, kept);
    return count;
  }

  [[nodiscard]] bool is_idle() const override { return source_->is_idle(); }

 private:
  [[nodiscard]] bool has_ended_as_zip() const {
    const std::size_t at = find_last_mark(tail_, zip_end_mark);
    const std::string_view record = std::string_view(tail_).substr(std::min(at, tail_.size()));
    return record.size() >= zip_end_size && little_endian(record.substr(12)) > 0 &&
           record.size() == zip_end_size + little_endian(record.substr(20), 2);
  }

  std::unique_ptr<ByteStream> source_;
  std::string tail_;  // the latest bytes
};

// Whether this is a 64-bit little-endian ELF file that ends with its table of sections, so that nothing was appended.
bool is_bare_elf(std::string_view head, std::uint64_t size) {
  constexpr std::size_t header_size = 64;
  if (head.size() < header_size || !head.starts_with("\177ELF\2\1")) return false;
  const std::uint64_t table_start = little_endian(head.substr(40)) | std::uint64_t{little_endian(head.substr(44))}
                                                                         << 32;
  const std::uint64_t entry_size = little_endian(head.substr(58), 2);
  const std::uint64_t entry_count = little_endian(head.substr(60), 2);
  return size > 0 && table_start + entry_size * entry_count == size;
}

// Fewer bytes only at the end.
std::string stored_range(StoredBytes& bytes, std::uint64_t offset, std::size_t size) {
  std::string range(size, '\0');
  for (std::size_t filled = 0; filled < size;) {
    const std::size_t count = bytes.read_from(offset + filled, std::span(range).subspan(filled));
    if (count == 0) return range.substr(0, filled);
    filled += count;
  }
  return range;
}

// `rest` runs from what may be the end record, at `offset`, to the end of the file. The record of a zip file that is
// merely stored in this one does not count: other bytes follow it, and its offsets start elsewhere.
bool ends_zip_directory(StoredBytes& bytes, std::uint64_t offset, std::string_view rest) {
  const std::uint32_t directory_size = little_endian(rest.substr(12));
  const std::uint32_t directory_offset = little_endian(rest.substr(16));
  const std::size_t comment_size = little_endian(rest.substr(20), 2);
  const bool is_last = rest.find_first_not_of('\0', zip_end_size + comment_size) == std::string_view::npos;
  if (!is_last && std::uint64_t{directory_offset} + directory_size != offset) return false;
  if (directory_size == 0) return offset == 0;
  const auto has_mark = [&](std::uint64_t distance, std::string_view mark) {
    return distance <= offset && stored_range(bytes, offset - distance, mark.size()) == mark;
  };
  return has_mark(directory_size, zip_directory_mark) || has_mark(zip64_locator_size, zip64_locator_mark);
}

// The locator before the end record, at `offset`, says where zip64's own end record is. That is wrong by the size of
// whatever was put before the file afterwards. 0 if there is no such record.
std::uint64_t zip64_origin(StoredBytes& bytes, std::uint64_t offset) {
  constexpr std::size_t records_size = zip64_end_size + zip64_locator_size;
  if (offset < records_size) return 0;
  const std::uint64_t actual = offset - records_size;
  const std::string records = stored_range(bytes, actual, records_size);
  if (records.size() < records_size || !records.starts_with(zip64_end_mark)) return 0;
  const std::string_view locator = std::string_view(records).substr(zip64_end_size);
  const std::uint64_t stated = little_endian(locator.substr(8)) | std::uint64_t{little_endian(locator.substr(12))}
                                                                      << 32;
  return locator.starts_with(zip64_locator_mark) && stated < actual ? actual - stated : 0;
}

}  // namespace

// The oldest tar format has no magic number, but every header holds the sum of its bytes, in octal. A header with a
// magic number and a wrong sum is a damaged one.
bool is_tar_header(std::string_view head) {
  using namespace std::string_view_literals;
  constexpr std::size_t magic_start = 257;
  constexpr std::size_t field_start = 148;
  constexpr std::size_t field_size = 8;
  if (head.size() < archive_magic_size) return false;
  if (ascii::is_among(head.substr(magic_start, 8), {"ustar  \0"sv,
                                                    "ustar\0"
                                                    "00"sv}))
    return true;
  const std::string_view field = head.substr(field_start, field_size);
  std::size_t stated = 0;
  std::size_t at = std::min(field.find_first_not_of(' '), field_size);
  for (; at < field_size && field[at] >= '0' && field[at] <= '7'; ++at) stated = 8 * stated + (field[at] - '0');
  if (stated == 0 || head.substr(0, archive_magic_size).find('\0') == std::string_view::npos) return false;
  std::size_t sum = 0;
  for (std::size_t i = 0; i < archive_magic_size; ++i) {
    sum += i - field_start < field_size ? ' ' : static_cast<unsigned char>(head[i]);
  }
  return sum == stated;
}

std::optional<std::size_t> find_zip_start(std::string_view head) {
  if (head.starts_with(zip_member_mark)) return 0;
  const std::size_t line_end = head.starts_with("#!") ? head.find("\nPK\3\4") : std::string_view::npos;
  // After a NUL, it would be a part of some other payload.
  if (line_end == std::string_view::npos || head.find('\0') < line_end) return std::nullopt;
  return line_end + 1;
}

bool sniff_archive(std::string_view head) { return find_zip_start(head) || is_tar_header(head); }

bool is_archive_name(std::string_view path) {
  return has_ending_among(path, tar_name_endings) || has_ending_among(path, zip_name_endings) ||
         has_ending_among(path, loose_name_endings);
}

bool is_lost_archive(std::string_view head, bool is_whole, std::string_view path) {
  if (is_apple_double(head)) return false;
  if (has_ending_among(path, zip_name_endings)) return true;
  const bool is_empty_tar = is_whole && head.find_first_not_of('\0') == std::string_view::npos;
  return has_ending_among(path, tar_name_endings) && !is_empty_tar;
}

bool has_zip_end_mark(std::string_view bytes) { return bytes.find(zip_end_mark) != std::string_view::npos; }

bool may_end_as_zip(std::string_view head, std::string_view name, std::uint64_t size) {
  if (is_bare_elf(head, size)) return false;  // a package's libraries can be most of it, and need not be inflated
  // A script, or a program of Windows, Linux or macOS. Any may extract itself.
  constexpr std::array<std::string_view, 5> programs{"#!", "MZ", "\177ELF", "\xCF\xFA\xED\xFE", "\xCE\xFA\xED\xFE"};
  return std::ranges::any_of(programs, [&](std::string_view start) { return head.starts_with(start); }) ||
         head.starts_with(zip_end_mark) || is_archive_name(name) ||
         find_last_mark(head, zip_member_mark) != std::string_view::npos;
}

std::unique_ptr<ByteStream> watch_for_zip_end(std::unique_ptr<ByteStream> source) {
  return std::make_unique<ZipEndWatcher>(std::move(source));
}

std::optional<ZipEnd> find_zip_end(StoredBytes& bytes, std::uint64_t size) {
  const std::uint64_t start = size - std::min<std::uint64_t>(size, zip_end_size + longest_comment);
  const std::string tail = stored_range(bytes, start, size - start);
  std::optional<ZipEnd> last;
  for (std::size_t at = tail.find(zip_end_mark); at != std::string::npos; at = tail.find(zip_end_mark, at + 1)) {
    const std::string_view rest = std::string_view(tail).substr(at);
    if (rest.size() < zip_end_size || !ends_zip_directory(bytes, start + at, rest)) continue;
    last = ZipEnd{start + at + zip_end_size, start + at == 0, zip64_origin(bytes, start + at)};
  }
  return last;
}

bool ends_as_zip(const StoredFile& file) {
  FileBytes bytes(file.descriptor, file.origin);
  return find_zip_end(bytes, file.size).has_value();
}

}  // namespace kleene::io
