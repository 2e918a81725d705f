// Reads mbox and MMDF files, and writes mboxes. An entry is one message as such a file holds it, with its framing.
// Quoting is mboxrd's: a line of a message that matches ^>*From gains one more ">". So does such text after debris.
#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "io/byte_stream.h"
#include "records/message_boundaries.h"

namespace kleene::mail {

// Where the first entry is, if these are the first bytes of an mbox or an MMDF file.
std::optional<std::size_t> mbox_start(std::string_view head);

// Cuts a stream into entries, at the boundaries that records::MessageBoundaries finds. Debris before a postmark, and
// whatever precedes it in its line, ends the entry before.
class MboxSplitter {
 public:
  // `start` is what mbox_start said of the stream.
  MboxSplitter(std::unique_ptr<io::ByteStream> stream, std::size_t start);

  // Nothing at the end. If the stream fails, what it gave of the last entry comes first, and then the Error.
  std::optional<std::string> next();
  // Whether the entry just given ended at a failure.
  [[nodiscard]] bool was_cut_short() const { return fault_ && entry_start_ == buffer_.size(); }

 private:
  void read_block();

  std::unique_ptr<io::ByteStream> stream_;  // null after its end
  std::exception_ptr fault_;
  records::MessageBoundaries boundaries_;
  std::uint64_t bytes_given_ = 0;
  std::string buffer_;
  // Positions in the buffer. At first they may lie past its end.
  std::size_t entry_start_;
  std::size_t unexamined_;  // the first byte that boundaries_ has not seen
};

// The message, without the entry's framing and quoting.
std::string message_of_entry(std::string_view entry);

// Whether another message seems to start within the entry, where no rule may cut it: in the middle of a line, as after
// a delivery that broke off, or in another format.
bool may_hide_entries(std::string_view entry);

// The message keeps its own postmark; without one, it gets one for the date, in seconds since 1970.
void append_mbox_entry(std::string& out, std::string_view message, std::int64_t date);

}  // namespace kleene::mail
