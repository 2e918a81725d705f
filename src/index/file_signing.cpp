#include "index/file_signing.h"

#include <algorithm>
#include <memory>
#include <string>
#include <utility>

#include "base/utf8.h"
#include "index/gzip_checkpoints.h"
#include "input/sniff.h"
#include "io/archive.h"
#include "io/codec/decompress.h"
#include "io/descriptor_stream.h"
#include "platform/bytes.h"

namespace kleene::index {
namespace {

// Of bytes that need no decompressing, or have had it once.
Form plain_form_of(std::string_view head) {
  const search::InputOptions usual;
  const bool is_packed = io::sniff_archive(head) || io::sniff_compression(head) != io::Compression::none;
  if (is_packed || search::foreign_encoding(head, usual, '\n')) return Form::other;
  if (search::nul_rule(head, usual, '\n').found) return Form::binary;
  // A search has a hint to give for a text whose lines end with a CR alone.
  return head.find('\n') == std::string_view::npos && head.find('\r') != std::string_view::npos ? Form::other
                                                                                                : Form::text;
}

void add_open_run(Signer& signer, Draft& draft, SignedText& text, std::string_view checkpoint = {}) {
  std::vector<Block> blocks = signer.take_blocks();
  if (!blocks.empty()) text.runs.push_back(draft.add_run(std::move(blocks), checkpoint));
}

// Takes a decompressor's output. A run ends with the line in which a checkpoint falls, or else after a slice's worth.
class StreamSigning {
 public:
  StreamSigning(Signer& signer, Draft& draft) : signer_(signer), draft_(draft) {}

  void add_checkpoint(std::string checkpoint) {
    (head_.empty() ? checkpoint_ : next_checkpoint_) = std::move(checkpoint);
  }

  // False once the text has proved not to be plain.
  bool add_text(std::string_view text) {
    if (head_.size() < search::head_size) {
      head_.append(text.substr(0, search::head_size - head_.size()));
      if (head_.size() == search::head_size && plain_form_of(head_) != Form::text) return false;
    }
    signed_.flags |= flags_of(text, false);
    const bool is_due = !next_checkpoint_.empty() || run_size_ >= slice_size;
    if (const std::size_t last = is_due ? text.find('\n') : std::string_view::npos; last != std::string_view::npos) {
      signer_.feed(text.substr(0, last + 1));
      text.remove_prefix(last + 1);
      add_open_run(signer_, draft_, signed_, checkpoint_);
      if (!next_checkpoint_.empty()) checkpoint_ = std::exchange(next_checkpoint_, {});
      run_size_ = 0;
    }
    signer_.feed(text);
    run_size_ += text.size();
    return true;
  }

  std::optional<SignedText> finish() {
    if (plain_form_of(head_) != Form::text) return std::nullopt;
    add_open_run(signer_, draft_, signed_, checkpoint_);
    signed_.flags |= flags_of(head_, true);
    return std::move(signed_);
  }

 private:
  Signer& signer_;
  Draft& draft_;
  SignedText signed_;
  std::string head_;
  std::string checkpoint_;
  std::string next_checkpoint_;
  std::uint64_t run_size_ = 0;
};

}  // namespace

Form form_of(std::string_view head, std::string_view name) {
  const io::Compression format = io::sniff_compression(head, name);
  if (format != io::sniff_compression(head)) return Form::other;
  if (format == io::Compression::none) return plain_form_of(head);
  return format == io::Compression::gzip ? Form::gzip : Form::compressed;
}

std::uint16_t flags_of(std::string_view text, bool is_start) {
  const bool has_nul = text.find('\0') != std::string_view::npos;
  const bool has_mark = is_start && text.starts_with(utf8::byte_order_mark);
  return (has_nul ? FileRecord::has_nul : 0) | (has_mark ? FileRecord::has_mark : 0);
}

// At most a head's worth, and less only at the limit.
std::string_view FileSigner::read(int descriptor, std::uint64_t begin, std::uint64_t limit) {
  const std::size_t size = std::min<std::uint64_t>(limit - begin, search::head_size);
  buffer_.reserve(search::head_size);
  if (io::read_at(descriptor, {buffer_.data(), size}, begin) < size) {
    throw Error(Error::Kind::io, "the file shrank while it was being indexed");
  }
  return {buffer_.data(), size};
}

std::string_view FileSigner::read_head(int descriptor, std::uint64_t size) { return read(descriptor, 0, size); }

std::uint64_t FileSigner::end_of_last_line(int descriptor, std::uint64_t end) {
  while (end > 0) {
    const std::uint64_t begin = end - std::min<std::uint64_t>(end, search::head_size);
    const std::size_t last = platform::find_last_byte(read(descriptor, begin, end), '\n');
    if (last != std::string_view::npos) return begin + last + 1;
    end = begin;
  }
  return 0;
}

SignedText FileSigner::sign_whole(std::string_view text) {
  signer_.take_blocks();  // what a failed read left
  signer_.feed(text);
  SignedText whole{.flags = flags_of(text, true)};
  add_open_run(signer_, draft_, whole);
  return whole;
}

// A line belongs to the range that has the LF before it in [begin - 1, end - 1).
SignedText FileSigner::sign_lines(int descriptor, std::uint64_t begin, std::uint64_t end, std::uint64_t limit) {
  constexpr std::size_t npos = std::string_view::npos;
  signer_.take_blocks();
  SignedText lines;
  bool has_started = begin == 0;
  for (std::uint64_t offset = has_started ? 0 : begin - 1; offset < limit;) {
    const std::string_view bytes = read(descriptor, offset, limit);
    const std::uint64_t before_end = end - 1 - std::min(offset, end - 1);
    std::size_t first = 0;
    if (!has_started) {
      const std::size_t found = bytes.substr(0, before_end).find('\n');
      if (found == npos && before_end <= bytes.size()) break;
      has_started = found != npos;
      first = has_started ? found + 1 : bytes.size();
    }
    const std::size_t last = bytes.find('\n', before_end);
    const std::string_view own = bytes.substr(first, last == npos ? npos : last + 1 - first);
    signer_.feed(own);
    lines.flags |= flags_of(own, begin == 0 && offset == 0);
    if (last != npos) break;
    offset += bytes.size();
  }
  add_open_run(signer_, draft_, lines);
  return lines;
}

std::optional<SignedText> FileSigner::sign_compressed(int descriptor, Form form) {
  signer_.take_blocks();
  StreamSigning signing(signer_, draft_);
  if (form == Form::gzip) {
    const bool is_sound = inflate_with_checkpoints(
        descriptor, [&](std::string checkpoint) { signing.add_checkpoint(std::move(checkpoint)); },
        [&](std::string_view text) { return signing.add_text(text); });
    return is_sound ? signing.finish() : std::nullopt;
  }
  buffer_.reserve(search::head_size);
  const std::size_t magic_size = io::read_at(descriptor, {buffer_.data(), search::head_size}, 0);
  const io::Compression format = io::sniff_compression({buffer_.data(), magic_size});
  if (format == io::Compression::none) return std::nullopt;
  try {
    const auto stream = io::decompress(format, std::make_unique<io::FileStream>(descriptor, 0));
    while (const std::size_t size = stream->read({buffer_.data(), search::head_size})) {
      if (!signing.add_text({buffer_.data(), size})) return std::nullopt;
    }
  } catch (const Error&) {
    return std::nullopt;  // every search will meet the same fault, and report it
  }
  return signing.finish();
}

}  // namespace kleene::index
