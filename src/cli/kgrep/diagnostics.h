// What kgrep says on stderr during and after a search, and the status that it ends with.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "cli/kgrep/settings.h"
#include "search/misreading.h"
#include "search/search.h"

namespace kleene::cli::kgrep {

inline constexpr int status_matched = 0;
inline constexpr int status_no_match = 1;
inline constexpr int status_trouble = 2;

// Adds to the message of a limit the flag that raises it, if there is one.
std::string with_remedy(std::string_view message);

void report_problem(const Settings& settings, const search::Problem& problem);

search::EncodingRisk encoding_risk(const Settings& settings, std::span<const std::string> patterns);

// Whether the search should run a search::MisreadingCheck.
bool wants_misreading_check(const Settings& settings);

// Prints the hints that the outcome calls for, and gives the exit status.
int conclude(const Settings& settings, const search::Summary& summary);

}  // namespace kleene::cli::kgrep
