// The text that `lex` and `run` read. It may be of any size, or arrive slowly through a pipe.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "cli/kleene/workspace.h"
#include "io/descriptor_stream.h"
#include "io/file.h"

namespace kleene::cli::toolbox {

// The second operand, or standard input, as UTF-8 without a byte-order mark.
class TextInput {
 public:
  explicit TextInput(const CommandLine& line);

  [[nodiscard]] const std::string& name() const { return name_; }
  // What has been printed is shown first, since the read may wait.
  std::size_t read(std::span<char> buffer, Output& output);
  // Reports a fault in the input, in its place among the output.
  void complain_at(std::uint64_t line, std::uint64_t column, const std::string& message, Output& output) const;

 private:
  std::string name_;
  io::OwnedDescriptor file_;
  std::unique_ptr<io::LiveInput> live_;
  std::unique_ptr<io::ByteStream> stream_;
};

}  // namespace kleene::cli::toolbox
