#include "io/codec/decoder_feed.h"

#include <algorithm>
#include <cassert>
#include <cstring>
#include <string>
#include <utility>

#include "kleene/error.h"

namespace kleene::io {
namespace {

std::string name_in_messages(Compression format) {
  switch (format) {
    case Compression::gzip: return "gzip";
    case Compression::bzip2: return "bzip2";
    case Compression::xz: return "xz";
    case Compression::zstd: return "zstd";
    case Compression::lz4: return "lz4";
    case Compression::lzma: return "lzma";
    case Compression::lzw: return ".Z";
    case Compression::brotli: return "Brotli";
    case Compression::none: break;
  }
  return "plain";
}

}  // namespace

DecoderFeed::DecoderFeed(Compression format, std::unique_ptr<Decoder> decoder, std::unique_ptr<ByteStream> source,
                         std::uint64_t offset)
    : format_(format),
      decoder_(std::move(decoder)),
      source_(std::move(source)),
      window_{.in = {}, .out = {}, .offset = offset} {}

std::size_t DecoderFeed::decode(std::span<char> out, FunctionRef<bool()> must_halt) noexcept {
  constexpr std::size_t max_output_size = 1 << 30;  // the libraries count in 32 bits
  const std::size_t room = std::min(out.size(), max_output_size);
  window_.out = out.first(room);
  try {
    while (!has_ended_ && !window_.out.empty()) {
      if (step()) {
        if (must_halt()) break;
      } else if (window_.out.size() < room) {
        break;  // what there is must not wait for more input
      } else {
        supply_more();
      }
    }
  } catch (...) {
    has_ended_ = true;
    fault_ = std::current_exception();
  }
  return room - window_.out.size();
}

std::string_view DecoderFeed::peek(std::size_t size) {
  if (window_.in.size() < size && window_.supply != Supply::ended) read_source();
  return window_.in;
}

void DecoderFeed::throw_any_fault() const {
  assert(has_ended_);
  if (fault_) std::rethrow_exception(fault_);
}

// False if the decoder needs more input.
bool DecoderFeed::step() {
  const Window before = window_;
  const bool could_end = decoder_->may_end();
  try {
    // Zeros may follow a stream, but stand for one that was lost if they come first.
    const bool is_blank = window_.offset == 0 && window_.in.size() >= compression_magic_size &&
                          window_.in.find_first_not_of('\0') >= compression_magic_size;
    if (is_blank) throw_damaged("it starts with zeros");
    decoder_->step(window_);
  } catch (const Error& error) {
    end_with(error);
  }
  // A frame may end on bits that the decoder has already taken.
  return has_ended_ || window_.offset != before.offset || window_.out.size() != before.out.size() ||
         (!could_end && decoder_->may_end());
}

void DecoderFeed::supply_more() {
  if (window_.supply == Supply::ended) {
    has_ended_ = true;
    if (!window_.in.empty() || !decoder_->may_end()) end_with(Error(Error::Kind::io, "it is cut short"));
  } else if (window_.supply == Supply::flowing && source_->is_idle()) {
    window_.supply = Supply::paused;
  } else {
    read_source();
  }
}

void DecoderFeed::read_source() {
  constexpr std::size_t read_size = 256 << 10;
  const std::size_t held = window_.in.size();
  std::size_t start = held == 0 ? 0 : static_cast<std::size_t>(window_.in.data() - input_.data());
  if (start + held + read_size > input_.capacity()) {
    // With as much room again as is held, a decoder that looks far ahead has each byte moved about once.
    if (start > 0) std::memmove(input_.data(), window_.in.data(), held);
    start = 0;
    window_.in = {input_.data(), held};  // in case there is no memory
    input_.reserve(2 * held + read_size);
  }
  std::size_t count = 0;
  try {
    count = source_->read({input_.data() + start + held, read_size});
  } catch (...) {
    fault_ = std::current_exception();  // thrown once the input before it has been decoded
  }
  window_.in = {input_.data() + start, held + count};
  window_.supply = count > 0 ? Supply::flowing : Supply::ended;
}

// A fault of the source comes first, being the cause.
void DecoderFeed::end_with(const Error& error) {
  has_ended_ = true;
  if (fault_) return;
  fault_ = std::make_exception_ptr(
      Error(error.kind(), "cannot read this " + name_in_messages(format_) + " data: " + error.what()));
}

}  // namespace kleene::io
