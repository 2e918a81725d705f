// Seeded random patterns, and texts that are made from a pattern so as to match it, and nearly match it, often.
#pragma once

#include <random>
#include <string>
#include <vector>

#include "differential/comparison.h"

namespace kleene::differential {

using Strings = std::vector<std::string>;

// The words of a list that single spaces separate.
Strings words(std::string_view list);

// The standard's distributions differ between libraries, and a seed must mean the same everywhere.
class Random {
 public:
  explicit Random(std::uint32_t seed) : engine_(seed) {}

  std::size_t below(std::size_t limit) { return engine_() % limit; }
  bool one_in(std::size_t odds) { return below(odds) == 0; }
  const std::string& pick(const Strings& choices) { return choices[below(choices.size())]; }

 private:
  std::mt19937 engine_;
};

struct Grammar {
  Strings letters;  // strung into literals
  Strings classes;
  Strings assertions;  // and whatever else cannot be repeated
  Strings repeats = words("* + ? {2} {0,2} {1,3} {2,} {5}");
  Strings openers = {"("};
  std::string closer = ")";
  std::string bar = "|";
  bool assertions_in_groups = true;
};

std::string random_pattern(Random& random, const Grammar& grammar);

// Lines of samples of the rules, some of them damaged, among noise. It is at least `size` bytes long.
std::string random_text(Random& random, const Query& query, const Strings& noise, std::size_t size);
// Two short texts, and then one that is often long enough for vectors and lanes.
Strings random_texts(Random& random, const Query& query, const Strings& noise);

}  // namespace kleene::differential
