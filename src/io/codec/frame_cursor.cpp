#include "io/codec/frame_cursor.h"

#include <algorithm>
#include <cstring>
#include <string>
#include <utility>

#include "io/file.h"

namespace kleene::io {

FrameCursor::FrameCursor(const StoredFile& file, std::unique_ptr<FramedDecoder> decoder, std::uint64_t begin)
    : file_(file), decoder_(std::move(decoder)), window_{.in = {}, .out = {}, .offset = begin} {}

std::size_t FrameCursor::decode(std::span<char> out) noexcept {
  constexpr std::size_t max_output_size = 1 << 30;  // the libraries count in 32 bits
  const std::size_t room = std::min(out.size(), max_output_size);
  window_.out = out.first(room);
  try {
    while (!has_ended_ && !window_.out.empty()) {
      if (step()) {
        if (is_between_frames()) break;
      } else if (window_.supply != Supply::ended) {
        supply_more();
      } else if (window_.in.empty() && decoder_->may_end()) {
        has_ended_ = true;
      } else {
        end_with(Error(Error::Kind::io, "it is cut short"));
      }
    }
  } catch (...) {
    has_ended_ = true;
    fault_ = std::current_exception();
  }
  return room - window_.out.size();
}

std::uint64_t FrameCursor::memory_for_next_frame() noexcept {
  constexpr std::size_t longest_header = 32;
  if (window_.in.size() < longest_header && window_.supply != Supply::ended) supply_more();
  return decoder_->memory_for_frame(window_.in);
}

void FrameCursor::throw_any_fault() const {
  if (fault_) std::rethrow_exception(fault_);
}

// False if the decoder needs more input.
bool FrameCursor::step() {
  const Window before = window_;
  const bool was_between_frames = is_between_frames();
  try {
    decoder_->step(window_);
  } catch (const Error& error) {
    end_with(error);
  }
  return has_ended_ || window_.offset != before.offset || window_.out.size() != before.out.size() ||
         is_between_frames() != was_between_frames;
}

void FrameCursor::supply_more() noexcept {
  constexpr std::size_t read_size = 128 << 10;
  const std::size_t held = window_.in.size();
  if (held > 0) std::memmove(input_.data(), window_.in.data(), held);
  window_.in = {input_.data(), held};
  try {
    input_.reserve(held + read_size);
    window_.in = {input_.data(), held};
    const std::size_t count =
        read_once_at(file_.descriptor, {input_.data() + held, read_size}, file_.origin + window_.offset + held);
    window_.in = {input_.data(), held + count};
    if (count == 0) window_.supply = Supply::ended;
  } catch (...) {
    has_ended_ = true;
    fault_ = std::current_exception();
  }
}

void FrameCursor::end_with(const Error& damage) {
  const std::string format = file_.compression == Compression::gzip ? "gzip" : "zstd";
  has_ended_ = true;
  fault_ = std::make_exception_ptr(Error(damage.kind(), "cannot read this " + format + " data: " + damage.what()));
}

}  // namespace kleene::io
