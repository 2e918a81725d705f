// What the subcommands share: the flags that give patterns their meaning, and the reading of operands.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "algebra/automaton.h"
#include "algebra/options.h"
#include "base/function_ref.h"
#include "cli/command_line.h"
#include "syntax/parse.h"

namespace kleene::cli::toolbox {

// --alphabet; --define and --definitions; --max-states. They fill in a Workspace, and are listed as one section.
extern const Section alphabet_flags, definition_flags, budget_flags;

struct Workspace {
  algebra::Options options;
  syntax::Definitions definitions;

  // The automaton of an operand that is @FILE, with the file's own states.
  [[nodiscard]] std::optional<algebra::Automaton> stored(std::string_view operand) const;
  // A pattern, or @FILE.
  [[nodiscard]] syntax::Node language(std::string_view operand) const;
  // The file's own automaton, or else the pattern's minimal DFA.
  [[nodiscard]] algebra::Automaton automaton(std::string_view operand) const;
};

// Throws an Error of kind usage unless there are from `least` to `most` operands; `names` says which.
void expect_operands(const CommandLine& line, std::size_t least, std::size_t most, std::string_view names);
[[noreturn]] void misuse(const std::string& message);

// Reads the file and runs `parse` on its text. An Error with an offset gains the line, and a caret under the fault.
void parse_file(const std::string& path, FunctionRef<void(const std::string& text, const std::string& name)> parse);

// Gathers standard output into large writes. What is left is written only by flush().
class Output {
 public:
  std::string text;

  void flush_if_large();
  void flush();
};

}  // namespace kleene::cli::toolbox
