// Gives the messages of mailboxes in a fixed order: paths as they were named, a folder's entries by byte order of
// name. A path is an mbox, an MMDF file or one message, perhaps compressed; a Maildir; a folder of those; or "-" for
// stdin.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "io/descriptor_stream.h"
#include "io/file.h"
#include "io/peek_stream.h"
#include "mail/maildir.h"
#include "mail/mbox.h"
#include "walk/walker.h"

namespace kleene::mail {

// A message where it is stored, or else the reason why something was not read.
struct StoredMessage {
  enum class Kind : std::uint8_t {
    unread,  // a Maildir's file: see load()
    file,
    mbox_entry,
    skipped,  // not mail
    failure,
  };

  Kind kind;
  std::string path;
  std::string bytes{};       // as they are stored, but decompressed; for `skipped` and `failure`, the reason
  std::uint64_t number = 0;  // in its mbox, from 1
  bool is_cut_short = false;
  std::string warning{};  // about a message that was read all the same
  // For an `unread` one. The Maildir belongs to the MailReader.
  Maildir* maildir = nullptr;
  std::string identity{};

  [[nodiscard]] bool is_message() const { return kind == Kind::file || kind == Kind::mbox_entry; }
  // The path, then in an mbox a colon and the number.
  [[nodiscard]] std::string place() const;
  // Reads an `unread` one, and looks for damage in any message. That is left to the caller so that many threads can do
  // it.
  void load();
};

class MailReader {
 public:
  // A file that is the caller's own `output` is skipped.
  explicit MailReader(std::vector<std::string> paths, std::optional<io::FileStatus> output = std::nullopt);

  // Nothing at the end. It never throws Error: a failure takes its place among the messages.
  std::optional<StoredMessage> next();

 private:
  // What a file is taken for, before it is read.
  enum class Expect : std::uint8_t {
    one_message,
    mail,
    perhaps_mail,  // skipped with a warning if it has no header
    hidden_file,   // read if it is an mbox; skipped with a warning if it is a message; else skipped in silence
    bookkeeping,   // read if it is an mbox; else skipped in silence
  };

  using FolderId = std::pair<std::uint64_t, std::uint64_t>;  // device and inode

  struct Folder {
    walk::DirectoryPtr directory;
    bool is_maildir;   // it has two of new/, cur/ and tmp/
    Maildir* maildir;  // null, unless it is a Maildir's new/ or cur/
    bool is_listed_again = false;
    std::size_t next_entry = 0;
    std::size_t next_problem = 0;
  };

  std::optional<StoredMessage> next_in_mbox();
  std::optional<StoredMessage> next_in_folder();
  std::optional<StoredMessage> open_entry(const Folder& folder, const walk::Entry& entry);
  std::optional<StoredMessage> open_path(const std::string& path);
  std::optional<StoredMessage> open_file(Expect expect);
  std::unique_ptr<io::PeekStream> open_stream(bool is_regular);
  bool is_first_visit(const std::string& folder);
  void enter(walk::DirectoryPtr directory, bool holds_messages);

  std::vector<std::string> paths_;
  std::optional<io::FileStatus> output_;
  std::size_t next_path_ = 0;
  walk::Walker walker_;
  std::vector<Folder> folders_;
  std::set<FolderId> visited_;
  std::map<FolderId, Maildir> maildirs_;
  std::deque<StoredMessage> missed_;  // found by listing a Maildir again

  // The file that is being read.
  std::string path_;
  io::OwnedDescriptor file_;
  std::unique_ptr<io::LiveInput> pipe_;
  std::optional<MboxSplitter> mbox_;
  std::uint64_t number_ = 0;
  bool starts_with_hole_ = false;
};

}  // namespace kleene::mail
