#include "literal/required_literals.h"

#include <algorithm>
#include <array>
#include <boost/container/small_vector.hpp>
#include <cassert>
#include <cstdint>
#include <utility>

#include "base/scoped_value.h"
#include "base/utf8.h"
#include "literal/byte_frequency.h"

namespace kleene::literal {
namespace {

using syntax::Node;

constexpr std::size_t max_product = 40;
constexpr std::size_t max_class_literals = 10;
constexpr std::size_t max_class_members = 24;
constexpr std::size_t max_literal_length = 64;
// Each sequence copies and weighs the sets of all those within it, so of deeper ones nothing is said. Alternations do
// not count, since a branch must give the same literals when it is analysed alone.
constexpr unsigned max_nested_sequences = 32;
constexpr unsigned char case_bits = 0x21;

// Case variants that are seldom met and differ in length from the usual ones: the long s, the Kelvin sign and so on.
// Spelled out in place, each would double a set. Instead a set lists them as literals of their own.
constexpr std::array<char32_t, 14> rare_cases{0x17F,  0x1C80, 0x1C81, 0x1C82, 0x1C83, 0x1C84, 0x1C85,
                                              0x1C86, 0x1C87, 0x1E9E, 0x1FBE, 0x2126, 0x212A, 0x212B};

// Most sets have one member, and allocating for each was most of the time that a rule set took to load.
using Literals = boost::container::small_vector<Literal, 1>;

struct LiteralSet {
  Literals literals = Literals(1);
  std::uint16_t rare = 0;  // a bit for each of rare_cases

  void add(const LiteralSet& other) {
    literals.insert(literals.end(), other.literals.begin(), other.literals.end());
    rare |= other.rare;
  }
  void drop_duplicates() {
    std::sort(literals.begin(), literals.end());
    literals.erase(std::unique(literals.begin(), literals.end()), literals.end());
  }
  [[nodiscard]] std::size_t longest() const {
    std::size_t length = 0;
    for (const Literal& each : literals) length = std::max(length, each.bytes.size());
    return length;
  }
  // Bytes of real text come together more often than by chance, so each after the first counts for less.
  [[nodiscard]] double frequency() const {
    double sum = 0;
    for (const Literal& each : literals) {
      double product = 1;
      for (std::size_t at = 0; at < std::min(each.bytes.size(), max_literal_length); ++at) {
        const double alone =
            masked_frequency(static_cast<unsigned char>(each.bytes[at]), static_cast<unsigned char>(each.masks[at]));
        product *= at == 0 ? alone : std::min(0.9, 2.5 * alone + 0.01);
      }
      sum += product;
    }
    return sum;
  }
  // More literals need a slower filter.
  [[nodiscard]] double cost() const {
    return frequency() + (literals.size() > 1 ? 2e-5 + 2e-6 * static_cast<double>(literals.size()) : 0);
  }
};

// What is known of a node's matches. Each has a member of each set: whole if `exact`, at its start, at its end, inside.
struct NodeLiterals {
  bool exact = false;  // then only `prefixes` is filled, and stands for all three
  LiteralSet prefixes;
  LiteralSet suffixes;
  LiteralSet inside;
  double inside_cost = 1;
  std::size_t inside_part = 0;  // of a sequence: the members of `inside` start in this part, or at its end

  [[nodiscard]] const LiteralSet& ends() const { return exact ? prefixes : suffixes; }
  [[nodiscard]] const LiteralSet& best() const { return exact ? prefixes : inside; }
  // Takes the candidate for `inside`, if it is cheaper to search for.
  void offer(const LiteralSet& candidate, std::size_t part = 0) {
    const double cost = candidate.cost();
    if (cost >= inside_cost) return;
    inside = candidate;
    inside_cost = cost;
    inside_part = part;
  }
};

NodeLiterals exactly(LiteralSet set) { return {true, std::move(set), {}, {}}; }

// Extends each of `left` by each of `right`, unless that makes too many or too long.
bool extend(LiteralSet& left, const LiteralSet& right) {
  const std::size_t count = left.literals.size() * right.literals.size();
  const bool grows = left.literals.size() > 1 && right.literals.size() > 1;
  if ((grows && count > max_product) || left.longest() >= max_literal_length) return false;
  left.rare |= right.rare;
  if (right.literals.size() == 1) {
    for (Literal& each : left.literals) {
      each.bytes += right.literals.front().bytes;
      each.masks += right.literals.front().masks;
    }
    return true;
  }
  Literals product;
  for (const Literal& head : left.literals) {
    for (const Literal& tail : right.literals) product.push_back({head.bytes + tail.bytes, head.masks + tail.masks});
  }
  left.literals = std::move(product);
  return true;
}

// Widens the literal's masks to cover `bytes` too, if they differ only as cases do.
bool absorb(Literal& literal, const std::string& bytes) {
  if (literal.bytes.size() != bytes.size()) return false;
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    const int allowed = bytes.size() == 1 ? 0x20 : case_bits;
    if (((literal.bytes[at] ^ bytes[at]) & ~allowed) != 0) return false;
  }
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    literal.masks[at] = static_cast<char>(literal.masks[at] | (literal.bytes[at] ^ bytes[at]));
    literal.bytes[at] = static_cast<char>(literal.bytes[at] | literal.masks[at]);
  }
  return true;
}

class LiteralAnalysis {
 public:
  explicit LiteralAnalysis(const LineRules& lines) : lines_(lines) {}

  NodeLiterals of(const Node& node) {
    const bool is_sequence = node.kind == Node::Kind::concat || node.kind == Node::Kind::repeat;
    const ScopedValue<unsigned> nesting(depth_, depth_ + (is_sequence ? 1 : 0));
    if (depth_ > max_nested_sequences) return {};
    switch (node.kind) {
      case Node::Kind::empty:
      case Node::Kind::assertion: return exactly({});
      case Node::Kind::literal: return of_literal(node.text);
      case Node::Kind::chars:
      case Node::Kind::bytes: return of_class(node);
      case Node::Kind::capture: return of(node.children.front());
      case Node::Kind::concat:
        return of_sequence(node.children.size(), [&](std::size_t i) { return of(node.children[i]); });
      case Node::Kind::alternation: return of_alternation(node);
      case Node::Kind::repeat: return of_repeat(node);
      default: return {};
    }
  }

 private:
  [[nodiscard]] bool ends_subject(char32_t value) const {
    return !lines_.multiline && value == static_cast<unsigned char>(lines_.terminator);
  }
  // Across lines, a LF may stand for a CRLF.
  [[nodiscard]] bool takes_crlf() const { return lines_.multiline && lines_.crlf; }

  static LiteralSet only(std::string bytes) {
    const std::string masks(bytes.size(), '\0');
    return {Literals(1, Literal{std::move(bytes), masks})};
  }

  [[nodiscard]] NodeLiterals of_literal(const std::string& text) const {
    if (takes_crlf() && text.find('\n') != std::string::npos) return of_literal_with_line_ends(text);
    const auto splits = [&](char byte) { return ends_subject(static_cast<unsigned char>(byte)); };
    const auto first = std::find_if(text.begin(), text.end(), splits);
    if (first == text.end()) return exactly(only(text));
    const auto after_last = std::find_if(text.rbegin(), text.rend(), splits).base();
    NodeLiterals known{false, only({text.begin(), first}), only({after_last, text.end()}), {}};
    known.offer(known.prefixes);
    known.offer(known.suffixes);
    return known;
  }

  static NodeLiterals of_literal_with_line_ends(const std::string& text) {
    LiteralSet line_end = only("\n");
    line_end.add(only("\r\n"));
    std::vector<LiteralSet> parts;
    for (std::size_t at = 0; at < text.size();) {
      const std::size_t end = std::min(text.find('\n', at), text.size());
      parts.push_back(end > at ? only(text.substr(at, end - at)) : line_end);
      at = std::max(end, at + 1);
    }
    return of_sequence(parts.size(), [&](std::size_t i) { return exactly(parts[i]); });
  }

  [[nodiscard]] NodeLiterals of_class(const Node& node) const {
    if (node.set.count() > max_class_members) return {};
    LiteralSet set{Literals()};
    for (const CharRange range : node.set.ranges()) {
      for (char32_t value = range.first; value <= range.last; ++value) {
        if (value == '\n' && takes_crlf()) return {};
        if (ends_subject(value)) continue;
        const auto* rare = std::find(rare_cases.begin(), rare_cases.end(), value);
        if (rare != rare_cases.end() && !set.literals.empty()) {
          set.rare |= static_cast<std::uint16_t>(1U << (rare - rare_cases.begin()));
          continue;
        }
        std::string bytes;
        if (node.kind == Node::Kind::bytes) {
          bytes.push_back(static_cast<char>(value));
        } else {
          utf8::append(bytes, value);
        }
        if (std::none_of(set.literals.begin(), set.literals.end(),
                         [&](Literal& each) { return absorb(each, bytes); })) {
          set.literals.push_back({bytes, std::string(bytes.size(), '\0')});
        }
      }
    }
    return set.literals.size() <= max_class_literals ? exactly(std::move(set)) : NodeLiterals{};
  }

  // Joins neighbouring parts into a run for as long as they are exact, and offers each run that ends.
  template <typename Part>
  static NodeLiterals of_sequence(std::size_t count, Part part_at) {
    NodeLiterals known;
    bool whole = true;  // `run` reaches back to the start
    LiteralSet run;
    std::size_t run_part = 0;
    for (std::size_t i = 0; i < count; ++i) {
      const NodeLiterals part = part_at(i);
      if (part.prefixes.literals.size() != 1) known.offer(run, run_part);
      if (extend(run, part.prefixes) && part.exact) continue;
      known.offer(run, run_part);
      known.offer(part.best(), i);
      if (std::exchange(whole, false)) known.prefixes = std::move(run);
      run = part.ends();
      run_part = i;
    }
    known.offer(run, run_part);
    // An exact set can be dearer than a part of it, such as `foo` within foo[0-9].
    if (whole && run.cost() <= 1e-4 + known.inside_cost) return exactly(std::move(run));
    if (whole) known.prefixes = run;
    known.suffixes = std::move(run);
    return known;
  }

  [[nodiscard]] NodeLiterals of_alternation(const Node& node) {
    std::vector<NodeLiterals> choices;
    choices.reserve(node.children.size());
    for (const Node& child : node.children) choices.push_back(of(child));
    const auto united = [&](auto member) {
      LiteralSet all{Literals()};
      for (const NodeLiterals& choice : choices) all.add(member(choice));
      all.drop_duplicates();
      return all;
    };
    LiteralSet prefixes = united([](const NodeLiterals& each) -> const LiteralSet& { return each.prefixes; });
    if (std::all_of(choices.begin(), choices.end(), [](const NodeLiterals& each) { return each.exact; })) {
      return exactly(std::move(prefixes));
    }
    NodeLiterals known{false,
                       std::move(prefixes),
                       united([](const NodeLiterals& each) -> const LiteralSet& { return each.ends(); }),
                       {}};
    known.offer(united([](const NodeLiterals& each) -> const LiteralSet& { return each.best(); }));
    return known;
  }

  [[nodiscard]] NodeLiterals of_repeat(const Node& node) {
    if (node.min == 0 && node.max != 1) return {};
    NodeLiterals body = of(node.children.front());
    if (node.min == 0) {
      if (!body.exact) return {};
      body.prefixes.add({});
      return body;
    }
    const std::uint32_t copies = std::min(node.min, body.exact && body.prefixes.literals.size() == 1 ? 16U : 2U);
    NodeLiterals known = of_sequence(copies, [&](std::size_t) { return body; });
    if (known.exact && copies != node.max) {
      known.exact = false;
      known.suffixes = known.prefixes;
      known.offer(known.prefixes);
    }
    return known;
  }

  const LineRules& lines_;
  unsigned depth_ = 0;  // how many sequences are being analysed
};

// Whether an exact analysis of the node loses nothing. It drops assertions, a mask over several bytes covers more than
// the cases of one letter, and a CR may be a line's end.
bool is_spelled_exactly(const Node& node) {
  switch (node.kind) {
    case Node::Kind::literal: return node.text.find_first_of("\r\n") == std::string::npos;
    case Node::Kind::chars: return node.set.is_ascii() && !node.set.contains('\r') && !node.set.contains('\n');
    case Node::Kind::empty:
    case Node::Kind::capture:
    case Node::Kind::concat:
    case Node::Kind::alternation:
    case Node::Kind::repeat: return std::ranges::all_of(node.children, is_spelled_exactly);
    default: return false;
  }
}

}  // namespace

std::size_t parts_up_to_literal(const Node& sequence, const LineRules& lines) {
  assert(sequence.kind == Node::Kind::concat);
  return syntax::with_stack_for(sequence, [&] { return LiteralAnalysis(lines).of(sequence).inside_part + 1; });
}

std::optional<RequiredLiterals> required_literals(const Node& pattern, const LineRules& lines) {
  bool are_matches = false;
  LiteralSet best = with_stack_for(pattern, [&] {
    const NodeLiterals known = LiteralAnalysis(lines).of(pattern);
    are_matches = known.exact && is_spelled_exactly(pattern);
    return known.best();
  });
  if (std::any_of(best.literals.begin(), best.literals.end(), [](const Literal& each) { return each.bytes.empty(); })) {
    return std::nullopt;
  }
  best.drop_duplicates();
  const double frequency = best.frequency();
  for (std::size_t i = 0; i < rare_cases.size(); ++i) {
    if ((best.rare >> i & 1) == 0) continue;
    Literal& rare = best.literals.emplace_back();
    utf8::append(rare.bytes, rare_cases[i]);
    rare.masks.resize(rare.bytes.size());
  }
  return RequiredLiterals{
      {std::make_move_iterator(best.literals.begin()), std::make_move_iterator(best.literals.end())},
      frequency,
      are_matches};
}

}  // namespace kleene::literal
