// What kgrep says on stderr during and after a search, and the status that it ends with.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "cli/kgrep/settings.h"
#include "search/search.h"

namespace kleene::cli::kgrep {

inline constexpr int status_matched = 0;
inline constexpr int status_no_match = 1;
inline constexpr int status_trouble = 2;

// Adds to the message of a limit the flag that raises it, if there is one.
std::string with_remedy(std::string_view message);

void report_problem(const Settings& settings, const search::Problem& problem);

// How likely patterns are to miss in a file that is not UTF-8.
enum class EncodingRisk : std::uint8_t {
  none,
  wildcard,  // a . or \w would not match its letters
  literal,   // they ask for a character beyond ASCII
};

// For any risk, search::Options::check_encoding should be set.
EncodingRisk encoding_risk(const Settings& settings, std::span<const std::string> patterns);

// Prints the hints that the outcome calls for, and gives the exit status.
int conclude(const Settings& settings, const search::Summary& summary, EncodingRisk risk = EncodingRisk::none);

}  // namespace kleene::cli::kgrep
