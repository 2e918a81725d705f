// The arithmetic of SpamAssassin's `meta` rules and `if` lines: Perl's operators, precedence and values.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "base/function_ref.h"

namespace kleene::rules {

class SpamExpression {
 public:
  // What a name stands for: a constant, plus the sum of some variables.
  struct Operand {
    double constant = 0;
    std::vector<std::uint32_t> variables{};
  };
  // `argument` is the text between the brackets of `name(argument)`, and empty for a plain name.
  using Resolver = FunctionRef<Operand(std::string_view name, std::string_view argument)>;

  // Throws an Error of kind syntax.
  static SpamExpression parse(std::string_view text, Resolver resolve);

  // `stack` is scratch space. A division by zero gives 0.
  [[nodiscard]] double evaluate(std::span<const double> variables, std::vector<double>& stack) const;

  [[nodiscard]] std::vector<std::uint32_t> variables() const;
  void renumber(std::span<const std::uint32_t> new_numbers);

 private:
  enum class Operation : std::uint8_t {
    constant,
    variable,
    logical_not,
    negate,
    choose,
    logical_or,
    logical_and,
    bit_or,
    bit_and,
    equal,
    unequal,
    at_most,
    at_least,
    less,
    greater,
    add,
    subtract,
    multiply,
    divide,
  };
  struct Step {
    Operation operation;
    std::uint32_t variable = 0;
    double constant = 0;
  };
  class Parser;

  static double combine(Operation operation, double left, double right);

  std::vector<Step> steps_;  // in postfix order
};

}  // namespace kleene::rules
