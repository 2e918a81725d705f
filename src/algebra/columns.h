// Lays out the tables that people read: automata, traces and the working of a construction.
#pragma once

#include <string>
#include <vector>

namespace kleene::algebra {

using TextRows = std::vector<std::vector<std::string>>;

// Lines whose cells are aligned in columns.
std::string align_columns(const TextRows& rows);

}  // namespace kleene::algebra
