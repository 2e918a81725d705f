// The input is a mailbox or one message. It is split, written back, taken apart and scored by the built-in rules.

#include "mail/mbox.h"

#include <algorithm>
#include <memory>
#include <tuple>
#include <utility>

#include "base/ascii.h"
#include "base/utf8.h"
#include "fuzz/fuzz.h"
#include "mail/file_formats.h"
#include "mail/header_block.h"
#include "mail/shown_text.h"
#include "mail/spam/addresses.h"
#include "mail/spam/scorer.h"
#include "mail/spam/stamp.h"

namespace kleene::fuzz {
namespace {

class Trickle final : public io::ByteStream {
 public:
  Trickle(std::string_view bytes, std::size_t read_size) : unread_(bytes), read_size_(read_size) {}

  std::size_t read(std::span<char> buffer) override {
    const std::size_t count = unread_.copy(buffer.data(), std::min(buffer.size(), read_size_));
    unread_.remove_prefix(count);
    return count;
  }

 private:
  std::string_view unread_;
  std::size_t read_size_;
};

std::vector<std::string> entries_of(std::string_view mbox, std::size_t start, std::size_t read_size) {
  mail::MboxSplitter splitter(std::make_unique<Trickle>(mbox, read_size), start);
  std::vector<std::string> entries;
  while (auto entry = splitter.next()) entries.push_back(std::move(*entry));
  return entries;
}

void check_storing(std::string_view message) {
  std::string mbox;
  mail::append_mbox_entry(mbox, message, 0);
  require(mail::mbox_start(mbox) == 0, "a stored message starts an mbox");
  require(entries_of(mbox, 0, SIZE_MAX).size() == 1, "a stored message is one entry");
  message.remove_prefix(mail::preamble_size(message));
  // A length that happens to be that of the quoted body makes it read as mboxcl2.
  if (ascii::find_caseless(message, "Content-Length:") != std::string_view::npos) return;
  require(!message.ends_with('\n') || mail::message_of_entry(mbox) == message, "a stored message is unchanged");
}

void check_message(std::string_view bytes) {
  static const mail::spam::RuleBook book(mail::spam::builtin_rules(), {});
  static mail::spam::Scorer scorer(book);
  check_storing(bytes);
  std::ignore = mail::unwrap_emlx(bytes, true);
  mail::Message message(bytes);
  for (const mail::Field& field : message.header().fields) {
    require(utf8::is_valid(message.decode(field.value)), "a decoded header is UTF-8");
    mail::spam::parse_addresses(field.value);
  }
  for (mail::Part& part : message.parts()) {
    require(utf8::is_valid(part.filename), "a file's name is UTF-8");
    require(!part.is_text() || utf8::is_valid(part.rendered().text), "a rendered part is UTF-8");
    require(!part.is_text() || utf8::is_valid(mail::as_shown(part)), "so is a part as it is shown");
  }
  std::ignore = message.date();
  const std::string fields = mail::spam::spam_fields(scorer.score(message), 5);
  std::size_t size = 0;
  for (const std::string_view piece : mail::spam::stamp(bytes, fields)) size += piece.size();
  require(size >= bytes.size() + fields.size(), "stamping loses nothing");
}

}  // namespace

KLEENE_FUZZ_TARGET(mbox) {
  const std::optional<std::size_t> start = mail::mbox_start(input);
  if (!start) return check_message(input);
  const std::vector<std::string> entries = entries_of(input, *start, SIZE_MAX);
  require(entries == entries_of(input, *start, 1 + input.size() / 4), "entries do not depend on the size of reads");
  std::string joined;
  for (const std::string& entry : entries) {
    joined += entry;
    std::ignore = mail::may_hide_entries(entry);
    check_message(mail::message_of_entry(entry));
  }
  require(joined == input.substr(*start), "the entries are the whole mbox");
}

}  // namespace kleene::fuzz
