#include "io/codec/large_frames.h"

#include <algorithm>
#include <atomic>
#include <cassert>
#include <deque>
#include <mutex>
#include <new>
#include <optional>
#include <utility>
#include <vector>

#include "io/codec/decoding_pool.h"
#include "io/codec/formats.h"
#include "io/codec/frame_cursor.h"
#include "io/file.h"
#include "platform/memory.h"

namespace kleene::io {
namespace {

// Serves as a ReadAt. It shows nothing past its limit, or what cannot be read: the reader will report that.
class Peephole {
 public:
  Peephole(const StoredFile& file, std::uint64_t limit) : file_(file), limit_(std::min(limit, file.size)) {}

  std::string_view operator()(std::uint64_t offset, std::size_t size) {
    if (offset >= limit_) return {};
    size = std::min<std::uint64_t>(size, limit_ - offset);
    if (offset < begin_ || offset + size > begin_ + held_) {
      const std::size_t wanted = std::max<std::size_t>(8 * size, 512);
      begin_ = offset - offset % Buffer::alignment;
      held_ = 0;
      bytes_.reserve(Buffer::alignment + wanted);
      try {
        held_ = read_at(file_.descriptor, {bytes_.data(), offset - begin_ + wanted}, file_.origin + begin_);
      } catch (const Error&) {
        return {};
      }
    }
    return std::string_view(bytes_.data(), held_).substr(std::min<std::uint64_t>(offset - begin_, held_), size);
  }

 private:
  const StoredFile& file_;
  std::uint64_t limit_;
  Buffer bytes_;
  std::uint64_t begin_ = 0;
  std::size_t held_ = 0;
};

// Work that the reader may stop and start again. Only the reader calls the public methods.
class Errand : public DecodingPool::Task {
 public:
  explicit Errand(DecodingPool& pool) : pool_(pool) {}

  // While it is not, the reader may use its state.
  [[nodiscard]] bool is_under_way() const { return is_under_way_; }

  void start() {
    stop();
    is_recalled_ = false;
    is_under_way_ = true;
    pool_.submit(*this);
  }

  // Must be called before it is destroyed.
  void stop() {
    is_recalled_ = true;
    pool_.withdraw(*this);
    is_under_way_ = false;
  }

 protected:
  [[nodiscard]] bool is_recalled() const { return is_recalled_; }

 private:
  virtual void work() = 0;

  void run() noexcept final {
    try {
      work();
    } catch (const std::bad_alloc&) {
      is_recalled_ = true;  // nothing is lost but time
    }
    is_under_way_ = false;
  }

  DecodingPool& pool_;
  std::atomic<bool> is_under_way_{false};
  std::atomic<bool> is_recalled_{false};
};

// Finds the place for one more head start each time that it runs.
class FrameScout final : public Errand {
 public:
  FrameScout(const StoredFile& file, const FramedDecoder& format, DecodingPool& pool, std::uint64_t least_distance)
      : Errand(pool),
        file_(file),
        format_(format),
        least_distance_(least_distance),
        // Beside a frame so long, no head start counts for much.
        most_distance_(std::uint64_t{2} * pool.memory_budget()) {}
  ~FrameScout() override { stop(); }

  // The latest that it has found; at first the file's start. Nothing once it finds no more.
  [[nodiscard]] std::optional<std::uint64_t> place() const { return place_; }

 private:
  void work() override {
    std::optional<std::uint64_t> next = std::exchange(place_, std::nullopt);
    if (!next) return;
    const std::uint64_t from = *next;
    Peephole peephole(file_, from + most_distance_);
    const auto read = [&](std::uint64_t offset, std::size_t size) {
      return is_recalled() ? std::string_view() : peephole(offset, size);
    };
    while (next && *next - from < least_distance_) next = format_.find_next_frame(read, *next);
    if (next && *next < file_.size) place_ = next;
  }

  const StoredFile& file_;
  const FramedDecoder& format_;
  std::uint64_t least_distance_;
  std::uint64_t most_distance_;
  std::optional<std::uint64_t> place_ = 0;
};

struct TextBlock {
  Buffer memory;
  std::span<char> room;   // not yet written
  std::string_view text;  // not yet read
};

// One stream's share of the pool's memory, for any thread. Blocks are used again, as faulting one in is slow.
class TextBlocks {
 public:
  TextBlocks(DecodingPool& pool, std::size_t block_size) : pool_(pool), block_size_(block_size) {}
  TextBlocks(const TextBlocks&) = delete;
  TextBlocks& operator=(const TextBlocks&) = delete;
  ~TextBlocks() { pool_.release_memory(reserved_); }

  std::optional<TextBlock> take() {
    const std::lock_guard lock(mutex_);
    TextBlock block;
    // It starts where a huge page does. The slack is never touched, and so costs nothing.
    const std::size_t alignment = block_size_ >= platform::huge_page_size ? platform::huge_page_size : 1;
    if (spare_.empty()) {
      block.memory.reserve(block_size_ + alignment);
      if (!pool_.reserve_memory(block_size_)) return std::nullopt;
      reserved_ += block_size_;
    } else {
      block.memory = std::move(spare_.back());
      spare_.pop_back();
    }
    char* const start = block.memory.data() + -reinterpret_cast<std::uintptr_t>(block.memory.data()) % alignment;
    block.room = {start, block_size_};
    block.text = {start, start};
    return block;
  }

  void give_back(TextBlock block) {
    const std::lock_guard lock(mutex_);
    spare_.push_back(std::move(block.memory));
  }

  // For a decoder's own use. Spare blocks make way for it.
  bool reserve(std::uint64_t size) {
    const std::lock_guard lock(mutex_);
    if (size > pool_.memory_budget()) return false;
    while (!pool_.reserve_memory(size)) {
      if (spare_.empty()) return false;
      spare_.pop_back();
      pool_.release_memory(block_size_);
      reserved_ -= block_size_;
    }
    reserved_ += size;
    return true;
  }

  void release(std::size_t size) {
    const std::lock_guard lock(mutex_);
    pool_.release_memory(size);
    reserved_ -= size;
  }

 private:
  DecodingPool& pool_;
  std::size_t block_size_;
  std::mutex mutex_;
  std::vector<Buffer> spare_;
  std::size_t reserved_ = 0;
};

// The decoding of the file from one place on. The pool takes it as far as the end of a frame, at most.
class HeadStart final : public Errand {
 public:
  HeadStart(FrameCursor cursor, std::uint64_t least_size, DecodingPool& pool, TextBlocks& blocks)
      : Errand(pool), begin_(cursor.offset()), least_size_(least_size), cursor_(std::move(cursor)), blocks_(blocks) {}
  ~HeadStart() override {
    stop();
    blocks_.release(decoder_memory_);
  }

  [[nodiscard]] std::uint64_t begin() const { return begin_; }
  [[nodiscard]] FrameCursor& cursor() { return cursor_; }
  [[nodiscard]] bool is_complete() const {
    return cursor_.has_ended() || (cursor_.is_between_frames() && cursor_.offset() - begin_ >= least_size_);
  }
  [[nodiscard]] bool has_text() const { return !held_.empty(); }

  // May give nothing.
  std::size_t give_text(std::span<char> out) {
    std::string_view& text = held_.front().text;
    const std::size_t size = text.copy(out.data(), out.size());
    text.remove_prefix(size);
    if (text.empty()) drop_block();
    return size;
  }

  void drop_text() {
    while (has_text()) drop_block();
  }

 private:
  void drop_block() {
    blocks_.give_back(std::move(held_.front()));
    held_.pop_front();
  }

  void work() override {
    constexpr std::size_t step_size = 128 << 10;  // for which the reader may have to wait
    while (!is_recalled() && !is_complete()) {
      if (cursor_.is_between_frames()) {
        const std::uint64_t needed = std::max(cursor_.memory_for_next_frame(), decoder_memory_);
        if (!blocks_.reserve(needed - decoder_memory_)) return;
        decoder_memory_ = needed;
      }
      if (held_.empty() || held_.back().room.empty()) {
        std::optional<TextBlock> block = blocks_.take();
        if (!block) return;
        held_.push_back(std::move(*block));
      }
      TextBlock& block = held_.back();
      const std::size_t size = cursor_.decode(block.room.first(std::min(block.room.size(), step_size)));
      block.room = block.room.subspan(size);
      block.text = {block.text.data(), block.text.size() + size};
    }
  }

  std::uint64_t begin_;
  std::uint64_t least_size_;
  FrameCursor cursor_;
  TextBlocks& blocks_;
  std::deque<TextBlock> held_;
  std::uint64_t decoder_memory_ = 0;
};

class LargeFrameStream final : public ByteStream {
 public:
  LargeFrameStream(const StoredFile& file, std::unique_ptr<FramedDecoder> format, DecodingPool& pool,
                   const LargeFrameSizes& sizes)
      : file_(file),
        format_(std::move(format)),
        pool_(pool),
        sizes_(sizes),
        blocks_(pool, sizes.block),
        scout_(file_, *format_, pool, sizes.least_distance),
        current_(start_at(0)) {}

  std::size_t read(std::span<char> buffer) override {
    std::size_t size = 0;
    while (size == 0 && !buffer.empty()) {
      FrameCursor& cursor = current_->cursor();
      // A search that the start of the file settles costs no more than it would on one thread.
      if (cursor.offset() >= sizes_.least_distance / 4) look_ahead();
      if (current_->has_text()) {
        size = current_->give_text(buffer);
      } else if (cursor.has_ended()) {
        cursor.throw_any_fault();
        break;
      } else if (cursor.is_between_frames() && !ahead_.empty() && ahead_.front()->begin() == cursor.offset()) {
        ahead_.front()->stop();
        current_ = std::move(ahead_.front());
        ahead_.pop_front();
      } else {
        size = cursor.decode(buffer);
      }
    }
    read_since_retry_ += size;
    return size;
  }

 private:
  std::unique_ptr<HeadStart> start_at(std::uint64_t place) {
    return std::make_unique<HeadStart>(FrameCursor(file_, format_->fork(), place), sizes_.least_distance, pool_,
                                       blocks_);
  }

  void look_ahead() {
    const std::uint64_t offset = current_->cursor().offset();
    while (!ahead_.empty() && ahead_.front()->begin() < offset) {
      ahead_.front()->stop();
      ahead_.front()->drop_text();
      ahead_.pop_front();
    }
    const unsigned threads = pool_.threads();
    if (!scout_.is_under_way() && ahead_.size() < threads) {
      if (const std::optional<std::uint64_t> place = scout_.place()) {
        if (*place >= offset && *place > 0) ahead_.push_back(start_at(*place));
        scout_.start();
      }
    }

    // The reader decodes too, so it leaves the pool one core less. The nearest frames get those, and the memory.
    unsigned cores = threads - 1;
    for (std::size_t i = 0; i < ahead_.size() && cores > 0; ++i) {
      HeadStart& next = *ahead_[i];
      if (!next.is_under_way()) {
        if (next.is_complete()) continue;
        // One that has run and is not complete lacked memory, of which there may be more now and then.
        const bool has_run = next.begin() <= last_started_;
        if (has_run && read_since_retry_ < sizes_.block) return;
        if (has_run) read_since_retry_ = 0;
        last_started_ = std::max(last_started_, next.begin());
        next.start();
      }
      --cores;
    }
  }

  StoredFile file_;
  std::unique_ptr<const FramedDecoder> format_;
  DecodingPool& pool_;
  LargeFrameSizes sizes_;
  TextBlocks blocks_;
  FrameScout scout_;
  std::unique_ptr<HeadStart> current_;            // the reader's own
  std::deque<std::unique_ptr<HeadStart>> ahead_;  // in order of place
  std::uint64_t last_started_ = 0;
  std::uint64_t read_since_retry_ = 0;
};

// By how much the start of the file grows; nothing if the stream ends there.
std::optional<double> sample_ratio(FrameCursor cursor, std::size_t sample_size) {
  Buffer sample;
  sample.reserve(sample_size);
  std::size_t size = 0;
  while (!cursor.has_ended() && size < sample_size) size += cursor.decode({sample.data(), sample_size - size});
  if (cursor.has_ended()) return std::nullopt;
  return static_cast<double>(size) / static_cast<double>(cursor.offset());
}

bool seems_to_have_large_frames(const StoredFile& file, const FramedDecoder& format, const LargeFrameSizes& sizes) {
  const std::optional<double> ratio = sample_ratio(FrameCursor(file, format.fork(), 0), sizes.sample);
  if (!ratio) return false;
  // The usual file has one frame, which states about the size of all the text. That spares it the scout.
  Peephole whole(file, file.size);
  const auto stated = static_cast<double>(format.stated_text_size(whole, file.size));
  if (stated > 0.85 * *ratio * static_cast<double>(file.size)) return false;

  // A whole zstd frame is decoded faster than one in steps, so a guess suits it up to a greater size.
  const std::uint64_t least_text = sizes.least_distance * (file.compression == Compression::zstd ? 12 : 3);
  constexpr unsigned few = 3;
  Peephole start(file, static_cast<std::uint64_t>(static_cast<double>(few * least_text) / std::max(*ratio, 1.0)));
  std::optional<std::uint64_t> next = 0;
  for (unsigned i = 0; i < few && next; ++i) next = format.find_next_frame(start, *next);
  return !next;
}

}  // namespace

std::unique_ptr<ByteStream> decompress_large_frames(const StoredFile& file, DecodingPool& pool,
                                                    const LargeFrameSizes& sizes) {
  assert(sizes.least_file >= 4 && sizes.least_distance > 0 && sizes.sample > 0 && sizes.block > 0);
  const bool is_gzip = file.compression == Compression::gzip;
  if ((!is_gzip && file.compression != Compression::zstd) || file.size < sizes.least_file || pool.threads() < 2) {
    return nullptr;
  }
  std::unique_ptr<FramedDecoder> format = is_gzip ? make_gzip_decoder(true) : make_zstd_or_lz4_decoder();
  if (!seems_to_have_large_frames(file, *format, sizes)) return nullptr;
  return std::make_unique<LargeFrameStream>(file, std::move(format), pool, sizes);
}

}  // namespace kleene::io
