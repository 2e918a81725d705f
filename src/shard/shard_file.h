// The stored form of a shard's output, which docs/clusters.md specifies. After a line with the format's version come
// blocks, each with a checksum, and then a trailer. Together the blocks hold a header and a series of events.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "io/file.h"
#include "io/output_buffer.h"
#include "pipeline/sink.h"

namespace kleene::shard {

struct ShardNumber {
  std::uint64_t index = 1;  // from 1
  std::uint64_t count = 1;
};

struct ShardHeader {
  ShardNumber number{};
  std::uint64_t query_hash = 0;  // of the flags, patterns and rules
  std::uint64_t input_hash = 0;  // of the paths and sizes of all the shards' files
  std::vector<std::string> arguments{};
};

enum class ShardEvent : char {
  input = 'I',
  begin = 'B',
  lines = 'L',
  match = 'M',
  gap = 'G',
  end = 'E',
  problem = 'P',
  misread = 'U',
  fields = 'F',
  last = 'Z',
};

// Every field is one of these two.
void put_number(std::uint64_t value, io::OutputBuffer& out);
void put_text(std::string_view text, io::OutputBuffer& out);
inline void put_event(ShardEvent event, io::OutputBuffer& out) { put_number(static_cast<std::uint64_t>(event), out); }

// Takes events as bytes, and problems, and passes a shard file on to another sink.
class ShardWriter final : public search::Sink {
 public:
  ShardWriter(const ShardHeader& header, search::Sink& file);

  bool write(std::string_view bytes) override;
  void report(const search::Problem& problem) override;
  [[nodiscard]] int descriptor() const override { return file_.descriptor(); }
  // Writes the trailer, without which the shard counts as cut off. False if the other sink has refused any bytes.
  bool finish();

 private:
  void send(std::string_view bytes);
  void send_block();

  search::Sink& file_;
  io::OutputBuffer block_;
  std::uint64_t size_ = 0;
  bool is_open_ = true;
};

// Every fault throws an Error whose place is the file.
class ShardReader {
 public:
  // Checks the version and the trailer, and reads the header.
  explicit ShardReader(std::string path);

  [[nodiscard]] const ShardHeader& header() const { return header_; }
  std::uint64_t number();
  // Valid until the next call.
  std::string_view text();
  ShardEvent event();
  // Reads the rest of a problem event.
  search::Problem problem();

  [[noreturn]] void fail(const std::string& cause) const;

 private:
  void read_exactly(std::string& bytes, std::size_t size);
  void check_version(std::uint64_t file_size);
  void check_frame();
  void next_block();

  std::string path_;
  io::OwnedDescriptor descriptor_;
  std::uint64_t offset_ = 0;
  std::uint64_t blocks_end_ = 0;
  std::string block_;
  std::string_view rest_;  // of the block
  std::string joined_;     // a text that spans blocks
  ShardHeader header_;
};

}  // namespace kleene::shard
