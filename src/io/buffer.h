// Uninitialized bytes. Pages that are never touched cost nothing, and a large buffer grows without a second copy.
#pragma once

#include <cstddef>
#include <cstdlib>
#include <utility>

namespace kleene::io {

class Buffer {
 public:
  // Read to an address that equals the file offset modulo this. AMD's Zen 3 copies five times as slowly to one that is
  // 1 to 31 bytes past its source within a page, and malloc starts a large block 16 bytes into one.
  static constexpr std::size_t alignment = 64;

  Buffer() = default;
  Buffer(Buffer&& other) noexcept { swap(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    swap(other);
    return *this;
  }
  ~Buffer() { std::free(block_); }

  [[nodiscard]] char* data() const { return data_; }
  [[nodiscard]] std::size_t capacity() const { return capacity_; }

  // Keeps the contents.
  void reserve(std::size_t capacity) {
    if (capacity > capacity_) grow(capacity);
  }

  void swap(Buffer& other) noexcept {
    std::swap(block_, other.block_);
    std::swap(data_, other.data_);
    std::swap(capacity_, other.capacity_);
  }

 private:
  void grow(std::size_t capacity);

  char* block_ = nullptr;
  char* data_ = nullptr;
  std::size_t capacity_ = 0;
};

}  // namespace kleene::io
