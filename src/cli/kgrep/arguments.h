// From the program's name, the config file and the arguments to the Settings of a run.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "cli/kgrep/settings.h"

namespace kleene::cli::kgrep {

// `arguments` starts with the program's name. For --help and its kin, gives the text to print; otherwise fills and
// settles `settings`. If it throws an Error, `gnu` and `program` are already right.
std::optional<std::string> read_settings(std::span<const std::string_view> arguments, Settings& settings);

}  // namespace kleene::cli::kgrep
