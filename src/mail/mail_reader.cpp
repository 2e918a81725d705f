#include "mail/mail_reader.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cassert>
#include <cerrno>
#include <utility>

#include "base/ascii.h"
#include "io/codec/decompress.h"
#include "io/codec/layers.h"
#include "io/peek_stream.h"
#include "io/text_file.h"
#include "io/transcode.h"
#include "kleene/error.h"
#include "mail/file_formats.h"
#include "mail/header_block.h"
#include "records/postmark.h"

namespace kleene::mail {
namespace {

constexpr std::size_t mail_head_size = 1024;

walk::Options mail_walk_options() {
  walk::Options options = walk::Options::everything();
  options.follow = true;
  return options;
}

// Undoes compression, and UTF-16 as Windows saves it.
std::unique_ptr<io::PeekStream> as_plain_stream(std::unique_ptr<io::ByteStream> source, std::string_view name) {
  auto stream = std::make_unique<io::PeekStream>(std::move(source));
  if (const auto format = io::sniff_compression(stream->peek(mail_head_size), name); format != io::Compression::none) {
    stream = std::make_unique<io::PeekStream>(io::decompress(format, std::move(stream)));
    io::decompress_inner_layers(stream);
  }
  const std::string_view head = stream->peek(mail_head_size);
  const std::optional<io::ByteOrderMark> mark = io::sniff_bom(head);
  const std::optional<io::Encoding> encoding = mark ? mark->encoding : io::sniff_unmarked_utf16(head);
  if (!encoding || encoding->is_utf8()) return stream;
  return std::make_unique<io::PeekStream>(io::transcode(*encoding, std::move(stream)));
}

// Enough of the stream's start to show what it holds, after any hole that a crash has left there.
std::string_view peek_past_debris(io::PeekStream& stream) {
  constexpr std::size_t max_size = 16 << 20;
  for (std::size_t size = mail_head_size;; size *= 2) {
    const std::string_view head = stream.peek(size);
    const bool is_enough = records::after_blanks_and_debris(head).size() >= mail_head_size / 2;
    if (is_enough || head.size() < size || size >= max_size) return head;
  }
}

std::string read_to_end(io::ByteStream& stream) {
  std::string bytes;
  std::array<char, 65536> block;
  while (const std::size_t size = stream.read(block)) bytes.append(block.data(), size);
  return bytes;
}

bool is_message_folder(std::string_view name) { return name == "new" || name == "cur"; }

// Compressed or not.
bool has_mail_extension(std::string_view name, std::string_view extension) {
  return ascii::ends_with_caseless(io::without_compression_ending(name), extension);
}

// Whether the folder is a Maildir's new/ or cur/.
bool is_within_maildir(const std::string& path) {
  const std::optional<io::FileStatus> self = io::status_of(path.c_str());
  const std::optional<io::FileStatus> fresh = io::status_of((path + "/../new").c_str());
  const std::optional<io::FileStatus> seen = io::status_of((path + "/../cur").c_str());
  if (!self || !((fresh && self->is_same_file(*fresh)) || (seen && self->is_same_file(*seen)))) return false;
  return (fresh && seen) || io::status_of((path + "/../tmp").c_str());
}

StoredMessage unread_message(Maildir& maildir, Maildir::File file) {
  return {.kind = StoredMessage::Kind::unread,
          .path = std::move(file.path),
          .maildir = &maildir,
          .identity = std::move(file.identity)};
}

// Opens a Maildir's file, following it if a mail reader has renamed it since it was listed.
io::OwnedDescriptor open_wherever_it_is(StoredMessage& stored) {
  constexpr int max_renames = 8;
  for (int renames = 0;; ++renames) {
    io::OwnedDescriptor file(open(stored.path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
    if (file) return file;
    if (errno != ENOENT || renames == max_renames) io::throw_errno(errno);
    std::optional<std::string> path = stored.maildir->find_moved({stored.path, stored.identity});
    // A listing that is made during a rename may lack the file, so a second one is tried.
    if (!path) path = stored.maildir->find_moved({stored.path, stored.identity});
    if (!path) io::throw_errno(ENOENT);
    stored.path = std::move(*path);
  }
}

// Whether the text has an mbox's entries further on, and is named as one or has no header of its own.
bool hides_an_mbox(std::string_view text, std::string_view name) {
  const bool has_header = !records::field_name(text.substr(byte_order_mark_size(text))).empty();
  if (has_header && !has_mail_extension(name, "mbox")) return false;
  records::MessageBoundaries boundaries;
  boundaries.add(text);
  boundaries.finish();
  return boundaries.next_end().value_or(text.size()) < text.size();
}

// Makes `stored` the message that a whole file holds.
void take_file(StoredMessage& stored, std::string bytes) {
  stored.kind = StoredMessage::Kind::file;
  const std::optional<AppleMessage> apple = unwrap_emlx(bytes, has_mail_extension(stored.path, ".emlx"));
  if (!apple) {
    stored.bytes = std::move(bytes);
    return;
  }
  stored.bytes = apple->bytes;
  stored.is_cut_short = apple->is_cut_short;
  if (apple->is_cut_short) {
    stored.warning = "is shorter than its first line says";
  } else if (has_mail_extension(stored.path, ".partial.emlx")) {
    stored.warning = "lacks its attachments, which Apple Mail keeps in other files";
  }
}

// Whether a part is sent unencoded, so that it may hold any bytes.
bool has_binary_part(std::string_view message) {
  return ascii::find_caseless(message, "content-transfer-encoding: binary", 0) != std::string_view::npos;
}

// A crash leaves NULs in place of the last bytes written, or of whole sectors.
void look_for_damage(StoredMessage& stored) {
  static constexpr std::array<char, 512> empty_sector{};
  const bool is_entry = stored.kind == StoredMessage::Kind::mbox_entry;
  const std::size_t size = is_entry ? records::without_trailing_debris(stored.bytes).size() : stored.bytes.size();
  const bool has_hole =
      stored.bytes.find('\0', size) != std::string::npos ||
      (ascii::contains(stored.bytes, {empty_sector.data(), empty_sector.size()}) && !has_binary_part(stored.bytes));
  stored.bytes.resize(size);
  if (is_entry && may_hide_entries(stored.bytes)) {
    stored.warning = "seems to run on into another message, and is read with it as one";
  } else if (has_hole) {
    stored.warning = "has a run of NUL bytes, as a crash leaves; mail may have been lost there";
  }
}

}  // namespace

std::string StoredMessage::place() const { return number == 0 ? path : path + ':' + std::to_string(number); }

void StoredMessage::load() {
  if (kind == Kind::unread) {
    try {
      assert(maildir != nullptr);
      const io::OwnedDescriptor file = open_wherever_it_is(*this);
      take_file(*this, read_to_end(*as_plain_stream(std::make_unique<io::FileStream>(file.get(), 0), path)));
    } catch (const Error& error) {
      bytes = error.what();
      kind = Kind::failure;
    }
  }
  if (is_message()) look_for_damage(*this);
}

MailReader::MailReader(std::vector<std::string> paths, std::optional<io::FileStatus> output)
    : paths_(std::move(paths)), output_(output), walker_(mail_walk_options()) {}

std::optional<StoredMessage> MailReader::next() {
  try {
    while (mbox_ || !folders_.empty() || next_path_ < paths_.size()) {
      std::optional<StoredMessage> found;
      if (mbox_) {
        found = next_in_mbox();
      } else if (!folders_.empty()) {
        found = next_in_folder();
      } else {
        found = open_path(paths_[next_path_++]);
      }
      if (found) return found;
    }
  } catch (const Error& error) {
    mbox_.reset();
    return StoredMessage{StoredMessage::Kind::failure, path_, error.what()};
  }
  return std::nullopt;
}

std::optional<StoredMessage> MailReader::next_in_mbox() {
  if (std::exchange(starts_with_hole_, false)) {
    return StoredMessage{StoredMessage::Kind::skipped, path_,
                         "starts with NUL bytes, as a crash leaves; mail may have been lost there"};
  }
  if (std::optional<std::string> entry = mbox_ ? mbox_->next() : std::nullopt) {
    return StoredMessage{StoredMessage::Kind::mbox_entry, path_, std::move(*entry), ++number_,
                         mbox_ && mbox_->was_cut_short()};
  }
  mbox_.reset();
  return std::nullopt;
}

bool MailReader::is_first_visit(const std::string& folder) {
  const std::optional<io::FileStatus> status = io::status_of(folder.c_str());
  return !status || visited_.emplace(status->device, status->inode).second;
}

void MailReader::enter(walk::DirectoryPtr directory, bool holds_messages) {
  const auto is_standard = [](const walk::Entry& entry) {
    return entry.kind == walk::Entry::Kind::directory && (is_message_folder(entry.name) || entry.name == "tmp");
  };
  const bool is_maildir = std::ranges::count_if(directory->entries(), is_standard) >= 2;
  Maildir* maildir = nullptr;
  if (holds_messages) {
    // Its new/ and cur/ share one record, even where each was named on the command line.
    const io::FileStatus parent = io::status_of((directory->prefix() + "..").c_str()).value_or(io::FileStatus());
    maildir = &maildirs_.try_emplace({parent.device, parent.inode}, walker_).first->second;
    maildir->add_folder(directory->prefix());
  }
  folders_.push_back({std::move(directory), is_maildir, maildir});
}

std::optional<StoredMessage> MailReader::next_in_folder() {
  Folder& folder = folders_.back();
  const walk::Directory& directory = *folder.directory;
  if (folder.next_problem < directory.problems().size()) {
    const walk::Problem& problem = directory.problems()[folder.next_problem++];
    const bool is_error = problem.kind == walk::Problem::Kind::unreadable;
    return StoredMessage{is_error ? StoredMessage::Kind::failure : StoredMessage::Kind::skipped, problem.path,
                         problem.message};
  }
  if (folder.next_entry < directory.entries().size())
    return open_entry(folder, directory.entries()[folder.next_entry++]);

  // cur/ is read before new/, so a message that moved in between is in neither listing.
  if (folder.maildir != nullptr && !std::exchange(folder.is_listed_again, true)) {
    for (Maildir::File& file : folder.maildir->claim_missed()) {
      missed_.push_back(unread_message(*folder.maildir, std::move(file)));
    }
  }
  if (missed_.empty()) {
    folders_.pop_back();
    return std::nullopt;
  }
  StoredMessage missed = std::move(missed_.front());
  missed_.pop_front();
  return missed;
}

std::optional<StoredMessage> MailReader::open_entry(const Folder& folder, const walk::Entry& entry) {
  const walk::Directory& directory = *folder.directory;
  path_ = directory.path_of(entry);
  if (entry.kind == walk::Entry::Kind::directory) {
    const bool is_left_out =
        entry.name == ".git" || entry.name == ".notmuch" || (folder.is_maildir && entry.name == "tmp");
    if (!is_left_out && is_first_visit(path_)) {
      enter(walker_.open_child(folder.directory, entry), folder.is_maildir && is_message_folder(entry.name));
    }
    return std::nullopt;
  }
  const bool is_hidden = entry.name.starts_with('.');
  if (folder.maildir != nullptr && !is_hidden) {
    std::optional<Maildir::File> file = folder.maildir->claim(directory, entry);
    if (!file) return std::nullopt;
    return unread_message(*folder.maildir, std::move(*file));
  }

  file_ = io::OwnedDescriptor(directory.open(entry));
  // A server's lock files and a copying tool's temporary ones come and go.
  if (!file_ && errno == ENOENT && !entry.is_link && (is_hidden || is_bookkeeping_name(entry.name)))
    return std::nullopt;
  if (entry.name.starts_with("._")) return open_file(Expect::bookkeeping);  // where macOS keeps a file's attributes
  if (has_mail_extension(entry.name, ".eml") || has_mail_extension(entry.name, ".emlx")) {
    return open_file(Expect::one_message);
  }
  if (has_mail_extension(entry.name, ".mbox")) return open_file(Expect::mail);
  if (folder.is_maildir && is_bookkeeping_name(entry.name)) return open_file(Expect::bookkeeping);
  return open_file(is_hidden ? Expect::hidden_file : Expect::perhaps_mail);
}

std::optional<StoredMessage> MailReader::open_path(const std::string& path) {
  path_ = path == "-" ? "(standard input)" : path;
  const std::optional<io::FileStatus> status = io::status_of(path.c_str());
  if (path != "-" && status && status->kind == io::FileStatus::Kind::directory) {
    if (is_first_visit(path)) enter(walker_.open_root(path), is_within_maildir(path));
    return std::nullopt;
  }
  file_ = io::OwnedDescriptor(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file_) io::throw_errno(errno);
  const bool is_in_maildir = path != "-" && is_within_maildir(path.substr(0, path.rfind('/') + 1) + '.');
  return open_file(is_in_maildir || has_mail_extension(path, ".eml") ? Expect::one_message : Expect::mail);
}

// The text of file_, with LF or CRLF line ends if it is an mbox.
std::unique_ptr<io::PeekStream> MailReader::open_stream(bool is_regular) {
  std::unique_ptr<io::PeekStream> stream;
  if (is_regular) {
    stream = as_plain_stream(std::make_unique<io::FileStream>(file_.get(), lseek(file_.get(), 0, SEEK_CUR)), path_);
  } else {
    pipe_ = std::make_unique<io::LiveInput>(file_.get());
    stream = as_plain_stream(std::make_unique<io::LiveStream>(*pipe_), path_);
  }
  const std::string_view head = stream->peek(mail_head_size);
  const bool is_from_classic_mac = !ascii::contains(head, "\n") && ascii::contains(head, "\r");
  if (!is_from_classic_mac || !mbox_start(io::clean_text(std::string(head)))) return stream;
  return std::make_unique<io::PeekStream>(nullptr, io::clean_text(read_to_end(*stream)));
}

// Gives the one message of file_, or the reason why it is not read; or else makes it mbox_, or passes over it.
std::optional<StoredMessage> MailReader::open_file(Expect expect) {
  const auto skipped = [&](const char* reason) { return StoredMessage{StoredMessage::Kind::skipped, path_, reason}; };
  const std::optional<io::FileStatus> status = file_ ? io::status_of(file_.get()) : std::nullopt;
  if (!status) io::throw_errno(errno);
  const bool is_regular = status->kind == io::FileStatus::Kind::regular;
  if (is_regular && output_ && output_->is_same_file(*status)) return skipped("skipped, as it is also the output");

  std::unique_ptr<io::PeekStream> stream = open_stream(is_regular);
  const std::string_view head = peek_past_debris(*stream);
  if (const std::optional<std::size_t> start = mbox_start(head); start && expect != Expect::one_message) {
    starts_with_hole_ = head.find('\0') < *start;
    mbox_.emplace(std::move(stream), *start);
    number_ = 0;
    return std::nullopt;
  }
  if (expect == Expect::hidden_file && has_mail_header(head))
    return skipped("skipped, as it is hidden; name it to read it");
  if (expect == Expect::hidden_file || expect == Expect::bookkeeping) return std::nullopt;
  if (const std::optional<std::string_view> refusal = unreadable_format(head)) {
    return StoredMessage{StoredMessage::Kind::failure, path_, std::string(*refusal)};
  }
  if (expect == Expect::perhaps_mail && !head.empty() &&
      split_header(head.substr(preamble_size(head))).fields.empty()) {
    return skipped("skipped, as it has no mail header; name it to read it");
  }

  std::string bytes = read_to_end(*stream);
  if (bytes.empty()) return std::nullopt;
  StoredMessage stored{StoredMessage::Kind::file, path_};
  take_file(stored, std::move(bytes));
  if (expect != Expect::one_message && hides_an_mbox(stored.bytes, path_)) {
    stored.warning = "read as one message; if it is an mbox, remove what precedes its first \"From \" line";
  }
  return stored;
}

}  // namespace kleene::mail
