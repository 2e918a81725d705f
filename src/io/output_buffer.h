// A growing block of output, with appends cheap enough to call for each field of each line.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "io/buffer.h"

namespace kleene::io {

inline constexpr std::size_t max_digits = 20;

// Writes the number in decimal, and gives the end. It may touch max_digits bytes.
char* write_number(char* out, std::uint64_t value);

class OutputBuffer {
 public:
  OutputBuffer() = default;
  OutputBuffer(const OutputBuffer&) = delete;
  OutputBuffer& operator=(const OutputBuffer&) = delete;
  virtual ~OutputBuffer() = default;

  void append(std::string_view bytes) {
    if (bytes.empty()) return;
    if (bytes.size() >= room()) return append_slowly(bytes);
    std::memcpy(end_, bytes.data(), bytes.size());
    end_ += bytes.size();
  }
  void append(char byte) {
    *reserve(1) = byte;
    ++end_;
  }
  void append_number(std::uint64_t value) { commit(write_number(reserve(max_digits), value)); }

  // Room for `size` more bytes, of which commit() keeps those before `end`.
  char* reserve(std::size_t size) {
    if (size >= room()) make_room(size);
    return end_;
  }
  void commit(char* end) { end_ = end; }

  [[nodiscard]] std::string_view view() const { return {storage_.data(), size()}; }
  [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(end_ - storage_.data()); }
  [[nodiscard]] bool empty() const { return size() == 0; }
  [[nodiscard]] std::size_t capacity() const { return storage_.capacity(); }
  void clear() { end_ = storage_.data(); }

 protected:
  // Called before the buffer grows to hold `size` bytes. To bound memory, an override may pass view() on and clear it.
  virtual void spill(std::size_t /*size*/) {}

 private:
  [[nodiscard]] std::size_t room() const { return static_cast<std::size_t>(limit_ - end_); }
  void append_slowly(std::string_view bytes);
  void make_room(std::size_t size);

  Buffer storage_;
  char* end_ = nullptr;
  char* limit_ = nullptr;
};

}  // namespace kleene::io
