#include "search/file_chunks.h"

#include <algorithm>

#include "io/file.h"
#include "kleene/error.h"

namespace kleene::search {
namespace {

// Read past a block's end at once, in the hope that its last line ends there.
constexpr std::size_t usual_overhang = 1024;

[[noreturn]] void throw_shrunk() { throw Error(Error::Kind::io, "the file shrank while it was being searched"); }

}  // namespace

FileChunks::FileChunks(int descriptor, const Extent& extent, const Cutting& cutting, Mapping mapping)
    : descriptor_(descriptor),
      extent_(extent),
      cutting_(cutting),
      begin_(extent.range.begin > extent.first ? extent.range.begin - 1 : extent.first),
      end_(extent.range.end < extent.size ? std::max(extent.range.end - 1, extent.first) : extent.size),
      skew_(cutting.block > 0 && cutting.chunk_size % cutting.block == 0 ? usual_overhang : 0) {
  if (extent.range.end <= extent.range.begin || begin_ >= extent.size) {
    count_ = 0;
  } else if (!cutting.whole && end_ > begin_) {
    count_ = (end_ - begin_ + skew_ - 1) / cutting.chunk_size + 1;
  }

  const bool large = count_ >= 256 || (cutting.whole && extent.size >= std::uint64_t{1} << 20);
  if (mapping == Mapping::always || (mapping == Mapping::automatic && large)) {
    mapped_ = io::MappedFile::map(descriptor, extent.size);
    on_trial_ = mapped_ && mapping == Mapping::automatic && !cutting.whole;
  }
}

bool FileChunks::is_mapped(std::uint64_t index) const {
  if (!on_trial_) return mapped_ != nullptr;
  // The trial comes once the automata are built and the buffers warm. Reading, the safer way, always keeps a chance.
  constexpr std::uint64_t period = 32;
  if (index <= period || index % period == 0) return false;
  if (index <= period + 2) return true;
  // The margin stands for the cost of unmapping.
  return map_cost_.load(std::memory_order_relaxed) / 4 < read_cost_.load(std::memory_order_relaxed) / 5;
}

bool FileChunks::load(std::uint64_t index, Piece& piece, FunctionRef<void()> wait_until_alone) {
  constexpr std::size_t npos = std::string_view::npos;

  const bool more = index + 1 < count_;
  const std::uint64_t begin = index == 0 ? begin_ : begin_ + index * cutting_.chunk_size - skew_;
  const std::uint64_t end = more ? begin_ + (index + 1) * cutting_.chunk_size - skew_ : end_;
  piece.is_mapped = is_mapped(index);
  if (piece.is_mapped) {
    mapped_->prefault(begin, end - begin);
    // Pages well behind are dropped in bulk, which keeps the page tables small and spares a long, serial unmapping.
    constexpr std::uint64_t stretch = 64;
    if (index % stretch == 1 && index > 3 * stretch)
      mapped_->evict(begin - 3 * stretch * cutting_.chunk_size, stretch * cutting_.chunk_size);
  }
  std::string_view bytes = fetch(piece, begin, end + usual_overhang, 0, wait_until_alone);

  const bool starts_line = index == 0 && extent_.range.begin <= extent_.first;
  const std::size_t start = starts_line ? 0 : cutting_.first_cut(bytes.substr(0, end - begin));
  piece.text = {};
  piece.overhang = 0;
  if (start == npos) return more;  // all within a line that an earlier chunk has

  std::size_t stop = npos;
  for (std::size_t searched = end - begin; stop == npos;) {
    if (const std::size_t cut = cutting_.first_cut(bytes.substr(searched)); cut != npos) {
      stop = searched + cut;
    } else if (begin + bytes.size() == extent_.size) {
      stop = bytes.size();
    } else {
      searched = bytes.size();
      bytes = fetch(piece, begin, begin + searched + std::max(cutting_.chunk_size / 4, usual_overhang), searched,
                    wait_until_alone);
    }
  }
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

void FileChunks::note_cost(const Piece& piece, std::chrono::nanoseconds cost) {
  if (!on_trial_ || piece.text.size() < cutting_.chunk_size / 2) return;
  std::atomic<std::int64_t>& least = piece.is_mapped ? map_cost_ : read_cost_;
  if (cost.count() < least.load(std::memory_order_relaxed)) least.store(cost.count(), std::memory_order_relaxed);
}

void FileChunks::verify() const {
  if (mapped_ && mapped_->has_lost_pages()) throw_shrunk();
}

}  // namespace kleene::search
