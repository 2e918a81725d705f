#include "io/output_buffer.h"

#include <algorithm>
#include <bit>
#include <charconv>

namespace kleene::io {
namespace {

constexpr std::uint64_t eight_digits = 100'000'000;

// The digits of a value below 10^8, one in each byte and the first in the lowest. Each step halves every field at once.
std::uint64_t spread_digits(std::uint64_t value) {
  const std::uint64_t fours = value / 10'000 | (value % 10'000) << 32;
  const std::uint64_t hundreds = (fours * 10'486 >> 20) & 0x7F'0000'007F;
  const std::uint64_t twos = hundreds | (fours - hundreds * 100) << 16;
  const std::uint64_t tens = (twos * 103 >> 10) & 0x000F'000F'000F'000F;
  return tens | (twos - tens * 10) << 8;
}

}  // namespace

char* write_number(char* out, std::uint64_t value) {
  if (std::endian::native != std::endian::little || value == 0 || value >= eight_digits) {
    return std::to_chars(out, out + max_digits, value).ptr;
  }
  const std::uint64_t digits = spread_digits(value);
  const int leading_zeros = std::countr_zero(digits) / 8;
  const std::uint64_t text = (digits | 0x3030'3030'3030'3030) >> 8 * leading_zeros;
  std::memcpy(out, &text, sizeof text);
  return out + 8 - leading_zeros;
}

// In pieces, so that a huge line can be spilled as it comes.
void OutputBuffer::append_slowly(std::string_view bytes) {
  constexpr std::size_t piece_size = std::size_t{128} << 10;
  while (!bytes.empty()) {
    const std::size_t piece = std::min(bytes.size(), piece_size);
    commit(std::copy_n(bytes.data(), piece, reserve(piece)));
    bytes.remove_prefix(piece);
  }
}

void OutputBuffer::make_room(std::size_t size) {
  spill(this->size() + size);
  if (size < room()) return;
  const std::size_t used = this->size();
  // Few distinct sizes, so that the allocator can reuse what other buffers give up.
  storage_.reserve(std::bit_ceil(std::max(used + size + 1, std::size_t{256})));
  end_ = storage_.data() + used;
  limit_ = storage_.data() + storage_.capacity();
}

}  // namespace kleene::io
