// Reads arguments against a Command as GNU getopt_long does: short flags cluster, long ones may be abbreviated, flags
// and operands mix (unless POSIXLY_CORRECT is set), and "--" ends the flags.
#pragma once

#include <cstddef>
#include <span>
#include <stdexcept>
#include <string_view>
#include <vector>

#include "cli/flag_shape.h"
#include "cli/flags.h"

namespace kleene::cli {

class CommandLine {
 public:
  struct Occurrence {
    const Section* section;
    std::size_t row;
    Value value;
  };

  // The arguments, without the program's name, must outlive this. A bad one throws an Error of kind usage.
  CommandLine(const Command& command, std::span<const std::string_view> arguments);

  [[nodiscard]] const std::vector<std::string_view>& operands() const { return operands_; }
  [[nodiscard]] const std::vector<Occurrence>& flags() const { return flags_; }
  [[nodiscard]] Request::Kind request() const { return request_.kind; }

  // Runs the flags, in the user's order, each on the settings of its type. Every type must be there.
  template <typename... Settings>
  void apply(Settings&... settings) const {
    for (const Occurrence& flag : flags_) {
      if (!(flag.section->apply(flag.row, settings, flag.value) || ...)) {
        throw std::logic_error("no settings for " + flag.value.flag);
      }
    }
  }

 private:
  class Reader;

  std::vector<Occurrence> flags_;
  std::vector<std::string_view> operands_;
  Request request_;
};

// The whole of a main(): picks the subcommand, answers --help, --version and --generate, and else calls its `run`.
// An Error is reported on stderr, and gives status 2.
int run_command(const Command& program, int argc, const char* const* argv);

}  // namespace kleene::cli
