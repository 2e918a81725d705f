// The entries of one tar or zip file, as libarchive reads them. The library is loaded on first use.
#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_set>

#include "io/archive/stored_bytes.h"
#include "io/buffer.h"
#include "io/byte_stream.h"

struct archive;

namespace kleene::io {

// One spelling for the names that are extracted to the same place: "a/b" for "./a//b" and "/a/b".
std::string normal_member_name(std::string_view name);

// As a stream, it gives the bytes of the current entry.
class EntryReader final : public ByteStream {
 public:
  struct Entry {
    std::string name;
    std::uint64_t size;                      // as the archive states it, or 0
    std::uint64_t offset;                    // of its first header, in a tar file
    std::optional<std::string> link_target;  // its normal name, for a hard link that has no bytes of its own
  };

  // Reads a tar or zip file front to back. Both constructors throw Error if libarchive is not installed.
  explicit EntryReader(std::unique_ptr<ByteStream> source);
  // Reads what the directory lists of the zip file between two offsets.
  EntryReader(std::shared_ptr<StoredBytes> zip, std::uint64_t begin, std::uint64_t end);
  EntryReader(const EntryReader&) = delete;
  EntryReader& operator=(const EntryReader&) = delete;
  ~EntryReader() override;

  // The next regular file, or hard link to one. After it has thrown an Error, there is none.
  std::optional<Entry> next_entry();
  std::size_t read(std::span<char> buffer) override;

  [[nodiscard]] bool has_failed() const { return has_failed_; }
  // After the last entry of a tar file: goes on to one that follows it, as after `cat`. False if none does.
  bool enter_next_tar();
  // Reads the source to its end, where a compressed archive has its checksum.
  void drain_source();

 private:
  struct Callbacks;

  // Where reading has come to in the current entry.
  struct Cursor {
    std::string_view block{};  // what is left of it
    std::int64_t block_start = 0;
    std::int64_t position = 0;
    bool has_ended = false;
  };

  void open();
  std::size_t read_source();
  void read_block();
  [[noreturn]] void fail(bool is_fatal);

  // For reading front to back.
  std::unique_ptr<ByteStream> source_;
  std::uint64_t source_offset_ = 0;  // of the end of `latest_`
  std::string_view latest_;          // in input_: what the library was last given, or is to be given next
  bool is_latest_given_ = true;
  std::uint64_t tar_begin_ = 0;  // in the source

  // For reading by the directory. The offset is the library's, which counts from `zip_begin_`.
  std::shared_ptr<StoredBytes> zip_;
  std::uint64_t zip_begin_ = 0;
  std::uint64_t zip_size_ = 0;
  std::uint64_t zip_offset_ = 0;

  std::unordered_set<std::string> special_files_;  // symbolic links, FIFOs and devices, which may have hard links too
  Buffer input_;
  archive* handle_ = nullptr;
  std::exception_ptr source_fault_;
  Cursor cursor_;
  bool is_open_ = false;
  bool has_failed_ = false;
};

}  // namespace kleene::io
