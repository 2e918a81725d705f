#include "io/archive/entry_reader.h"

#include <archive.h>
#include <archive_entry.h>

#include <algorithm>
#include <clocale>
#include <cstdio>
#include <cstring>
#include <new>
#include <utility>

#include "io/archive.h"
#include "io/archive/recognition.h"
#include "kleene/error.h"
#include "platform/shared_library.h"

namespace kleene::io {
namespace {

struct ArchiveLibrary {
  platform::SharedLibrary library{"libarchive.so.13"};
  KLEENE_IMPORT(library, archive_read_new);
  KLEENE_IMPORT(library, archive_read_free);
  KLEENE_IMPORT(library, archive_read_support_format_tar);
  KLEENE_IMPORT(library, archive_read_support_format_zip_streamable);
  KLEENE_IMPORT(library, archive_read_support_format_zip_seekable);
  KLEENE_IMPORT(library, archive_read_set_seek_callback);
  KLEENE_IMPORT(library, archive_read_open);
  KLEENE_IMPORT(library, archive_read_next_header);
  KLEENE_IMPORT(library, archive_read_header_position);
  KLEENE_IMPORT(library, archive_read_data_block);
  KLEENE_IMPORT(library, archive_filter_bytes);
  KLEENE_IMPORT(library, archive_error_string);
  KLEENE_IMPORT(library, archive_entry_pathname);
  KLEENE_IMPORT(library, archive_entry_size);
  KLEENE_IMPORT(library, archive_entry_filetype);
  KLEENE_IMPORT(library, archive_entry_hardlink);
  // libarchive converts names to the thread's locale, and in "C" it loses those that are not ASCII. Null if missing.
  locale_t utf8_locale = ::newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
};

const ArchiveLibrary& libarchive() {
  static const ArchiveLibrary loaded;
  if (!loaded.library.is_complete()) {
    throw Error(Error::Kind::io,
                "reading archives needs libarchive.so.13, from the package libarchive13: " + loaded.library.failure());
  }
  return loaded;
}

class InUtf8Locale {
 public:
  InUtf8Locale() : previous_(::uselocale(libarchive().utf8_locale)) {}
  InUtf8Locale(const InUtf8Locale&) = delete;
  InUtf8Locale& operator=(const InUtf8Locale&) = delete;
  ~InUtf8Locale() { ::uselocale(previous_); }

 private:
  locale_t previous_;
};

archive* new_archive_handle() {
  archive* const handle = libarchive().archive_read_new();
  if (handle == nullptr) throw std::bad_alloc();
  return handle;
}

constexpr std::size_t archive_read_size = 128 << 10;

}  // namespace

std::string normal_member_name(std::string_view name) {
  std::string normal;
  while (!name.empty()) {
    const std::string_view step = name.substr(0, name.find('/'));
    name.remove_prefix(std::min(step.size() + 1, name.size()));
    if (!step.empty() && step != ".") normal.append(normal.empty() ? "" : "/").append(step);
  }
  return normal;
}

// No exception may pass through libarchive, so one that the source throws is kept for fail().
struct EntryReader::Callbacks {
  static la_ssize_t read(archive* /*handle*/, void* context, const void** block) noexcept {
    auto& self = *static_cast<EntryReader*>(context);
    try {
      if (self.source_) {
        if (std::exchange(self.is_latest_given_, true)) {
          self.latest_ = {};
          self.read_source();
        }
        *block = self.latest_.data();
        return static_cast<la_ssize_t>(self.latest_.size());
      }
      *block = self.input_.data();
      const std::span<char> room(self.input_.data(), archive_read_size);
      if (self.zip_offset_ >= self.zip_size_) return 0;
      const std::size_t wanted = std::min<std::uint64_t>(room.size(), self.zip_size_ - self.zip_offset_);
      const std::size_t count = self.zip_->read_from(self.zip_begin_ + self.zip_offset_, room.first(wanted));
      self.zip_offset_ += count;
      return static_cast<la_ssize_t>(count);
    } catch (...) {
      self.source_fault_ = std::current_exception();
      return ARCHIVE_FATAL;
    }
  }

  static la_int64_t seek(archive* /*handle*/, void* context, la_int64_t offset, int whence) noexcept {
    auto& self = *static_cast<EntryReader*>(context);
    const std::uint64_t base = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? self.zip_offset_ : self.zip_size_;
    const auto target = static_cast<la_int64_t>(base + static_cast<std::uint64_t>(offset));
    if (target < 0) return ARCHIVE_FATAL;
    self.zip_offset_ = static_cast<std::uint64_t>(target);
    return target;
  }
};

EntryReader::EntryReader(std::unique_ptr<ByteStream> source)
    : source_(std::move(source)), handle_(new_archive_handle()) {
  libarchive().archive_read_support_format_tar(handle_);
  libarchive().archive_read_support_format_zip_streamable(handle_);
}

EntryReader::EntryReader(std::shared_ptr<StoredBytes> zip, std::uint64_t begin, std::uint64_t end)
    : zip_(std::move(zip)), zip_begin_(begin), zip_size_(end - begin), handle_(new_archive_handle()) {
  libarchive().archive_read_support_format_zip_seekable(handle_);
  libarchive().archive_read_set_seek_callback(handle_, Callbacks::seek);
}

EntryReader::~EntryReader() { libarchive().archive_read_free(handle_); }

void EntryReader::open() {
  is_open_ = true;
  input_.reserve(archive_read_size);
  const int status = libarchive().archive_read_open(handle_, this, nullptr, Callbacks::read, nullptr);
  if (status != ARCHIVE_OK && status != ARCHIVE_WARN) fail(true);
}

std::optional<EntryReader::Entry> EntryReader::next_entry() {
  if (has_failed_) return std::nullopt;
  if (!is_open_) open();
  const ArchiveLibrary& library = libarchive();
  const InUtf8Locale locale;
  cursor_ = {};
  while (true) {
    archive_entry* entry = nullptr;
    const int status = library.archive_read_next_header(handle_, &entry);
    if (status == ARCHIVE_EOF) return std::nullopt;
    if (status != ARCHIVE_OK && status != ARCHIVE_WARN) fail(true);
    const char* const target = library.archive_entry_hardlink(entry);
    const char* const name = library.archive_entry_pathname(entry);
    const auto type = library.archive_entry_filetype(entry);
    const bool is_file = target != nullptr ? !special_files_.contains(normal_member_name(target)) : type == AE_IFREG;
    if (name != nullptr && !is_file && type != AE_IFDIR) special_files_.insert(normal_member_name(name));
    if (!is_file) continue;
    if (name != nullptr && !special_files_.empty()) special_files_.erase(normal_member_name(name));
    const auto size = static_cast<std::uint64_t>(library.archive_entry_size(entry));
    return Entry{name != nullptr ? name : "(unnamed)", size,
                 tar_begin_ + static_cast<std::uint64_t>(library.archive_read_header_position(handle_)),
                 target != nullptr && size == 0 ? std::optional(normal_member_name(target)) : std::nullopt};
  }
}

// A sparse file's holes lie between the blocks, and read as zeros.
std::size_t EntryReader::read(std::span<char> buffer) {
  while (cursor_.block.empty() && cursor_.position >= cursor_.block_start) {
    if (cursor_.has_ended) return 0;
    read_block();
  }
  std::size_t count = 0;
  if (cursor_.position < cursor_.block_start) {
    count = std::min<std::size_t>(buffer.size(), cursor_.block_start - cursor_.position);
    std::fill_n(buffer.data(), count, '\0');
  } else {
    count = cursor_.block.copy(buffer.data(), buffer.size());
    cursor_.block.remove_prefix(count);
  }
  cursor_.position += static_cast<std::int64_t>(count);
  return count;
}

void EntryReader::read_block() {
  const void* data = nullptr;
  std::size_t size = 0;
  la_int64_t start = cursor_.position;
  const int status = libarchive().archive_read_data_block(handle_, &data, &size, &start);
  cursor_.has_ended = status != ARCHIVE_OK;
  if (status != ARCHIVE_OK && status != ARCHIVE_EOF) fail(status == ARCHIVE_FATAL);  // a bad CRC is a mere WARN
  cursor_.block = {static_cast<const char*>(data), status == ARCHIVE_OK ? size : 0};
  cursor_.block_start = start;
}

// Adds to `latest_`, and gives how much.
std::size_t EntryReader::read_source() {
  const std::size_t held = latest_.size();
  if (held > 0) std::memmove(input_.data(), latest_.data(), held);
  const std::size_t count = source_->read({input_.data() + held, archive_read_size - held});
  latest_ = {input_.data(), held + count};
  source_offset_ += count;
  return count;
}

// A tar file ends with two blocks of zeros. The library also stops at one, which is what a lost header leaves.
bool EntryReader::enter_next_tar() {
  if (has_failed_) return false;
  const ArchiveLibrary& library = libarchive();
  const auto consumed = static_cast<std::uint64_t>(library.archive_filter_bytes(handle_, 0));
  const auto zeros = consumed - static_cast<std::uint64_t>(library.archive_read_header_position(handle_));
  const std::uint64_t unread = source_offset_ - (tar_begin_ + consumed);
  has_failed_ = true;  // so that a fault here is thrown only once
  if (zeros == archive_magic_size && unread >= archive_magic_size) {
    throw Error(Error::Kind::io, "cannot read this archive: it has a block of zeros in place of a header");
  }
  latest_.remove_prefix(latest_.size() - std::min<std::uint64_t>(unread, latest_.size()));
  do {
    latest_.remove_prefix(std::min(latest_.find_first_not_of('\0'), latest_.size()));
  } while (latest_.size() < archive_magic_size && read_source() > 0);
  has_failed_ = false;
  if (!is_tar_header(latest_)) return false;

  library.archive_read_free(std::exchange(handle_, new_archive_handle()));
  library.archive_read_support_format_tar(handle_);
  tar_begin_ = source_offset_ - latest_.size();
  is_latest_given_ = false;
  open();
  return true;
}

void EntryReader::drain_source() {
  if (!source_ || has_failed_) return;
  has_failed_ = true;  // so that a fault here is thrown only once
  while (source_->read({input_.data(), archive_read_size}) > 0) continue;
}

void EntryReader::fail(bool is_fatal) {
  has_failed_ |= is_fatal;
  if (source_fault_) std::rethrow_exception(source_fault_);
  const char* const cause = libarchive().archive_error_string(handle_);
  throw Error(Error::Kind::io,
              std::string("cannot read this archive: ") + (cause != nullptr ? cause : "it is damaged"));
}

}  // namespace kleene::io
