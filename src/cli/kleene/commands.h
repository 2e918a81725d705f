// The subcommands of `kleene`. Each is defined beside the function that runs it.
#pragma once

#include <string_view>

#include "cli/flags.h"

namespace kleene::cli::toolbox {

inline constexpr std::string_view program_name = "kleene";

extern const Command equiv_command, subset_command, overlap_command, empty_command, finite_command;
extern const Command count_command, examples_command, trace_command, pump_command;
extern const Command show_command, regex_command, simplify_command, grammar_command, apply_command;
extern const Command keywords_command, run_transducer_command, lint_command, lex_command;

}  // namespace kleene::cli::toolbox
