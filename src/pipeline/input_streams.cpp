// The inputs that an InputReader can only take front to back: pipes, and whatever must be unpacked or transcoded.
#include <array>
#include <chrono>

#include "base/utf8.h"
#include "input/stream_chunks.h"
#include "input/transcoded_chunks.h"
#include "io/archive.h"
#include "io/codec/decompress.h"
#include "io/codec/large_frames.h"
#include "io/codec/layers.h"
#include "io/peek_stream.h"
#include "kleene/error.h"
#include "pipeline/input_reader.h"

namespace kleene::search {
namespace {

// A live input gets only 10 ms to fill its head, unless what it has sent could be the start of a magic number. A
// decoded one does not get that time: bytes that arrive need not decode to any text, so reading on could block.
std::string_view peek_head(io::PeekStream& stream, const io::LiveInput* live, bool is_decoded,
                           const InputOptions& options) {
  if (live == nullptr) return stream.peek(head_size);
  std::string_view head = stream.peek_once(head_size);
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(10);
  const auto is_undecided = [&] {
    return (!is_decoded && options.decompress_named && io::may_be_compressed(head)) ||
           (options.sniff_encoding && may_start_mark(head));
  };
  for (std::size_t had = 0; head.size() > had && head.size() < head_size;) {
    had = head.size();
    if (is_undecided() || (!is_decoded && live->is_ready_by(deadline))) head = stream.peek_once(head_size);
  }
  return head;
}

}  // namespace

void InputReader::read_live(int descriptor) {
  output_->wait_for_turn();
  output_->drain();
  io::LiveInput live(descriptor);
  const StopSignal::Listener listener(reading_.stop, [&] { live.cancel(); });
  read_stream(std::make_unique<io::LiveStream>(live), {.live = &live});
}

// Takes the layers off one by one, and looks at the head of what each leaves: compression, an archive, an encoding.
void InputReader::read_stream(std::unique_ptr<io::ByteStream> bytes, StreamOrigin origin) {
  auto stream = std::make_unique<io::PeekStream>(std::move(bytes));
  std::string_view head = peek_head(*stream, origin.live, false, options_);
  const auto go_on_with = [&](std::unique_ptr<io::ByteStream> decoded) {
    stream = std::make_unique<io::PeekStream>(std::move(decoded));
    head = peek_head(*stream, origin.live, true, options_);
  };

  if (!origin.is_member && decompresses()) {
    const io::Compression format = io::sniff_compression(head, input_.path);
    if (origin.file) origin.file->compression = format;
    if (auto text = origin.file ? io::decompress_large_frames(*origin.file, reading_.decoders) : nullptr) {
      go_on_with(std::move(text));
    } else if (format != io::Compression::none) {
      go_on_with(io::decompress(format, std::exchange(stream, nullptr), &reading_.decoders));
    }
    if (format != io::Compression::none) {
      if (io::decompress_inner_layers(stream, &reading_.decoders)) origin.file.reset();
      head = stream->peek(origin.live != nullptr ? 0 : head_size);
    }
  }
  if (!origin.is_member && options_.archives) {
    // A line of text starts no archive, so a live input is not waited for.
    const bool starts_with_line = head.substr(0, head.find('\0')).find('\n') != std::string_view::npos;
    if (!starts_with_line) stream->peek(io::archive_magic_size);
    if (const auto archive = io::ArchiveReader::open(stream, input_.path, origin.file, &reading_.decoders)) {
      return read_archive(*archive);
    }
    head = origin.live != nullptr ? stream->peek(1) : stream->peek(head_size);
  }
  const std::optional<io::Encoding> encoding = foreign_encoding(head, options_, reading_.plan.terminator);
  std::array<char, utf8::byte_order_mark.size()> mark{};
  const bool drops_mark = encoding && encoding->is_utf8();
  if (drops_mark) {
    stream->read(mark);
    head.remove_prefix(mark.size());
  } else if (encoding) {
    go_on_with(io::transcode(*encoding, std::exchange(stream, nullptr)));
  }

  NulRule nuls = nul_rule_of(head);
  nuls.block = 0;  // the rest of a NUL's block cannot be read ahead in a stream
  if (skips_as_binary(nuls, head)) return stream->throw_any_fault();  // damage may have made the NULs
  if (!begin()) return;
  const std::size_t text_start = drops_mark ? 0 : bom_size(head, options_);
  const bool is_long_file = origin.file && head.size() == head_size && text_start == 0 && !drops_mark;
  if (encoding && is_long_file && read_transcoded_file(*origin.file, *encoding, nuls)) return;

  if (text_start > 0) stream->read(mark);
  StreamChunks chunks(*stream, origin.live, text_start, cutting(nuls));
  run_chunks(chunks, nuls);
}

// On all cores. False if the file can only be decoded front to back.
bool InputReader::read_transcoded_file(const io::StoredFile& file, const io::Encoding& encoding, const NulRule& nuls) {
  const Cutting cuts = cutting(nuls);
  if (file.compression != io::Compression::none || (cuts.whole && cuts.safe_cuts == nullptr)) return false;
  const std::unique_ptr<io::TextDecoder> decoder = io::make_text_decoder(encoding);
  if (!decoder->can_start_anywhere()) return false;
  NulRule later_nuls = nuls;
  if (!nuls.ends_line) later_nuls.horizon = 0;  // the head has shown all that count
  TranscodedChunks chunks(file, encoding, *decoder, cuts);
  run_chunks(chunks, later_nuls);
  return true;
}

void InputReader::read_archive(io::ArchiveReader& archive) {
  const std::string archive_path(input_.path);
  while (!output_->is_last()) {
    io::ArchiveReader::Member member;
    try {
      member = archive.next();
    } catch (const Error& error) {
      output_->report({Problem::Kind::unreadable, archive_path, error.what()});
      continue;
    }
    if (!member.bytes) break;
    const bool is_too_large = member.size > options_.walk.max_filesize.value_or(no_limit);
    if (is_too_large || !reading_.walker.takes_member(archive_path, member.steps)) {
      ++summary_.skipped[is_too_large ? walk::SkipReason::too_large : walk::SkipReason::filtered];
      continue;
    }
    const std::string path = archive_path + ":" + member.name;
    guard({path, true}, [&] { read_stream(std::move(member.bytes), {.is_member = true}); });
  }
  stage_ = Stage::ended;
}

bool InputReader::decompresses() const {
  return options_.archives || options_.decompress_walked || (options_.decompress_named && !input_.walked);
}

bool InputReader::needs_decoding(std::string_view head) const {
  return (decompresses() && io::sniff_compression(head, input_.path) != io::Compression::none) ||
         (options_.archives && (io::sniff_archive(head) || io::has_zip_end_mark(head))) ||
         foreign_encoding(head, options_, reading_.plan.terminator);
}

}  // namespace kleene::search
