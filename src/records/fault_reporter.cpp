#include "records/fault_reporter.h"

#include <fcntl.h>

#include <algorithm>
#include <cerrno>
#include <string>

#include "io/file.h"
#include "simd/simd.h"

namespace kleene::records {

FaultReporter::FaultReporter(const search::Input& input, const search::InputOptions& options) : input_(input) {
  if (options.sources.size() == 1) range_begin_ = options.sources.front().range.begin;
}

search::Problem FaultReporter::in_chunk(const search::Chunk& chunk, const Fault& fault) {
  if (fault.is_warning) return {search::Problem::Kind::misread, std::string(input_.path), "warning: " + fault.message};
  if (!has_reported_ || last_offset_ < chunk.offset) {
    last_offset_ = chunk.offset;
    last_line_ = lines_before_range() + chunk.first_line;
  }
  last_line_ += simd::count_byte(Span{last_offset_ - chunk.offset, fault.at}.in(chunk.text), '\n');
  last_offset_ = chunk.offset + fault.at;
  has_reported_ = true;
  return at_end("line " + std::to_string(last_line_) + ": " + fault.message);
}

search::Problem FaultReporter::at_end(std::string_view message) const {
  return {search::Problem::Kind::unreadable, std::string(input_.path), std::string(message)};
}

// A shard numbers lines from the start of its own part. Only if it meets a fault does it count those before.
std::uint64_t FaultReporter::lines_before_range() {
  if (range_begin_ == 0) return 0;
  if (lines_before_range_) return *lines_before_range_;
  const io::OwnedDescriptor file(::open(std::string(input_.path).c_str(), O_RDONLY | O_CLOEXEC));
  if (!file) io::throw_errno(errno);
  constexpr std::uint64_t block_size = 256 << 10;
  std::string block;
  std::uint64_t lines = 0;
  for (std::uint64_t at = 0; at < range_begin_; at += block_size) {
    block.resize(std::min(block_size, range_begin_ - at));
    lines += simd::count_byte({block.data(), io::read_at(file.get(), block, at)}, '\n');
  }
  lines_before_range_ = lines;
  return lines;
}

}  // namespace kleene::records
