// The mbox format. Quoting is mboxrd's: a line of a message that matches ^>*From gains one more ">".
#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "io/byte_stream.h"

namespace kleene::mail {

// Where the first postmark is, if these are the first bytes of an mbox.
std::optional<std::size_t> mbox_start(std::string_view head);

// Cuts a stream into entries: each a postmark, a quoted message and the empty line after it.
class MboxSplitter {
 public:
  // The stream is an mbox, and `start` is what mbox_start said of it.
  MboxSplitter(std::unique_ptr<io::ByteStream> stream, std::size_t start);

  // Nothing at the end. If the stream fails, what it gave of the last entry comes first, and then the Error.
  std::optional<std::string> next();
  // Whether the entry just given ended at a failure.
  [[nodiscard]] bool was_cut_short() const { return fault_ && start_ == buffer_.size(); }

 private:
  bool fill();

  std::unique_ptr<io::ByteStream> stream_;
  std::string buffer_;
  std::size_t start_;
  std::exception_ptr fault_;
};

std::string message_of_entry(std::string_view entry);
// The message keeps its own postmark; without one, it gets one for the date, in seconds since 1970.
void append_mbox_entry(std::string& out, std::string_view message, std::int64_t date);

}  // namespace kleene::mail
