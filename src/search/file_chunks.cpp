#include "search/file_chunks.h"

#include <algorithm>

#include "io/file.h"
#include "kleene/error.h"

namespace kleene::search {
namespace {

[[noreturn]] void throw_shrunk() { throw Error(Error::Kind::io, "the file shrank while it was being searched"); }

}  // namespace

FileChunks::FileChunks(int descriptor, const Extent& extent, const Cutting& cutting, Mapping mapping)
    : descriptor_(descriptor),
      extent_(extent),
      cutting_(cutting),
      begin_(extent.range.begin > extent.first ? extent.range.begin - 1 : extent.first),
      end_(extent.range.end < extent.size ? std::max(extent.range.end - 1, extent.first) : extent.size) {
  if (extent.range.end <= extent.range.begin || begin_ >= extent.size) {
    count_ = 0;
  } else if (!cutting.whole && end_ > begin_) {
    count_ = (end_ - begin_ - 1) / cutting.chunk_size + 1;
  }

  const bool large = count_ >= 256 || (cutting.whole && extent.size >= std::uint64_t{1} << 20);
  if (mapping == Mapping::always || (mapping == Mapping::automatic && large)) {
    mapped_ = io::MappedFile::map(descriptor, extent.size);
    on_trial_ = mapped_ && mapping == Mapping::automatic && !cutting.whole;
    prefers_map_ = mapped_ && !on_trial_;
  }
}

bool FileChunks::is_mapped(std::uint64_t index) const {
  if (on_trial_ && index < first_trial + 2 * trial_chunks) return index >= first_trial + trial_chunks;
  return prefers_map_.load(std::memory_order_relaxed);
}

bool FileChunks::load(std::uint64_t index, Piece& piece, FunctionRef<void()> wait_until_alone) {
  constexpr std::size_t npos = std::string_view::npos;
  constexpr std::size_t usual_overhang = 1024;
  const bool more = index + 1 < count_;
  const std::uint64_t begin = begin_ + index * cutting_.chunk_size;
  const std::uint64_t end = more ? begin + cutting_.chunk_size : end_;
  piece.is_mapped = is_mapped(index);
  if (piece.is_mapped) {
    mapped_->prefault(begin, end - begin);
    // Pages well behind are dropped in bulk, which keeps the page tables small and spares a long, serial unmapping.
    constexpr std::uint64_t stretch = 64;
    if (index % stretch == 0 && index >= 3 * stretch)
      mapped_->evict(begin - 3 * stretch * cutting_.chunk_size, stretch * cutting_.chunk_size);
  }
  std::string_view bytes = fetch(piece, begin, end + usual_overhang, 0, wait_until_alone);

  const bool starts_line = index == 0 && extent_.range.begin <= extent_.first;
  const std::size_t start = starts_line ? 0 : cutting_.first_cut(bytes.substr(0, end - begin));
  piece.text = {};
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
  piece.make_room(size, cutting_, wait_until_alone);
  const std::span<char> missing(piece.buffer.data() + loaded, size - loaded);
  if (io::read_at(descriptor_, missing, begin + loaded) < missing.size()) throw_shrunk();
  return {piece.buffer.data(), size};
}

void FileChunks::note_cost(std::uint64_t index, std::chrono::nanoseconds cost) {
  if (!on_trial_ || index < first_trial || index - first_trial >= trial_costs_.size()) return;
  trial_costs_[index - first_trial] = cost.count();
  if (++trials_done_ < trial_costs_.size()) return;
  const auto least_from = [&](std::size_t first) {
    return std::min_element(trial_costs_.begin() + first, trial_costs_.begin() + first + trial_chunks)->load();
  };
  // The margin stands for the cost of unmapping.
  prefers_map_ = least_from(trial_chunks) * 5 < least_from(0) * 4;
}

void FileChunks::verify() const {
  if (mapped_ && mapped_->has_lost_pages()) throw_shrunk();
}

}  // namespace kleene::search
