// zstd (RFC 8878) and lz4. A stream of either is a row of frames, each of which names its kind in its first four bytes.

#include <lz4.h>
#include <lz4frame.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <new>
#include <optional>
#include <string_view>

#include "io/buffer.h"
#include "io/codec/formats.h"

namespace kleene::io {
namespace {

constexpr std::size_t frame_magic_size = 4;
constexpr std::uint32_t lz4_magic = 0x184D2204;
constexpr std::uint32_t lz4_legacy_magic = 0x184C2102;
constexpr std::size_t skippable_header_size = 8;  // the magic number, and the size of the rest

bool is_skippable(std::uint32_t magic) { return (magic & ZSTD_MAGIC_SKIPPABLE_MASK) == ZSTD_MAGIC_SKIPPABLE_START; }

constexpr std::size_t max_zstd_header_size = 18;
constexpr std::size_t zstd_block_header_size = 3;

// The byte after a zstd frame's magic number.
struct ZstdDescriptor {
  explicit ZstdDescriptor(std::string_view frame) : bits(static_cast<unsigned char>(frame[frame_magic_size])) {}

  // Then the header has no byte for the window, but has a size.
  [[nodiscard]] bool is_single_segment() const { return (bits & 0x20) != 0; }
  [[nodiscard]] bool has_checksum() const { return (bits & 4) != 0; }
  [[nodiscard]] std::size_t header_size() const {
    const unsigned size_code = bits >> 6;
    const unsigned dictionary_code = bits & 3;
    return frame_magic_size + 1 + (is_single_segment() ? 0 : 1) + ((1U << dictionary_code) >> 1) +
           (size_code > 0 || is_single_segment() ? 1U << size_code : 0);
  }

  unsigned bits;
};

struct ZstdBlock {
  std::size_t size;          // with its header, and the frame's checksum after the last
  std::size_t decoded_size;  // at most
  bool is_last;
};

ZstdBlock zstd_block_at(std::string_view bytes, ZstdDescriptor frame) {
  enum BlockType : std::uint8_t { raw, repeated_byte, compressed };
  const std::uint32_t header = little_endian(bytes, zstd_block_header_size);
  const bool is_last = (header & 1) != 0;
  const std::uint32_t type = header >> 1 & 3;
  const std::uint32_t stated_size = header >> 3;
  const std::size_t checksum_size = is_last && frame.has_checksum() ? 4 : 0;
  return {zstd_block_header_size + (type == repeated_byte ? 1 : stated_size) + checksum_size,
          type == compressed ? ZSTD_BLOCKSIZE_MAX : stated_size, is_last};
}

bool starts_zstd_frame(std::string_view bytes) {
  return bytes.size() >= skippable_header_size && little_endian(bytes) == ZSTD_MAGICNUMBER;
}

std::optional<std::uint64_t> stated_zstd_size(std::string_view frame) {
  const std::uint64_t size = ZSTD_getFrameContentSize(frame.data(), frame.size());
  return size < ZSTD_CONTENTSIZE_ERROR ? std::optional(size) : std::nullopt;
}

// Walks the headers of a zstd frame's blocks, from where the last call stopped.
void measure_zstd_frame(std::string_view bytes, FrameMeasure& frame) {
  const ZstdDescriptor descriptor(bytes);
  if (frame.size == 0) frame.size = descriptor.header_size();
  while (frame.size + zstd_block_header_size <= bytes.size()) {
    const ZstdBlock block = zstd_block_at(bytes.substr(frame.size), descriptor);
    if (frame.size + block.size > bytes.size()) return;
    frame.size += block.size;
    frame.decoded_size += block.decoded_size;
    if (!block.is_last) continue;
    frame.decoded_size = std::min(frame.decoded_size, stated_zstd_size(bytes).value_or(UINT64_MAX));
    frame.working_memory = descriptor.has_checksum() ? 0 : frame.decoded_size;  // the part of its window that is used
    frame.state = FrameMeasure::State::finished;
    return;
  }
}

// Whether each of the frames is skippable, or a zstd frame with a checksum.
bool are_all_checked(std::string_view frames) {
  while (!frames.empty()) {
    const std::size_t size = ZSTD_findFrameCompressedSize(frames.data(), frames.size());
    if (ZSTD_isError(size) != 0) return false;
    if (starts_zstd_frame(frames) && !ZstdDescriptor(frames).has_checksum()) return false;
    frames.remove_prefix(size);
  }
  return true;
}

class ZstdOrLz4Decoder final : public FramedDecoder {
 public:
  void step(Window& window) override {
    switch (frame_) {
      case Frame::none: return start_frame(window);
      case Frame::skippable: return skip(window);
      case Frame::zstd: return run_zstd(window);
      case Frame::lz4: return run_lz4(window);
      case Frame::lz4_legacy: return run_lz4_legacy(window);
    }
  }

  [[nodiscard]] bool may_end() const override {
    return frame_ == Frame::none || (frame_ == Frame::lz4_legacy && legacy_text_.empty());
  }
  [[nodiscard]] bool is_between_frames() const override { return frame_ == Frame::none; }

  // lz4 is left to one thread, which decodes it about as fast as it could copy what others had decoded.
  void measure(std::string_view bytes, bool /*ends*/, FrameMeasure& frame) const override {
    if (bytes.size() < skippable_header_size) return;
    const std::uint32_t magic = little_endian(bytes);
    if (magic == ZSTD_MAGICNUMBER) return measure_zstd_frame(bytes, frame);
    if (!is_skippable(magic)) {
      frame.state = FrameMeasure::State::unmeasurable;
      return;
    }
    frame.size = skippable_header_size + little_endian(bytes.substr(frame_magic_size));
    if (frame.size <= bytes.size()) frame.state = FrameMeasure::State::finished;
  }

  [[nodiscard]] std::unique_ptr<FramedDecoder> fork() const override { return make_zstd_or_lz4_decoder(); }

  // In one call, the output itself serves as the window, which saves a copy. But that call accepts a match from
  // beyond the frame's window, so without a checksum it would garble what the stream decoder refuses.
  std::optional<std::size_t> decode_frames(std::string_view frames, std::span<char> out,
                                           const std::atomic<bool>& is_abandoned) override {
    if (!are_all_checked(frames)) return FramedDecoder::decode_frames(frames, out, is_abandoned);
    const std::size_t size = ZSTD_decompress(out.data(), out.size(), frames.data(), frames.size());
    if (ZSTD_isError(size) != 0) return std::nullopt;
    return size;
  }

  [[nodiscard]] std::optional<std::uint64_t> find_next_frame(ReadAt read, std::uint64_t begin) const override {
    std::string_view start = read(begin, skippable_header_size);
    // A skippable frame goes with the next.
    while (start.size() == skippable_header_size && is_skippable(little_endian(start))) {
      begin += skippable_header_size + little_endian(start.substr(frame_magic_size));
      start = read(begin, skippable_header_size);
    }
    if (!starts_zstd_frame(start)) return std::nullopt;
    const ZstdDescriptor descriptor(start);
    for (std::uint64_t at = begin + descriptor.header_size();;) {
      const std::string_view header = read(at, zstd_block_header_size);
      if (header.size() < zstd_block_header_size) return std::nullopt;
      const ZstdBlock block = zstd_block_at(header, descriptor);
      at += block.size;
      if (block.is_last) return at;
    }
  }

  [[nodiscard]] std::uint64_t stated_text_size(ReadAt read, std::uint64_t /*stream_size*/) const override {
    return stated_zstd_size(read(0, max_zstd_header_size)).value_or(0);
  }

  [[nodiscard]] std::uint64_t memory_for_frame(std::string_view start) const override {
    if (!starts_zstd_frame(start)) return 0;
    const std::optional<std::uint64_t> text_size = stated_zstd_size(start);
    if (ZstdDescriptor(start).is_single_segment()) return text_size.value_or(0);
    const auto code = static_cast<unsigned char>(start[frame_magic_size + 1]);
    const std::uint64_t window = (std::uint64_t{128} << (code >> 3)) * (8 + (code & 7));
    return std::min(window, text_size.value_or(window));
  }

 private:
  enum class Frame : std::uint8_t { none, skippable, zstd, lz4, lz4_legacy };

  void start_frame(Window& window) {
    // lz4's own tool passes over padding, and zstd's does not.
    if (has_seen_lz4_ && window.in.starts_with('\0')) return window.skip_padding();
    if (window.in.size() < frame_magic_size) return;
    const std::uint32_t magic = little_endian(window.in);
    has_seen_lz4_ |= magic == lz4_magic || magic == lz4_legacy_magic;
    wanted_ = frame_magic_size;
    was_full_ = false;
    if (is_skippable(magic)) {
      if (window.in.size() < skippable_header_size) return;
      frame_ = Frame::skippable;
      wanted_ = skippable_header_size + little_endian(window.in.substr(frame_magic_size));
      skip(window);
    } else if (magic == ZSTD_MAGICNUMBER) {
      frame_ = Frame::zstd;
      run_zstd(window);
    } else if (magic == lz4_magic) {
      frame_ = Frame::lz4;
      run_lz4(window);
    } else if (magic == lz4_legacy_magic) {
      frame_ = Frame::lz4_legacy;
      window.consume(frame_magic_size);
    } else {
      throw_stray_bytes(window);
    }
  }

  void skip(Window& window) {
    const std::size_t size = std::min(wanted_, window.in.size());
    window.consume(size);
    wanted_ -= size;
    if (wanted_ == 0) frame_ = Frame::none;
  }

  // In both libraries, a call that fails does not say what it wrote. So that no good block is lost with a bad one, no
  // call both writes a block and reads what follows it. `call` is given the most input that it may take, and returns
  // the library's hint: the size of the next block and of the header after that, or 0 at the frame's end.
  template <typename Call>
  void feed_by_blocks(Window& window, std::size_t block_header_size, Call call) {
    const std::size_t room = window.out.size();
    const auto call_with = [&](std::size_t size) {
      const std::size_t hint = call(size);
      was_full_ = window.out.empty();
      wanted_ = hint > block_header_size ? hint - block_header_size : hint;
      if (hint == 0) frame_ = Frame::none;
    };
    if (was_full_) call_with(0);
    if (window.out.size() < room || window.in.empty()) return;
    if (frame_ == Frame::none) return start_frame(window);
    call_with(std::min(wanted_, window.in.size()));
  }

  void run_zstd(Window& window) {
    if (!zstd_) {
      zstd_.reset(ZSTD_createDCtx());
      if (!zstd_) throw std::bad_alloc();
      // The format's largest window, for files made with --long. Only a file that uses it pays for it.
      ZSTD_DCtx_setParameter(zstd_.get(), ZSTD_d_windowLogMax, ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
    }
    feed_by_blocks(window, zstd_block_header_size, [&](std::size_t size) {
      ZSTD_inBuffer input{window.in.data(), size, 0};
      ZSTD_outBuffer output{window.out.data(), window.out.size(), 0};
      const std::size_t status = ZSTD_decompressStream(zstd_.get(), &output, &input);
      if (ZSTD_getErrorCode(status) == ZSTD_error_memory_allocation) {
        throw Error(Error::Kind::limit, "there is not enough memory for its window");
      }
      if (ZSTD_isError(status) != 0) throw_damaged(ZSTD_getErrorName(status));
      window.consume(input.pos);
      window.produce(output.pos);
      return status;
    });
  }

  void run_lz4(Window& window) {
    if (!lz4_) {
      LZ4F_dctx* context = nullptr;
      if (LZ4F_isError(LZ4F_createDecompressionContext(&context, LZ4F_VERSION)) != 0) throw std::bad_alloc();
      lz4_.reset(context);
    }
    feed_by_blocks(window, 4, [&](std::size_t size) {
      std::size_t written = window.out.size();
      const std::size_t status =
          LZ4F_decompress(lz4_.get(), window.out.data(), &written, window.in.data(), &size, nullptr);
      if (LZ4F_isError(status) != 0) throw_damaged(LZ4F_getErrorName(status));
      window.consume(size);
      window.produce(written);
      return status;
    });
  }

  // What `lz4 -l` writes, for Linux's boot loader: blocks, each after its size, until something that is no such size.
  void run_lz4_legacy(Window& window) {
    constexpr int block_size = 8 << 20;
    constexpr std::size_t size_field = 4;
    if (!legacy_text_.empty()) return window.give(legacy_text_);
    if (window.in.size() < size_field) {
      const bool is_padding = window.supply == Supply::ended && window.in.starts_with('\0');
      if (is_padding) window.skip_padding();
      return;
    }
    const std::uint32_t size = little_endian(window.in);
    if (size == 0 || size > LZ4_COMPRESSBOUND(block_size)) {
      frame_ = Frame::none;
      return start_frame(window);
    }
    if (window.in.size() < size_field + size) return;
    legacy_block_.reserve(block_size);
    const int decoded =
        LZ4_decompress_safe(window.in.data() + size_field, legacy_block_.data(), static_cast<int>(size), block_size);
    if (decoded < 0) throw_damaged();
    window.consume(size_field + size);
    legacy_text_ = {legacy_block_.data(), static_cast<std::size_t>(decoded)};
  }

  Frame frame_ = Frame::none;
  std::size_t wanted_ = 0;  // the input for the next call of a library, or what is left to skip
  bool was_full_ = false;   // after the last call, so that the library may still hold output
  bool has_seen_lz4_ = false;
  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> zstd_{nullptr, ZSTD_freeDCtx};
  std::unique_ptr<LZ4F_dctx, decltype(&LZ4F_freeDecompressionContext)> lz4_{nullptr, LZ4F_freeDecompressionContext};
  Buffer legacy_block_;
  std::string_view legacy_text_;  // what is left to give of that
};

}  // namespace

std::unique_ptr<FramedDecoder> make_zstd_or_lz4_decoder() { return std::make_unique<ZstdOrLz4Decoder>(); }

}  // namespace kleene::io
