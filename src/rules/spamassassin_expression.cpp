#include "rules/spamassassin_expression.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <string>
#include <utility>

#include "base/ascii.h"
#include "kleene/error.h"

namespace kleene::rules {

// Precedence climbing, straight to postfix.
class SpamExpression::Parser {
 public:
  Parser(std::string_view text, Resolver resolve) : rest_(text), resolve_(resolve) {}

  std::vector<Step> parse() && {
    conditional();
    if (!ascii::trim(rest_).empty()) fail("an operator");
    return std::move(steps_);
  }

 private:
  struct Infix {
    std::string_view spelling;
    int precedence;
    Operation operation;
  };
  // A spelling stands before those that it starts with.
  static constexpr std::array<Infix, 14> infixes{{
      {"||", 1, Operation::logical_or},
      {"&&", 2, Operation::logical_and},
      {"|", 3, Operation::bit_or},
      {"&", 4, Operation::bit_and},
      {"==", 5, Operation::equal},
      {"!=", 5, Operation::unequal},
      {"<=", 6, Operation::at_most},
      {">=", 6, Operation::at_least},
      {"<", 6, Operation::less},
      {">", 6, Operation::greater},
      {"+", 7, Operation::add},
      {"-", 7, Operation::subtract},
      {"*", 8, Operation::multiply},
      {"/", 8, Operation::divide},
  }};
  static constexpr int max_depth = 200;

  [[noreturn]] void fail(const std::string& expected) const {
    const std::string_view found = ascii::trim(rest_).substr(0, 20);
    throw Error(Error::Kind::syntax,
                "expected " + expected + (found.empty() ? " at the end" : " at '" + std::string(found) + "'"));
  }

  bool accept(std::string_view token) {
    rest_ = ascii::trim_start(rest_);
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  void descend() {
    if (++depth_ > max_depth) throw Error(Error::Kind::syntax, "the expression is nested too deeply");
  }

  void conditional() {
    descend();
    binary(1);
    if (accept("?")) {
      conditional();
      if (!accept(":")) fail("':'");
      conditional();
      steps_.push_back({Operation::choose});
    }
    --depth_;
  }

  void binary(int least_precedence) {
    unary();
    for (;;) {
      rest_ = ascii::trim_start(rest_);
      const auto* infix = std::ranges::find_if(infixes, [&](const Infix& i) { return rest_.starts_with(i.spelling); });
      if (infix == infixes.end() || infix->precedence < least_precedence) return;
      rest_.remove_prefix(infix->spelling.size());
      binary(infix->precedence + 1);
      steps_.push_back({infix->operation});
    }
  }

  void unary() {
    descend();
    if (accept("!")) {
      unary();
      steps_.push_back({Operation::logical_not});
    } else if (accept("-")) {
      unary();
      steps_.push_back({Operation::negate});
    } else if (accept("+")) {
      unary();
    } else if (accept("(")) {
      conditional();
      if (!accept(")")) fail("')'");
    } else if (!rest_.empty() && (ascii::is_digit(rest_[0]) || rest_[0] == '.')) {
      number();
    } else {
      name();
    }
    --depth_;
  }

  void number() {
    double value = 0;
    const auto [end, fault] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
    if (fault != std::errc()) fail("a number");
    rest_.remove_prefix(static_cast<std::size_t>(end - rest_.data()));
    steps_.push_back({Operation::constant, 0, value});
  }

  void name() {
    const std::string_view word = rest_.substr(0, ascii::run_length(rest_, ascii::is_word));
    if (word.empty()) fail("a name or a number");
    rest_.remove_prefix(word.size());
    std::string_view argument;
    if (accept("(")) {
      const std::size_t close = rest_.find(')');
      argument = ascii::trim(rest_.substr(0, close));
      if (close == std::string_view::npos || argument.empty()) fail("an argument and ')'");
      rest_.remove_prefix(close + 1);
    }
    const Operand operand = resolve_(word, argument);
    if (operand.constant == 0 && operand.variables.size() == 1) {
      steps_.push_back({Operation::variable, operand.variables[0]});
      return;
    }
    steps_.push_back({Operation::constant, 0, operand.constant});
    for (const std::uint32_t variable : operand.variables) {
      steps_.push_back({Operation::variable, variable});
      steps_.push_back({Operation::add});
    }
  }

  std::string_view rest_;
  Resolver resolve_;
  std::vector<Step> steps_;
  int depth_ = 0;
};

SpamExpression SpamExpression::parse(std::string_view text, Resolver resolve) {
  SpamExpression expression;
  expression.steps_ = Parser(text, resolve).parse();
  return expression;
}

double SpamExpression::combine(Operation operation, double left, double right) {
  const auto bits = [](double value) { return value > 0 && value < 1e18 ? static_cast<std::uint64_t>(value) : 0; };
  switch (operation) {
    case Operation::logical_or: return left != 0 ? left : right;
    case Operation::logical_and: return left != 0 ? right : left;
    case Operation::bit_or: return static_cast<double>(bits(left) | bits(right));
    case Operation::bit_and: return static_cast<double>(bits(left) & bits(right));
    case Operation::equal: return left == right ? 1 : 0;
    case Operation::unequal: return left != right ? 1 : 0;
    case Operation::at_most: return left <= right ? 1 : 0;
    case Operation::at_least: return left >= right ? 1 : 0;
    case Operation::less: return left < right ? 1 : 0;
    case Operation::greater: return left > right ? 1 : 0;
    case Operation::add: return left + right;
    case Operation::subtract: return left - right;
    case Operation::multiply: return left * right;
    default: return right == 0 ? 0 : left / right;
  }
}

double SpamExpression::evaluate(std::span<const double> variables, std::vector<double>& stack) const {
  if (steps_.empty()) return 0;
  if (stack.size() < steps_.size()) stack.resize(steps_.size());
  std::size_t size = 0;
  for (const Step& step : steps_) {
    switch (step.operation) {
      case Operation::constant: stack[size++] = step.constant; break;
      case Operation::variable: stack[size++] = variables[step.variable]; break;
      case Operation::logical_not: stack[size - 1] = stack[size - 1] == 0 ? 1 : 0; break;
      case Operation::negate: stack[size - 1] = -stack[size - 1]; break;
      case Operation::choose:
        size -= 2;
        stack[size - 1] = stack[size - 1] != 0 ? stack[size] : stack[size + 1];
        break;
      default: --size; stack[size - 1] = combine(step.operation, stack[size - 1], stack[size]);
    }
  }
  return stack[0];
}

std::vector<std::uint32_t> SpamExpression::variables() const {
  std::vector<std::uint32_t> found;
  for (const Step& step : steps_) {
    if (step.operation == Operation::variable) found.push_back(step.variable);
  }
  return found;
}

void SpamExpression::renumber(std::span<const std::uint32_t> new_numbers) {
  for (Step& step : steps_) {
    if (step.operation == Operation::variable) step.variable = new_numbers[step.variable];
  }
}

}  // namespace kleene::rules
