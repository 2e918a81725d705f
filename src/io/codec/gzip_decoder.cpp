// gzip (RFC 1952). ISA-L inflates it, if that is installed, and otherwise zlib.

#include <isa-l/igzip_lib.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <new>
#include <optional>
#include <string>
#include <string_view>

#include "io/codec/formats.h"
#include "platform/shared_library.h"

namespace kleene::io {
namespace {

struct IsalLibrary {
  platform::SharedLibrary library{"libisal.so.2"};
  KLEENE_IMPORT(library, isal_inflate_init);
  KLEENE_IMPORT(library, isal_inflate);
};

const IsalLibrary& isal_library() {
  static const IsalLibrary loaded;
  return loaded;
}

constexpr std::string_view gzip_magic = "\x1F\x8B\x08";
constexpr std::size_t gzip_header_size = 10;

// Whether the flags, the level and the system are ones that gzip's writers use. With the magic number, that happens by
// chance once in about 100 GB.
bool is_plausible_gzip_header(std::string_view header) {
  const auto flags = static_cast<unsigned char>(header[3]);
  const auto level = static_cast<unsigned char>(header[8]);
  const auto system = static_cast<unsigned char>(header[9]);
  return flags < 0x20 && (level == 0 || level == 2 || level == 4) && (system < 20 || system == 255);
}

// One step of ISA-L decodes up to two literals and the symbol after them, and is undone whole if the input ends within
// it. These are those literals: what a copy of the state gives, whichever byte comes next.
std::string literals_held_by(const inflate_state& state) {
  const auto copy = std::make_unique<inflate_state>();
  std::string agreed;
  for (unsigned next = 0; next <= UINT8_MAX && (next == 0 || !agreed.empty()); ++next) {
    const std::array<char, 8> input{static_cast<char>(next)};
    std::array<char, 2> output{};
    Window window{.in = {input.data(), input.size()}, .out = output};
    *copy = state;
    run_codec(*copy, window, isal_library().isal_inflate);
    const std::string_view text(output.data(), output.size() - window.out.size());
    if (next == 0) agreed = text;
    agreed.erase(std::ranges::mismatch(agreed, text).in1, agreed.end());
  }
  return agreed;
}

// The state ends with a large buffer, of which only the start is in use.
void copy_state(const inflate_state& from, inflate_state& to) {
  std::memcpy(&to, &from, offsetof(inflate_state, tmp_out_buffer) + static_cast<std::size_t>(from.tmp_out_valid));
}

// As isal_inflate. On damage, its fast loop counts bytes of output that it has not written. So such a call is taken
// back, and made again in steps of less input than that loop needs.
int inflate_exactly(inflate_state& state, inflate_state& saved) {
  constexpr std::uint32_t too_few_for_fast_loop = 7;
  copy_state(state, saved);
  int status = isal_library().isal_inflate(&state);
  if (status == ISAL_DECOMP_OK) return status;

  copy_state(saved, state);
  const std::uint8_t* const input_end = state.next_in + state.avail_in;
  do {
    state.avail_in = std::min(too_few_for_fast_loop, static_cast<std::uint32_t>(input_end - state.next_in));
    status = isal_library().isal_inflate(&state);
  } while (status == ISAL_DECOMP_OK && state.avail_in == 0 && state.next_in < input_end && state.avail_out > 0);
  state.avail_in = static_cast<std::uint32_t>(input_end - state.next_in);
  return status;
}

class GzipDecoder final : public FramedDecoder {
 public:
  explicit GzipDecoder(bool may_use_isal) {
    if (may_use_isal && isal_library().library.is_complete()) {
      isal_ = std::make_unique<inflate_state>();
      isal_before_ = std::make_unique_for_overwrite<inflate_state>();
    }
    constexpr int with_gzip_wrapper = 16;
    if (inflateInit2(&zlib_, MAX_WBITS + with_gzip_wrapper) != Z_OK) throw std::bad_alloc();
  }
  ~GzipDecoder() override { inflateEnd(&zlib_); }

  void step(Window& window) override {
    if (stage_ == Stage::damaged) return give_up(window);
    if (stage_ == Stage::cut_short) return window.give(before_damage_);
    if (stage_ == Stage::between_members) {
      if (window.in.empty() || window.in.front() == '\0') return window.skip_padding();
      if (window.in.front() != gzip_magic.front()) throw_stray_bytes(window);
      inflateReset(&zlib_);
      stage_ = Stage::header;
    }
    if (stage_ == Stage::body && isal_) {
      run_isal(window);
    } else {
      run_zlib(window);
    }
  }

  [[nodiscard]] bool may_end() const override { return stage_ == Stage::between_members; }

  // A member does not state its size. It seems to end where the next seems to start, and its last four bytes are the
  // size of its text.
  void measure(std::string_view bytes, bool ends, FrameMeasure& frame) const override {
    constexpr std::size_t least_size = gzip_header_size + 2 + 8;
    if (bytes.size() < least_size) return;
    const std::size_t last_start = bytes.size() - gzip_header_size;
    std::size_t next = bytes.find(gzip_magic, std::max(frame.size, least_size));
    while (next <= last_start && !is_plausible_gzip_header(bytes.substr(next))) next = bytes.find(gzip_magic, next + 1);
    if (next > last_start && !ends) {
      frame.size = last_start;
      return;
    }
    frame.state = FrameMeasure::State::finished;
    frame.size = next <= last_start ? next : bytes.size();
    frame.decoded_size = little_endian(bytes.substr(frame.size - 4));
  }

  [[nodiscard]] std::unique_ptr<FramedDecoder> fork() const override { return make_gzip_decoder(isal_ != nullptr); }

  [[nodiscard]] std::optional<std::uint64_t> find_next_frame(ReadAt read, std::uint64_t begin) const override {
    constexpr std::size_t stretch = 16 << 10;
    // Stretches overlap, since measure() passes over the least that a member takes.
    constexpr std::size_t overlap = 64;
    for (std::uint64_t at = begin;; at += stretch) {
      const std::string_view bytes = read(at, stretch + overlap);
      FrameMeasure frame;
      measure(bytes, false, frame);
      if (frame.state == FrameMeasure::State::finished) return at + frame.size;
      if (bytes.size() < stretch + overlap) return std::nullopt;
    }
  }

  [[nodiscard]] std::uint64_t stated_text_size(ReadAt read, std::uint64_t stream_size) const override {
    const std::string_view last = read(stream_size - 4, 4);
    return little_endian(last, last.size());
  }

 private:
  enum class Stage : std::uint8_t { between_members, header, body, damaged, cut_short };

  // zlib reads every header, since it can be fed one in pieces and told to stop just after it.
  void run_zlib(Window& window) {
    const int stop = stage_ == Stage::header ? Z_BLOCK : Z_NO_FLUSH;
    const int status = run_codec(zlib_, window, [&](z_stream* state) { return inflate(state, stop); });
    if (status == Z_MEM_ERROR) throw std::bad_alloc();
    if (status < 0 && status != Z_BUF_ERROR) throw_damaged();
    constexpr int before_a_block = 128;
    if (status == Z_STREAM_END) {
      stage_ = Stage::between_members;
    } else if (stage_ == Stage::header && (zlib_.data_type & before_a_block) != 0) {
      stage_ = Stage::body;
      if (!isal_) return;
      isal_library().isal_inflate_init(isal_.get());
      isal_->crc_flag = ISAL_GZIP_NO_HDR_VER;
    }
  }

  void run_isal(Window& window) {
    const auto call = [&](inflate_state* state) { return inflate_exactly(*state, *isal_before_); };
    const std::size_t room = window.out.size();
    if (run_codec(*isal_, window, call) == ISAL_DECOMP_OK) {
      if (isal_->block_state == ISAL_BLOCK_FINISH) stage_ = Stage::between_members;
      const bool is_starved = window.supply == Supply::ended && window.in.empty() && window.out.size() == room;
      if (is_starved && isal_->block_state == ISAL_BLOCK_CODED) {
        stage_ = Stage::cut_short;
        last_literals_ = literals_held_by(*isal_);
        before_damage_ = last_literals_;
        window.give(before_damage_);
      }
      return;
    }
    // ISA-L decodes up to 64 KB into a buffer of its own, and on damage gives only what there is room for.
    stage_ = Stage::damaged;
    const std::string_view own(reinterpret_cast<const char*>(isal_->tmp_out_buffer), isal_->tmp_out_valid);
    before_damage_ = own.substr(isal_->tmp_out_processed);
    give_up(window);
  }

  void give_up(Window& window) {
    window.give(before_damage_);
    if (before_damage_.empty()) throw_damaged();
  }

  Stage stage_ = Stage::between_members;
  z_stream zlib_{};
  std::unique_ptr<inflate_state> isal_;
  std::unique_ptr<inflate_state> isal_before_;  // scratch space
  std::string last_literals_;
  std::string_view before_damage_;  // what is left to give, in isal_ or last_literals_
};

}  // namespace

std::unique_ptr<FramedDecoder> make_gzip_decoder(bool may_use_isal) {
  return std::make_unique<GzipDecoder>(may_use_isal);
}

}  // namespace kleene::io
