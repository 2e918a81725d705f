#include "io/buffer.h"

#include <cstdint>
#include <cstring>
#include <new>

namespace kleene::io {

void Buffer::grow(std::size_t capacity) {
  const std::ptrdiff_t lead = data_ - block_;
  void* const moved = capacity <= SIZE_MAX - alignment ? std::realloc(block_, capacity + alignment) : nullptr;
  if (moved == nullptr) throw std::bad_alloc();
  block_ = static_cast<char*>(moved);
  data_ = block_ + -reinterpret_cast<std::uintptr_t>(block_) % alignment;
  // A large block moves by whole pages, and so keeps its lead.
  if (data_ != block_ + lead) std::memmove(data_, block_ + lead, capacity_);
  capacity_ = capacity;
}

}  // namespace kleene::io
