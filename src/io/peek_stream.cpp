#include "io/peek_stream.h"

#include <utility>

#include "kleene/error.h"

namespace kleene::io {

PeekStream::PeekStream(std::unique_ptr<ByteStream> rest, std::string head)
    : rest_(std::move(rest)), head_(std::move(head)) {}

std::string_view PeekStream::peek(std::size_t size) {
  while (rest_ && head_.size() - taken_ < size) peek_once(size);
  return std::string_view(head_).substr(taken_);
}

std::string_view PeekStream::peek_once(std::size_t size) {
  if (rest_ && head_.size() - taken_ < size) {
    const std::size_t held = head_.size();
    head_.resize(taken_ + size);
    std::size_t count = 0;
    try {
      count = rest_->read(std::span(head_).subspan(held));
    } catch (const Error&) {
      fault_ = std::current_exception();
    }
    head_.resize(held + count);
    if (count == 0) rest_.reset();
  }
  return std::string_view(head_).substr(taken_);
}

std::size_t PeekStream::read(std::span<char> buffer) {
  if (taken_ < head_.size()) {
    const std::size_t count = head_.copy(buffer.data(), buffer.size(), taken_);
    taken_ += count;
    return count;
  }
  throw_any_fault();
  return rest_ ? rest_->read(buffer) : 0;
}

void PeekStream::throw_any_fault() const {
  if (fault_) std::rethrow_exception(fault_);
}

}  // namespace kleene::io
