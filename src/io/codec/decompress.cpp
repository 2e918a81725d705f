#include "io/codec/decompress.h"

#include <algorithm>
#include <cstring>
#include <exception>
#include <string>
#include <utility>

#include "io/buffer.h"
#include "io/codec/formats.h"
#include "kleene/error.h"

namespace kleene::io {
namespace {

// Feeds a decoder from a stream.
class DecodedStream final : public ByteStream {
 public:
  DecodedStream(const char* format, std::unique_ptr<Decoder> decoder, std::unique_ptr<ByteStream> source)
      : format_(format), decoder_(std::move(decoder)), source_(std::move(source)) {}

  std::size_t read(std::span<char> buffer) override {
    const std::size_t room = std::min(buffer.size(), max_output_size);
    window_.out = buffer.first(room);
    while (!has_ended_ && !window_.out.empty()) {
      if (step()) continue;
      if (window_.out.size() < room) break;  // what there is must not wait for more input
      supply_more();
    }
    const std::size_t count = room - window_.out.size();
    if (count == 0 && fault_) std::rethrow_exception(fault_);
    return count;
  }

  [[nodiscard]] bool is_idle() const override { return window_.in.empty() && source_->is_idle(); }

 private:
  static constexpr std::size_t read_size = 256 << 10;
  static constexpr std::size_t max_output_size = 1 << 30;  // the libraries count in 32 bits

  // False if the decoder needs more input.
  bool step() {
    const Window before = window_;
    try {
      // Zeros may follow a stream, but stand for one that was lost if they come first.
      const bool is_blank = window_.offset == 0 && window_.in.size() >= compression_magic_size &&
                            window_.in.find_first_not_of('\0') >= compression_magic_size;
      if (is_blank) throw_damaged("it starts with zeros");
      decoder_->step(window_);
    } catch (const Error& error) {
      end_with(error);
    }
    return has_ended_ || window_.offset != before.offset || window_.out.size() != before.out.size();
  }

  void supply_more() {
    if (window_.supply == Supply::ended) {
      has_ended_ = true;
      if (!window_.in.empty() || !decoder_->may_end()) end_with(Error(Error::Kind::io, "it is cut short"));
    } else if (window_.supply == Supply::flowing && source_->is_idle()) {
      window_.supply = Supply::paused;
    } else {
      read_source();
    }
  }

  void read_source() {
    const std::size_t held = window_.in.size();
    std::size_t start = held == 0 ? 0 : static_cast<std::size_t>(window_.in.data() - input_.data());
    if (start + held + read_size > input_.capacity()) {
      // With as much room again as is held, a decoder that looks far ahead has each byte moved about once.
      if (start > 0) std::memmove(input_.data(), window_.in.data(), held);
      start = 0;
      input_.reserve(2 * held + read_size);
    }
    std::size_t count = 0;
    try {
      count = source_->read({input_.data() + start + held, read_size});
    } catch (const Error&) {
      fault_ = std::current_exception();  // thrown once the input before it has been decoded
    }
    window_.in = {input_.data() + start, held + count};
    window_.supply = count > 0 ? Supply::flowing : Supply::ended;
  }

  // A fault of the source comes first, being the cause.
  void end_with(const Error& error) {
    has_ended_ = true;
    if (fault_) return;
    fault_ = std::make_exception_ptr(
        Error(error.kind(), "cannot read this " + std::string(format_) + " data: " + error.what()));
  }

  const char* format_;
  std::unique_ptr<Decoder> decoder_;
  std::unique_ptr<ByteStream> source_;
  Buffer input_;
  Window window_;  // whose `in` lies in input_
  bool has_ended_ = false;
  std::exception_ptr fault_;
};

}  // namespace

std::unique_ptr<ByteStream> gunzip(std::unique_ptr<ByteStream> source, Inflater inflater, DecodingPool* pool) {
  return std::make_unique<DecodedStream>(
      "gzip", decode_frames_ahead(make_gzip_decoder(inflater == Inflater::fastest), pool), std::move(source));
}

std::unique_ptr<ByteStream> decompress(Compression format, std::unique_ptr<ByteStream> source, DecodingPool* pool) {
  const auto stream_of = [&](const char* name, std::unique_ptr<Decoder> decoder) {
    return std::make_unique<DecodedStream>(name, std::move(decoder), std::move(source));
  };
  switch (format) {
    case Compression::gzip: return gunzip(std::move(source), Inflater::fastest, pool);
    case Compression::bzip2: return stream_of("bzip2", make_bzip2_decoder(pool));
    case Compression::xz: return stream_of("xz", decode_frames_ahead(make_xz_decoder(), pool));
    case Compression::zstd: return stream_of("zstd", decode_frames_ahead(make_zstd_or_lz4_decoder(), pool));
    case Compression::lz4: return stream_of("lz4", make_zstd_or_lz4_decoder());
    case Compression::lzma: return stream_of("lzma", make_lzma_decoder());
    case Compression::lzw: return stream_of(".Z", make_lzw_decoder());
    case Compression::brotli: return stream_of("Brotli", make_brotli_decoder());
    case Compression::none: break;
  }
  return source;
}

}  // namespace kleene::io
