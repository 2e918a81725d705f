#include "input/transcoded_chunks.h"

#include <algorithm>
#include <array>
#include <cassert>
#include <cstring>
#include <span>
#include <string_view>

#include "base/utf8.h"
#include "io/file.h"
#include "kleene/error.h"

namespace kleene::search {

// Decodes the file into a piece, from the start of a block on.
class TranscodedChunks::Decoding {
 public:
  Decoding(const TranscodedChunks& chunks, std::uint64_t block, Piece& piece, FunctionRef<void()> wait_until_alone)
      : chunks_(chunks), piece_(piece), wait_until_alone_(wait_until_alone), position_(block * chunks.block_size_) {}

  [[nodiscard]] std::string_view text() const { return {piece_.buffer.data(), decoded_}; }

  void decode_through(std::uint64_t block) {
    while (position_ < end_of(block)) decode_more(end_of(block) - position_);
  }

  // Decodes the block that comes next, as far as it takes to find its cut. Gives that place in the text, or npos.
  std::size_t find_cut(std::uint64_t block) {
    assert(position_ == block * chunks_.block_size_);
    const std::uint64_t end = end_of(block);
    const std::size_t start = decoded_;
    const std::string_view first_bytes = decode_more(std::min<std::uint64_t>(first_step, end - position_));
    const Cutting& cutting = chunks_.cutting_;
    const std::size_t sure = cutting.safe_cuts != nullptr ? sure_place(first_bytes) : npos;
    // Without such a place, decoding is still right by the first line end.
    if (sure == npos && cutting.whole) {
      decode_through(block);
      return npos;
    }
    const std::size_t from = sure != npos ? sure : start;
    for (std::size_t step = 4 * first_step;; step *= 4) {
      const std::string_view seen = text().substr(from);
      const std::size_t cut = sure != npos ? cutting.cut_in_block(seen, position_ == end) : cutting.first_cut(seen);
      if (cut != npos) return from + cut;
      if (position_ == end) return npos;
      for (const std::uint64_t goal = std::min(position_ + step, end); position_ < goal;) decode_more(goal - position_);
    }
  }

 private:
  static constexpr std::size_t npos = std::string_view::npos;
  static constexpr std::size_t first_step = 1024;
  static constexpr std::size_t read_size = 64 << 10;
  static constexpr std::size_t lead = io::Buffer::alignment;

  [[nodiscard]] std::uint64_t end_of(std::uint64_t block) const {
    return std::min((block + 1) * chunks_.block_size_, chunks_.file_.size);
  }

  // Gives the bytes that it has read.
  std::string_view decode_more(std::uint64_t wanted) {
    const io::StoredFile& file = chunks_.file_;
    const std::span<char> fresh(raw_.data() + lead, std::min<std::uint64_t>(wanted, read_size));
    if (io::read_at(file.descriptor, fresh, file.origin + position_) < fresh.size()) {
      throw Error(Error::Kind::io, "the file shrank while it was being searched");
    }
    position_ += fresh.size();
    std::string_view bytes(fresh.data() - carried_, carried_ + fresh.size());
    piece_.make_room(decoded_ + io::TextDecoder::room_for(bytes.size()), chunks_.cutting_, wait_until_alone_);
    const char* const text_end =
        chunks_.decoder_.decode(bytes, position_ == file.size, piece_.buffer.data() + decoded_);
    decoded_ = static_cast<std::size_t>(text_end - piece_.buffer.data());
    carried_ = bytes.size();
    assert(carried_ <= lead);
    if (carried_ > 0) std::memmove(fresh.data() - carried_, bytes.data(), carried_);
    return {fresh.data(), fresh.size()};
  }

  // The text ends with the first bytes of a block. From where in it would a worker that starts there agree?
  [[nodiscard]] std::size_t sure_place(std::string_view first_bytes) const {
    std::array<char, io::TextDecoder::room_for(first_step)> room;
    const char* const end = chunks_.decoder_.decode(first_bytes, position_ == chunks_.file_.size, room.data());
    const std::string_view apart(room.data(), static_cast<std::size_t>(end - room.data()));
    const std::size_t sure = io::first_sure_place(chunks_.encoding_, apart);
    if (sure == npos) return npos;
    assert(text().ends_with(apart.substr(sure)));
    return decoded_ - (apart.size() - sure);
  }

  const TranscodedChunks& chunks_;
  Piece& piece_;
  FunctionRef<void()> wait_until_alone_;
  std::uint64_t position_;
  std::size_t decoded_ = 0;
  std::size_t carried_ = 0;
  // The raw bytes pass through this small buffer, so that a long line is in memory only once. The start of a character
  // that a read has cut is kept just before the next read's bytes.
  alignas(lead) std::array<char, lead + read_size> raw_;
};

TranscodedChunks::TranscodedChunks(const io::StoredFile& file, const io::Encoding& encoding, io::TextDecoder& decoder,
                                   const Cutting& cutting)
    : file_(file),
      encoding_(encoding),
      decoder_(decoder),
      cutting_(cutting),
      block_size_((cutting.chunk_size + 3) / 4 * 4),
      count_((file.size - 1) / block_size_ + 1) {
  assert(decoder.can_start_anywhere() && (!cutting.whole || cutting.safe_cuts != nullptr) && file.size > 0);
}

bool TranscodedChunks::load(std::uint64_t index, Piece& piece, FunctionRef<void()> wait_until_alone) {
  constexpr std::size_t npos = std::string_view::npos;
  const bool more = index + 1 < count_;
  piece.text = {};
  piece.overhang = 0;
  piece.offset = index * block_size_;
  piece.is_mapped = false;
  if (long_chunk_.covers(index)) return more;

  Decoding decoding(*this, index, piece, wait_until_alone);
  std::size_t start = index == 0 ? 0 : decoding.find_cut(index);
  if (start == npos) return more;  // all within an earlier chunk
  decoding.decode_through(index);
  if (index == 0 && decoding.text().starts_with(utf8::byte_order_mark)) start = utf8::byte_order_mark.size();

  std::size_t stop = npos;
  std::uint64_t last = index;
  while (stop == npos && ++last < count_) stop = decoding.find_cut(last);
  long_chunk_.note(index, last);
  piece.text = decoding.text().substr(0, stop).substr(start);
  return more;
}

}  // namespace kleene::search
