#include "cli/kleene/text_input.h"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cerrno>

#include "algebra/source_text.h"
#include "cli/kleene/commands.h"
#include "cli/messages.h"
#include "io/peek_stream.h"
#include "io/transcode.h"

namespace kleene::cli::toolbox {
namespace {

std::unique_ptr<io::ByteStream> as_utf8_stream(std::unique_ptr<io::PeekStream> stream) {
  std::string_view head = stream->peek_once(4096);
  if (!head.empty() && (head[0] == '\0' || static_cast<unsigned char>(head[0]) >= 0xEF)) head = stream->peek(4);
  const auto mark = io::sniff_bom(head);
  if (mark && mark->encoding.is_utf8()) {
    std::array<char, 3> skipped{};
    stream->read(skipped);
    return stream;
  }
  const auto encoding = mark ? mark->encoding : io::sniff_unmarked_utf16(head);
  if (encoding) return io::transcode(*encoding, std::move(stream));
  return stream;
}

}  // namespace

TextInput::TextInput(const CommandLine& line) {
  const std::string path(line.operands().size() > 1 ? line.operands()[1] : "-");
  name_ = path == "-" ? "(standard input)" : path;
  algebra::at_place(name_, 0, [&] {
    if (path != "-") file_ = io::OwnedDescriptor(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
    if (path != "-" && !file_) io::throw_errno(errno);
    live_ = std::make_unique<io::LiveInput>(file_ ? file_.get() : STDIN_FILENO);
    stream_ = as_utf8_stream(std::make_unique<io::PeekStream>(std::make_unique<io::LiveStream>(*live_)));
  });
}

std::size_t TextInput::read(std::span<char> buffer, Output& output) {
  output.flush();
  std::size_t size = 0;
  algebra::at_place(name_, 0, [&] { size = stream_->read(buffer); });
  return size;
}

void TextInput::complain_at(std::uint64_t line, std::uint64_t column, const std::string& message,
                            Output& output) const {
  output.flush();
  complain(program_name,
           terminal_safe(name_) + ":" + std::to_string(line) + ":" + std::to_string(column) + ": " + message);
}

}  // namespace kleene::cli::toolbox
