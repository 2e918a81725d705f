#include "input/file_chunks.h"

#include <algorithm>
#include <cassert>
#include <chrono>

#include "io/file.h"
#include "kleene/error.h"

namespace kleene::search {
namespace {

// Read past a block's end at once, in the hope that its last line ends there.
constexpr std::size_t usual_overhang = 1024;

// Estimate: beside the search of a file of this size, a map that stays unused costs nothing.
constexpr std::uint64_t least_file_for_long_chunks = std::uint64_t{4} << 20;

// In chunks.
constexpr std::uint64_t most_copied_blocks = 2;
constexpr std::uint64_t map_timing_period = 8;
constexpr std::uint64_t map_trial_period = 256;
constexpr std::uint64_t timed_reads = 17;  // so that no timed map starts a huge page

using Clock = std::chrono::steady_clock;

// Under a hypervisor, a page that is already mapped may still fault.
void touch_pages(std::string_view bytes) {
  const volatile char* const data = bytes.data();
  for (std::size_t at = 0; at < bytes.size(); at += 4096) static_cast<void>(data[at] + 0);
}

[[noreturn]] void throw_shrunk() { throw Error(Error::Kind::io, "the file shrank while it was being searched"); }

}  // namespace

FileChunks::FileChunks(int descriptor, const Extent& extent, const Cutting& cutting, Mapping mapping)
    : descriptor_(descriptor),
      extent_(extent),
      cutting_(cutting),
      begin_(extent.range.begin > extent.first ? extent.range.begin - 1 : extent.first),
      end_(extent.range.end < extent.size ? std::max(extent.range.end - 1, extent.first) : extent.size),
      skew_(cutting.block > 0 && cutting.chunk_size % cutting.block == 0 ? usual_overhang : 0) {
  // A range's edges are at line ends, which other readers of the file find without the pattern.
  if (extent.range.begin > 0 || extent.range.end != no_limit) cutting_.safe_cuts = nullptr;
  const bool is_cut = !cutting_.whole || cutting_.safe_cuts != nullptr;
  if (extent.range.end <= extent.range.begin || begin_ >= extent.size) {
    count_ = 0;
  } else if (is_cut && end_ > begin_) {
    count_ = (end_ - begin_ + skew_ - 1) / cutting.chunk_size + 1;
  }

  const bool large = count_ >= 256 || (!is_cut && extent.size >= std::uint64_t{1} << 20);
  maps_any_chunk_ = mapping == Mapping::always || large;
  const bool may_have_long_chunk = extent.size >= least_file_for_long_chunks && count_ > most_copied_blocks;
  if (mapping == Mapping::always || (mapping == Mapping::automatic && (large || may_have_long_chunk))) {
    mapped_ = io::MappedFile::map(descriptor, extent.size);
    on_trial_ = mapped_ && mapping == Mapping::automatic && large && is_cut;
  }
}

// The first chunks are read and timed. Then, now and again, two are mapped and the second is timed, as the first may
// have to make a page table. The rest go the cheaper way.
bool FileChunks::is_mapped(std::uint64_t index) const {
  if (!on_trial_) return mapped_ && maps_any_chunk_;
  if (index < timed_reads) return false;
  // A map must win by far: it leaves fetching the bytes to the scan, and has to be undone.
  return (index - timed_reads) % map_trial_period < 2 ||
         map_cost_.load(std::memory_order_relaxed) < read_cost_.load(std::memory_order_relaxed) / 3;
}

std::string_view FileChunks::fetch_block(std::uint64_t index, Piece& piece, std::uint64_t begin, std::uint64_t end,
                                         FunctionRef<void()> wait_until_alone) {
  piece.is_mapped = is_mapped(index);
  const bool is_timed =
      on_trial_ && (piece.is_mapped ? (index - timed_reads) % map_timing_period == 1 : index < timed_reads);
  const auto start = is_timed ? Clock::now() : Clock::time_point();
  // This shows what a map costs. Otherwise the faults of the scan are cheaper, as each maps many pages.
  if (piece.is_mapped && is_timed) mapped_->prefault(begin, end - begin);
  const std::string_view bytes = fetch(piece, begin, end, 0, wait_until_alone);
  if (!is_timed) return bytes;

  if (piece.is_mapped) touch_pages(bytes);
  const std::int64_t cost = std::chrono::nanoseconds(Clock::now() - start).count();
  if (piece.is_mapped) {
    // It at most doubles, since one slow chunk may just have been interrupted.
    map_cost_.store(2 * std::min(cost / 2, map_cost_.load(std::memory_order_relaxed)), std::memory_order_relaxed);
  } else {
    read_cost_.store(std::min(cost, read_cost_.load(std::memory_order_relaxed)), std::memory_order_relaxed);
  }
  return bytes;
}

// Pages well behind are dropped in bulk, which keeps the page tables small and spares a long, serial unmapping. It
// reaches back to the last trial, as no chunk may have been mapped since.
void FileChunks::evict_behind(std::uint64_t index) const {
  constexpr std::uint64_t stretch = 64;
  if (index % stretch != timed_reads || index < 3 * stretch) return;
  const std::uint64_t end = index - 2 * stretch;
  const std::uint64_t count = std::min(end, map_trial_period);
  mapped_->evict(begin_ + (end - count) * cutting_.chunk_size, count * cutting_.chunk_size);
}

bool FileChunks::load(std::uint64_t index, Piece& piece, FunctionRef<void()> wait_until_alone) {
  constexpr std::size_t npos = std::string_view::npos;

  const bool more = index + 1 < count_;
  const std::uint64_t begin = index == 0 ? begin_ : begin_ + index * cutting_.chunk_size - skew_;
  const std::uint64_t end = more ? begin_ + (index + 1) * cutting_.chunk_size - skew_ : end_;
  piece.text = {};
  piece.overhang = 0;
  if (long_chunk_.covers(index)) return more;
  std::string_view bytes = fetch_block(index, piece, begin, end + usual_overhang, wait_until_alone);
  if (piece.is_mapped) evict_behind(index);

  const bool starts_line = index == 0 && extent_.range.begin <= extent_.first;
  const std::size_t start = starts_line ? 0 : cutting_.cut_in_block(bytes.substr(0, end - begin), true);
  if (start == npos) return more;  // all within a line that an earlier chunk has

  const std::size_t stop = find_stop(piece, begin, end - begin, bytes, wait_until_alone);
  long_chunk_.note(index, index + (stop - (end - begin)) / cutting_.chunk_size);
  if (cutting_.block > 0 && stop > start) {
    const std::uint64_t past_block = (begin + stop - extent_.origin) % cutting_.block;
    const std::uint64_t wanted = past_block == 0 ? stop : stop + cutting_.block - past_block;
    if (wanted > bytes.size()) bytes = fetch(piece, begin, begin + wanted, bytes.size(), wait_until_alone);
    piece.overhang = std::min<std::uint64_t>(wanted, bytes.size()) - stop;
  }
  piece.text = bytes.substr(start, stop - start);
  piece.offset = begin + start - extent_.origin;
  return more;
}

// The first cut of the blocks that follow the chunk's own, each judged as its own chunk judges it. Positions count from
// `begin`, and `bytes` grows to hold them.
std::size_t FileChunks::find_stop(Piece& piece, std::uint64_t begin, std::size_t next_block, std::string_view& bytes,
                                  FunctionRef<void()> wait_until_alone) const {
  const std::uint64_t rest = extent_.size - begin;
  for (std::size_t block = next_block; block < rest; block += cutting_.chunk_size) {
    // A long chunk is taken from the map, which needs no copy.
    if (mapped_ && block > most_copied_blocks * cutting_.chunk_size && !piece.is_mapped) {
      piece.is_mapped = true;
      bytes = fetch(piece, begin, begin + bytes.size(), 0, wait_until_alone);
    }
    const std::size_t block_size = std::min<std::uint64_t>(cutting_.chunk_size, rest - block);
    for (std::size_t seen = 0; seen < block_size;) {
      seen = std::min(std::max(4 * seen + seen / 2, usual_overhang), block_size);
      if (bytes.size() < block + seen)
        bytes = fetch(piece, begin, begin + block + seen, bytes.size(), wait_until_alone);
      const std::size_t cut = cutting_.cut_in_block(bytes.substr(block, seen), seen == block_size);
      if (cut != std::string_view::npos) return block + cut;
    }
  }
  assert(bytes.size() == rest);
  return bytes.size();
}

std::string_view FileChunks::fetch(Piece& piece, std::uint64_t begin, std::uint64_t end, std::size_t loaded,
                                   FunctionRef<void()> wait_until_alone) const {
  const std::size_t size = std::min(end, extent_.size) - begin;
  if (piece.is_mapped) {
    verify();
    return mapped_->bytes().substr(begin, size);
  }
  const std::size_t lead = begin % io::Buffer::alignment;
  piece.make_room(lead + size, cutting_, wait_until_alone);
  char* const text = piece.buffer.data() + lead;
  if (io::read_at(descriptor_, {text + loaded, size - loaded}, begin + loaded) < size - loaded) throw_shrunk();
  return {text, size};
}

void FileChunks::verify() const {
  if (!mapped_ || !mapped_->has_lost_pages()) return;
  // A map loses pages if the file shrinks, and also if the disk fails to read them.
  char last = 0;
  if (io::read_at(descriptor_, {&last, 1}, extent_.size - 1) == 0) throw_shrunk();
  throw Error(Error::Kind::io, "part of the file could not be read, or it shrank while it was being searched");
}

}  // namespace kleene::search
