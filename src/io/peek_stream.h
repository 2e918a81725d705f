// Lets a stream's first bytes be examined, and then read as if they had not been.
#pragma once

#include <cstddef>
#include <exception>
#include <memory>
#include <string>
#include <string_view>

#include "io/byte_stream.h"

namespace kleene::io {

class PeekStream final : public ByteStream {
 public:
  // `head` is what has already been taken from `rest`, which may be null if there is no more.
  explicit PeekStream(std::unique_ptr<ByteStream> rest, std::string head = {});

  // The next `size` bytes or more; fewer only at the end or before a fault, which read() throws in its turn.
  std::string_view peek(std::size_t size);
  // The same after at most one read, which may give fewer.
  std::string_view peek_once(std::size_t size);
  std::size_t read(std::span<char> buffer) override;
  // For a reader that goes no further: throws the fault that peeking has met, if it has.
  void throw_any_fault() const;
  [[nodiscard]] bool is_idle() const override { return taken_ == head_.size() && rest_ && rest_->is_idle(); }

 private:
  std::unique_ptr<ByteStream> rest_;
  std::string head_;
  std::size_t taken_ = 0;     // of head_, by read()
  std::exception_ptr fault_;  // met while peeking
};

}  // namespace kleene::io
