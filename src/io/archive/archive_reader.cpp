#include <algorithm>
#include <cassert>
#include <functional>
#include <unordered_map>
#include <utility>

#include "io/archive.h"
#include "io/archive/entry_reader.h"
#include "io/archive/recognition.h"
#include "io/archive/stored_bytes.h"
#include "io/codec/decompress.h"
#include "io/codec/layers.h"
#include "kleene/error.h"

namespace kleene::io {
namespace {

class BorrowedStream final : public ByteStream {
 public:
  explicit BorrowedStream(ByteStream& stream) : stream_(stream) {}
  std::size_t read(std::span<char> buffer) override { return stream_.read(buffer); }

 private:
  ByteStream& stream_;
};

class RememberedStream final : public ByteStream {
 public:
  RememberedStream(std::unique_ptr<ByteStream> source, std::shared_ptr<Replay> replay)
      : source_(std::move(source)), replay_(std::move(replay)) {}

  std::size_t read(std::span<char> buffer) override {
    const std::size_t count = source_->read(buffer);
    replay_->remember(buffer.first(count));
    return count;
  }

 private:
  std::unique_ptr<ByteStream> source_;
  std::shared_ptr<Replay> replay_;
};

// The bytes of the entry at an offset in a tar file. With no offset, it stands for a link whose target is not there.
class TarEntryStream final : public ByteStream {
 public:
  TarEntryStream(std::shared_ptr<StoredBytes> tar, std::optional<std::uint64_t> offset)
      : tar_(std::move(tar)), offset_(offset) {}

  std::size_t read(std::span<char> buffer) override {
    if (!offset_) throw Error(Error::Kind::io, "it is a hard link to a file that the archive does not hold");
    if (!entry_) {
      entry_.emplace(stream_from(tar_, *offset_));
      if (!entry_->next_entry()) throw Error(Error::Kind::io, "the archive changed while it was being searched");
    }
    return entry_->read(buffer);
  }

 private:
  std::shared_ptr<StoredBytes> tar_;
  std::optional<std::uint64_t> offset_;
  std::optional<EntryReader> entry_;
};

// How an archive's bytes can be had again, if at all.
struct ArchiveOrigin {
  std::shared_ptr<StoredBytes> stored{};
  std::uint64_t size = 0;  // exact if `stored`; else as the outer archive states it, or 0
  Replay::Reopen reopen{};
};

}  // namespace

// One archive.
class ArchiveReader::Level {
 public:
  // As ArchiveReader::open.
  static std::unique_ptr<Level> open(std::unique_ptr<PeekStream>& source, std::string_view name, ArchiveOrigin origin) {
    const std::string_view head = source->peek(0);
    auto level = std::make_unique<Level>();
    if (is_tar_header(head)) {
      level->open_tar(std::move(source), std::move(origin));
      return level;
    }

    const std::size_t head_size = head.size();
    const std::optional<std::size_t> start = find_zip_start(head);
    if (!origin.stored && may_end_as_zip(head, name, origin.size)) {
      const auto spool = std::make_shared<Spool>(std::move(source));
      source = std::make_unique<PeekStream>(stream_from(spool, 0));
      if (spool->is_whole()) origin = {spool, spool->size()};
    }
    const std::optional<ZipEnd> end = origin.stored ? find_zip_end(*origin.stored, origin.size) : std::nullopt;
    if (!end && !start) {
      if (!origin.stored) source = std::make_unique<PeekStream>(watch_for_zip_end(std::move(source)));
      source->peek(head_size);
      return nullptr;
    }
    if (start && *start > 0) {
      std::string script(source->peek(*start).substr(0, *start));
      source->read(script);
    }
    if (!end) {
      level->entries_ = std::make_unique<EntryReader>(std::move(source));
      level->lacks_directory_ = origin.stored != nullptr;
    } else if (!end->is_empty) {
      level->entries_ = std::make_unique<EntryReader>(origin.stored, end->begin, end->offset);
      if (start) level->front_to_back_ = std::move(source);
    }
    return level;
  }

  // False at the end. After an Error it may be called again.
  bool advance() {
    if (!entries_) return false;
    if (entries_->has_failed() && front_to_back_) entries_ = std::make_unique<EntryReader>(std::move(front_to_back_));
    entry_ = entries_->next_entry();
    while (!entry_ && tar_ && entries_->enter_next_tar()) entry_ = entries_->next_entry();
    front_to_back_.reset();
    if (entry_) {
      if (tar_) place_entry();
      return true;
    }
    const bool must_report = std::exchange(lacks_directory_, false) && !entries_->has_failed();
    entries_->drain_source();
    if (must_report) throw Error(Error::Kind::io, "cannot read this archive: its directory is missing or damaged");
    return false;
  }

  // The rest are about the current member.

  [[nodiscard]] const std::string& name() const { return entry().name; }
  [[nodiscard]] std::uint64_t size() const { return entry().link_target && place_ ? place_->size : entry().size; }

  [[nodiscard]] std::unique_ptr<ByteStream> bytes() const {
    if (!entry().link_target) return std::make_unique<BorrowedStream>(*entries_);
    return std::make_unique<TarEntryStream>(tar_, place_ ? std::optional(place_->offset) : std::nullopt);
  }

  [[nodiscard]] Replay::Reopen reopener(Compression format) const {
    if (!can_reread_ || !place_) return {};
    return [tar = tar_, offset = place_->offset, format] {
      return decompress(format, std::make_unique<TarEntryStream>(tar, offset));
    };
  }

 private:
  // Of the entry in a tar file that holds a member's bytes.
  struct Place {
    std::uint64_t offset;
    std::uint64_t size;
  };

  [[nodiscard]] const EntryReader::Entry& entry() const {
    assert(entry_);
    return *entry_;  // NOLINT(bugprone-unchecked-optional-access)
  }

  void open_tar(std::unique_ptr<ByteStream> source, ArchiveOrigin origin) {
    can_reread_ = origin.stored || origin.reopen;
    tar_ = std::move(origin.stored);
    if (!tar_) {
      const auto replay = std::make_shared<Replay>(std::move(origin.reopen));
      if (!can_reread_) source = std::make_unique<RememberedStream>(std::move(source), replay);
      tar_ = replay;
    }
    entries_ = std::make_unique<EntryReader>(std::move(source));
  }

  void place_entry() {
    const EntryReader::Entry& current = entry();
    place_ = Place{current.offset, current.size};
    if (current.link_target) {
      const auto target = places_.find(*current.link_target);
      place_ = target != places_.end() ? std::optional(target->second) : std::nullopt;
    }
    if (place_) places_[normal_member_name(current.name)] = *place_;
  }

  std::unique_ptr<EntryReader> entries_;  // null for an empty zip file
  std::optional<EntryReader::Entry> entry_;

  // For a zip file.
  std::unique_ptr<ByteStream> front_to_back_;  // to fall back on, until its directory has proved readable
  bool lacks_directory_ = false;

  // For a tar file.
  std::shared_ptr<StoredBytes> tar_;
  bool can_reread_ = false;  // all of it, and not just the latest bytes
  std::unordered_map<std::string, Place> places_;
  std::optional<Place> place_;
};

std::unique_ptr<ArchiveReader> ArchiveReader::open(std::unique_ptr<PeekStream>& source, std::string_view name,
                                                   const std::optional<StoredFile>& file, DecodingPool* pool) {
  ArchiveOrigin origin;
  if (file) {
    const auto raw = std::make_shared<FileBytes>(file->descriptor, file->origin);
    if (file->compression == Compression::none) {
      origin = {raw, file->size};
    } else {
      origin.reopen = [raw, format = file->compression] { return decompress(format, stream_from(raw, 0)); };
    }
  }
  std::unique_ptr<Level> level = Level::open(source, name, std::move(origin));
  if (!level) return nullptr;
  std::unique_ptr<ArchiveReader> reader(new ArchiveReader(pool));
  reader->levels_.push_back(std::move(level));
  return reader;
}

ArchiveReader::ArchiveReader(DecodingPool* pool) : pool_(pool) {}

ArchiveReader::~ArchiveReader() = default;

ArchiveReader::Member ArchiveReader::next() {
  while (!levels_.empty()) {
    std::string name;  // so far, of the innermost archive
    for (std::size_t depth = 0; depth + 1 < levels_.size(); ++depth) name.append(levels_[depth]->name()).append(":");
    try {
      if (!levels_.back()->advance()) {
        levels_.pop_back();
        continue;
      }
    } catch (const Error& error) {
      throw Error(error.kind(), (name.empty() ? "" : name + ' ') + error.what());
    }
    if (std::optional<Member> member = enter_member(name + levels_.back()->name())) return std::move(*member);
  }
  return {};
}

// Nothing if the member is an archive, which is then the innermost.
std::optional<ArchiveReader::Member> ArchiveReader::enter_member(std::string name) {
  // A member of up to the second size is looked at whole, so that a zip file is found in it whatever comes before.
  constexpr std::uint64_t least_head_size = 16 << 10;
  constexpr std::uint64_t greatest_head_size = 1 << 20;
  const Level& level = *levels_.back();
  const auto head_size = static_cast<std::size_t>(std::clamp(level.size(), least_head_size, greatest_head_size));
  auto bytes = std::make_unique<PeekStream>(level.bytes());
  const Compression format = sniff_compression(bytes->peek(head_size), name);
  ArchiveOrigin origin{.size = format == Compression::none ? level.size() : 0, .reopen = level.reopener(format)};
  if (format != Compression::none) {
    bytes = std::make_unique<PeekStream>(decompress(format, std::move(bytes), pool_));
    if (decompress_inner_layers(bytes, pool_)) origin = {};
  }
  bytes->peek(head_size);

  std::unique_ptr<Level> inner = Level::open(bytes, name, std::move(origin));
  if (!inner) {
    Member member{std::move(name), std::move(bytes), level.size()};
    for (const std::unique_ptr<Level>& each : levels_) member.steps.push_back(each->name());
    return member;
  }
  if (levels_.size() == max_archive_nesting) {
    throw Error(Error::Kind::limit,
                name + ": archives are nested past the limit of " + std::to_string(max_archive_nesting));
  }
  levels_.push_back(std::move(inner));
  return std::nullopt;
}

}  // namespace kleene::io
