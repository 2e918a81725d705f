#include "search/stream_chunks.h"

#include <algorithm>

#include "kleene/error.h"

namespace kleene::search {

bool StreamChunks::load(std::uint64_t /*index*/, Piece& piece, FunctionRef<void()> wait_until_alone) {
  if (fault_) std::rethrow_exception(fault_);
  std::size_t size = unfinished_line_.size();
  piece.make_room(size + cutting_.chunk_size, cutting_, wait_until_alone);
  std::ranges::copy(unfinished_line_, piece.buffer.data());

  std::size_t cut = 0;
  bool more = true;
  while (cut == 0 || (live_ == nullptr && size < cutting_.chunk_size / 2)) {
    piece.make_room(size + cutting_.chunk_size, cutting_, wait_until_alone);
    const std::span<char> room(piece.buffer.data() + size, cutting_.chunk_size);
    std::size_t got = 0;
    try {
      got = stream_.read(room);
    } catch (const Error&) {
      fault_ = std::current_exception();
    }
    if (got == 0) {
      cut = size;
      more = static_cast<bool>(fault_);
      break;
    }
    const std::size_t found = cutting_.whole ? std::string_view::npos : cutting_.last_cut({room.data(), got});
    if (found != std::string_view::npos) cut = size + found;
    size += got;
  }

  unfinished_line_.assign(piece.buffer.data() + cut, size - cut);
  piece.text = {piece.buffer.data(), cut};
  piece.offset = offset_;
  piece.overhang = 0;
  piece.is_mapped = false;
  offset_ += cut;
  return more;
}

void StreamChunks::cancel() {
  if (live_ != nullptr) live_->cancel();
}

}  // namespace kleene::search
