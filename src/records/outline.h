// What a format with a view must know of the patterns, in order to decode less or to work on a record in parts.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "engine/options.h"
#include "literal/required_literals.h"

namespace kleene::records {

// The alternatives of one pattern, which have compiled without an error.
struct Alternatives {
  std::vector<engine::Rule> rules;
  engine::Options options;
  bool is_plain = true;  // else a subject may be selected for what it lacks, as by a negated rule of a table
  std::span<const std::string_view> motifs{};  // as they were written, if the rules are translations of them
};

// Literals of which each match holds one. Nothing if there are none, or so many that filtering would not pay.
std::optional<std::vector<literal::Literal>> filter_literals(const Alternatives& pattern);

// How far a match depends on the text around it.
struct Reach {
  static constexpr std::size_t endless = SIZE_MAX;
  static constexpr std::size_t bytes_per_character = 4;  // as `bytes` counts them

  std::size_t bytes = 0;    // no match is longer, with one more character on each side
  bool sees_edges = false;  // an assertion could match where a text was cut out of a longer one
  bool may_be_empty = false;
};

Reach reach_of(std::span<const Alternatives> patterns);

// Whether the patterns are written with U and without T, so that the complement of A must be U.
bool is_written_as_rna(std::span<const Alternatives> patterns);

}  // namespace kleene::records
