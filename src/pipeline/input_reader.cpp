#include "pipeline/input_reader.h"

#include <fcntl.h>
#include <unistd.h>

#include <cassert>
#include <cerrno>

#include "engine/safe_cuts.h"
#include "index/lookup.h"
#include "io/archive.h"
#include "io/codec/compression.h"
#include "io/peek_stream.h"
#include "io/preprocessor.h"
#include "kleene/error.h"
#include "simd/simd.h"

namespace kleene::search {
namespace {

using FileKind = io::FileStatus::Kind;

}  // namespace

void InputReader::read_batch(const Items& batch, BatchOutput& output) {
  output_ = &output;
  prefetcher_.start(batch);
  for (const Item& item : batch) {
    if (output.is_last()) break;
    // Files count from their start, so that a slow first one shows. A pipe that is merely followed should not.
    const bool is_live = item.kind == Item::Kind::named && item.status.kind == FileKind::other;
    if (reading_.progress != nullptr && !is_live) reading_.progress->files += item.entries.size() + item.sources.size();
    switch (item.kind) {
      case Item::Kind::files: read_entries(item); break;
      case Item::Kind::named: read_named(item); break;
      case Item::Kind::ruled_out: pass_ruled_out(item); break;
      default: output.report(item.problem);
    }
  }
  if (reading_.progress != nullptr) reading_.progress->bytes += std::exchange(small_bytes_, 0);
}

void InputReader::read_entries(const Item& item) {
  const walk::Directory& directory = *item.directory;
  path_ = directory.prefix();
  for (const walk::Entry& entry : item.entries) {
    if (output_->is_last() || reading_.pool.stopped()) return;
    path_.resize(directory.prefix().size());
    path_.append(entry.name);
    if (entry.error != 0) {
      output_->report({Problem::Kind::unreadable, path_, io::describe_errno(entry.error)});
      continue;
    }
    guard({path_, true}, [&] {
      if (const auto text = prefetcher_.take(entry); text && read_prefetched(*text)) return;
      const io::OwnedDescriptor descriptor = open([&] { return directory.open(entry); });
      if (!descriptor) return;
      Opened file{.descriptor = descriptor.get(),
                  .is_live = entry.kind == walk::Entry::Kind::device,
                  .is_walked = true,
                  .coverage = item.coverage};
      read_opened(file);
    });
  }
}

// False if the file is not plain text after all, and must be opened.
bool InputReader::read_prefetched(std::string_view text) {
  if (needs_decoding(text)) return false;
  const NulRule nuls = nul_rule_of(text);
  if (nuls.found && (options_.binary == BinaryFiles::report || options_.late_nul == LateNul::gnu)) return false;
  if (skips_as_binary(nuls, text)) return true;
  input_.size = text.size();
  const std::size_t text_start = bom_size(text, options_);
  run_small(text.substr(text_start), text_start);
  return true;
}

void InputReader::read_named(const Item& item) {
  const Source& source = item.sources[0];
  const bool is_standard_input = source.path == "-";
  guard({is_standard_input ? options_.stdin_label : source.path, source.walked}, [&] {
    // Reading these takes their bytes away, and opening one may wait.
    if (item.status.kind == FileKind::other) {
      output_->wait_for_turn();
      output_->drain();
    }
    io::OwnedDescriptor descriptor;
    if (!is_standard_input) {
      descriptor = open([&] { return ::open(source.path.c_str(), O_RDONLY | O_CLOEXEC | O_NOCTTY); });
      if (!descriptor) return;
    }
    Opened file{.descriptor = is_standard_input ? STDIN_FILENO : descriptor.get(),
                .is_standard_input = is_standard_input,
                .range = source.range};
    file.status = io::status_of(file.descriptor);
    if (!file.status) io::throw_errno(errno);
    file.is_live = file.status->kind == FileKind::other;
    if (!file.is_live && !source.walked) input_.size = file.status->size;
    read_opened(file);
  });
}

// On failure it reports why, and gives an invalid descriptor.
io::OwnedDescriptor InputReader::open(FunctionRef<int()> attempt) {
  int descriptor = attempt();
  if (descriptor < 0 && (errno == EMFILE || errno == ENFILE)) {
    output_->wait_for_turn();  // by when earlier inputs have given theirs back
    descriptor = attempt();
  }
  if (descriptor < 0) {
    const int cause = errno;
    output_->report({Problem::Kind::unreadable, std::string(input_.path), io::describe_errno(cause)});
  }
  return io::OwnedDescriptor(descriptor);
}

// Keeps one input's failure from ending the search.
void InputReader::guard(Input input, FunctionRef<void()> read) {
  input_ = input;
  stage_ = Stage::unseen;
  stopped_early_ = false;
  resume_at_.reset();
  const auto fail = [&](const Error& error) {
    if (stage_ == Stage::unseen) begin();
    if (stage_ == Stage::begun) end({.failed = true});
    output_->report(Problem::of(error, input.path));
  };
  try {
    if (!reading_.plan.names_only) return read();
    if (begin()) end({});
  } catch (const Error& error) {
    fail(error);
  } catch (const std::bad_alloc&) {
    fail({Error::Kind::limit, reading_.plan.whole_inputs ? "not enough memory to hold the whole file"
                                                         : "not enough memory to hold one of its lines"});
  }
}

void InputReader::read_opened(Opened& file) {
  if (reading_.own_output) {
    if (!file.status) file.status = io::status_of(file.descriptor);
    if (file.status && file.status->is_same_file(*reading_.own_output)) {
      if (input_.walked && options_.own_output == OwnOutput::skip_walked) return;
      return output_->report({Problem::Kind::own_output, std::string(input_.path), "input file is also the output"});
    }
  }

  if (!options_.preprocessor.empty() && !file.is_standard_input &&
      (!options_.preprocesses || options_.preprocesses(input_.path))) {
    output_->drain();
    io::Preprocessor preprocessor(options_.preprocessor, std::string(input_.path), file.descriptor);
    io::LiveInput output(preprocessor.output());
    read_stream(std::make_unique<io::LiveStream>(output),
                {.live = options_.buffering == Buffering::line ? &output : nullptr});
    if (stage_ == Stage::ended && !stopped_early_) preprocessor.finish();
  } else if (file.is_live) {
    read_live(file.descriptor);
  } else if (!file.is_standard_input) {
    read_plain(file, 0);
  } else {
    const auto origin = static_cast<std::uint64_t>(std::max<off_t>(::lseek(STDIN_FILENO, 0, SEEK_CUR), 0));
    read_plain(file, origin);
    // The next program to read standard input goes on where this search stopped.
    if (resume_at_) {
      ::lseek(STDIN_FILENO, static_cast<off_t>(origin + *resume_at_), SEEK_SET);
    } else {
      ::lseek(STDIN_FILENO, 0, SEEK_END);
    }
  }
}

// Reads up to head_size bytes from `origin` on. The view's data is null if the file proves not to be seekable.
std::string_view InputReader::read_head(const Opened& file, std::uint64_t origin) {
  // Room for more than a small file needs would only cost page faults.
  const bool is_sized = file.status && file.status->size > origin;
  const std::size_t expected =
      is_sized ? std::min<std::uint64_t>(file.status->size - origin + 1, head_size) : head_size;
  head_.reserve(expected);
  const ssize_t got = ::pread(file.descriptor, head_.data(), expected, static_cast<off_t>(origin));
  if (got < 0 && errno == ESPIPE) return {};
  auto size = static_cast<std::size_t>(std::max<ssize_t>(got, 0));
  // A read may stop short anywhere: in /proc, or before a bad block. Only one that gives nothing shows the end.
  const bool has_ended = got == 0 || (got > 0 && size < expected && file.status && file.status->size == origin + size);
  if (!has_ended && size < head_size) {
    head_.reserve(head_size);
    size += io::read_at(file.descriptor, {head_.data() + size, head_size - size}, origin + size);
  }
  return {head_.data(), size};
}

// Reads a seekable file from `origin` on, in the first way that suits it: by the index; as a stream, if it must be
// decoded or has no true size; in one piece, if it is small; or in chunks, on all cores.
void InputReader::read_plain(Opened& file, std::uint64_t origin) {
  std::string_view head = file.range.begin > 0 ? "" : read_head(file, origin);
  if (head.data() == nullptr) return read_live(file.descriptor);
  if (reading_.plan.index != nullptr && read_by_index(file, head)) return;
  const auto as_stream = [&] {
    auto rest = std::make_unique<io::FileStream>(file.descriptor, origin + head.size());
    return std::make_unique<io::PeekStream>(std::move(rest), std::string(head));
  };
  // The bytes from `origin` on. None if the head disproves the size that the system gives, as it does in /proc.
  const auto true_size = [&]() -> std::optional<std::uint64_t> {
    if (!file.status) file.status = io::status_of(file.descriptor);
    if (!file.status || file.status->size < origin + head.size()) return std::nullopt;
    return file.status->size - origin;
  };
  const bool may_end_as_zip = options_.archives && head.size() == head_size;
  if (may_end_as_zip || needs_decoding(head)) {
    std::optional<io::StoredFile> stored;
    if (const auto known = true_size()) stored = io::StoredFile{file.descriptor, origin, *known};
    if (needs_decoding(head) || (stored && io::ends_as_zip(*stored))) {
      read_stream(as_stream(), {.file = stored});
      resume_at_.reset();  // an offset in the decoded text is no place in the file
      return;
    }
  }
  NulRule nuls = nul_rule_of(head);
  if (skips_as_binary(nuls, head)) return;

  const bool is_part = file.range.begin > 0 || file.range.end != no_limit;
  const std::size_t text_start = bom_size(head, options_);
  const std::size_t largest_whole = std::min<std::size_t>(chunk_size(), std::size_t{1} << 20);
  std::uint64_t size = head.size();
  if (head.size() == head_size || is_part) {
    const std::optional<std::uint64_t> known = true_size();
    if (!known) return read_stream(as_stream(), {});
    size = *known;
  }
  input_.size = origin + size;

  if (size <= largest_whole && !is_part && !nuls.found && (options_.mapping != Mapping::always || size < head_size)) {
    head_.reserve(size);
    const std::size_t rest =
        io::read_at(file.descriptor, {head_.data() + head.size(), size - head.size()}, origin + head.size());
    head = {head_.data(), head.size() + rest};
    if (!nuls.ends_line || head.find('\0', nuls.block) == std::string_view::npos)
      return run_small(head.substr(text_start), text_start);
  }
  if (!nuls.ends_line) nuls.horizon = 0;  // the head has shown all the NULs that count
  if (!begin()) return;
  FileChunks chunks(file.descriptor, {origin, origin + text_start, origin + size, file.range}, cutting(nuls),
                    options_.mapping);
  run_chunks(chunks, nuls);
}

// Under GNU's rule a binary file is not skipped, but searched and found to have no match. One that should have been
// an archive is reported either way.
bool InputReader::skips_as_binary(const NulRule& nuls, std::string_view head) {
  const bool skips = nuls.found && options_.late_nul != LateNul::gnu && input_.is_skipped_if_binary(options_.binary);
  if (nuls.found && options_.archives && options_.preprocessor.empty() &&
      io::is_lost_archive(head, head.size() < head_size, input_.path)) {
    output_->report({Problem::Kind::unreadable, std::string(input_.path),
                     "cannot read this archive: it has neither a tar file's start nor a zip file's directory"});
  }
  // What a packed file holds is skipped even if its raw bytes are searched.
  const bool may_be_packed = nuls.found || options_.binary == BinaryFiles::text;
  if (may_be_packed && io::sniff_compression(head, input_.path) != io::Compression::none) {
    ++(io::is_archive_name(input_.path) ? summary_.skipped_archives : summary_.skipped_compressed);
  } else if (may_be_packed && io::sniff_archive(head)) {
    ++summary_.skipped_archives;
  } else if (skips) {
    ++summary_.skipped_binary;
  }
  return skips;
}

NulRule InputReader::nul_rule_of(std::string_view head) const {
  NulRule nuls = nul_rule(head, options_, reading_.plan.terminator);
  nuls.ends_line &= !reading_.plan.keeps_nuls;
  return nuls;
}

// A chunk stays in a core's own cache from its reading to its printing. A large pool's are smaller, to bound the total.
std::size_t InputReader::chunk_size() const {
  if (reading_.chunk_size > 0) return reading_.chunk_size;
  if (reading_.pool.is_large()) return head_size;
  if (options_.late_nul == LateNul::gnu) return 3 * head_size;  // whole blocks of GNU's rule for NULs
  return std::size_t{256} << 10;
}

Cutting InputReader::cutting(const NulRule& nuls) const {
  const ReadPlan& plan = reading_.plan;
  // NULs become line ends only after the cutting, so the pattern would be judged on another text.
  const bool cuts_safely =
      plan.safe_cuts != nullptr && !nuls.ends_line && (!plan.whole_inputs || plan.safe_cuts->may_exist());
  return {chunk_size(),      plan.terminator, nuls.ends_line,
          plan.whole_inputs, nuls.block,      cuts_safely ? plan.safe_cuts : nullptr};
}

// False if the handler wants no more of this input, which is then ended.
bool InputReader::begin() {
  assert(stage_ == Stage::unseen);
  stage_ = Stage::begun;
  if (handler_->begin(input_, *output_)) return true;
  stopped_early_ = true;
  end({.stopped = true});
  return false;
}

void InputReader::end(const InputEnd& end) {
  assert(stage_ == Stage::begun);
  stage_ = Stage::ended;
  handler_->end(end, *output_);
  if (options_.buffering == Buffering::line && !output_->empty()) {
    output_->wait_for_turn();
    output_->drain();
  }
}

// Takes a whole input through the three steps as one chunk, on this worker and without the lock.
void InputReader::run_small(std::string_view text, std::uint64_t offset) {
  if (!begin()) return;
  if (!text.empty()) {
    if (!small_task_) small_task_ = handler_->make_task();
    const Chunk chunk{text, offset};
    small_task_->scan(chunk, worker_);
    const ChunkDecision decision = small_task_->order(chunk, worker_, *output_);
    if (decision.format) small_task_->format(chunk, worker_, *output_);
    resume_at_ = decision.resume_at;
    small_bytes_ += text.size();
  }
  end({text.size(), reading_.plan.total_lines ? simd::count_byte(text, reading_.plan.terminator) : 0});
}

void InputReader::run_chunks(ChunkSource& source, const NulRule& nuls) {
  ChunkLoop loop(reading_.loops, {source, *handler_, *output_, reading_.plan, nuls, reading_.progress});
  ChunkLoop::Outcome outcome = loop.run(worker_);
  stopped_early_ = outcome.end.stopped;
  resume_at_ = outcome.resume_at;
  outcome.end.failed = static_cast<bool>(outcome.fault);
  if (outcome.end.bytes_skipped > 0) reading_.plan.index->add_bytes_skipped(outcome.end.bytes_skipped);
  end(outcome.end);
  if (outcome.fault) std::rethrow_exception(outcome.fault);
}

}  // namespace kleene::search
