// kleene apply: the closure operations.
#include <algorithm>
#include <span>
#include <vector>

#include "algebra/operations.h"
#include "algebra/simplify.h"
#include "base/utf8.h"
#include "cli/kleene/commands.h"
#include "cli/kleene/presentation.h"
#include "cli/kleene/workspace.h"
#include "cli/messages.h"

namespace kleene::cli::toolbox {
namespace {

// The operands of one operation. It may widen the alphabet that its result is written in.
struct Application {
  Workspace& workspace;
  std::span<const std::string_view> operands;
  const algebra::Options& options = workspace.options;

  syntax::Node operator[](std::size_t index) const { return workspace.language(operands[index]); }

  [[nodiscard]] std::vector<syntax::Node> all() const {
    std::vector<syntax::Node> languages;
    for (const std::string_view operand : operands) languages.push_back(workspace.language(operand));
    return languages;
  }

  [[nodiscard]] algebra::Homomorphism images() const {
    algebra::Homomorphism images;
    for (const std::string_view pair : operands.subspan(1)) {
      const utf8::Decoded letter = pair.empty() ? utf8::Decoded{} : utf8::decode(pair, 0);
      if (pair.empty() || !utf8::is_valid(pair) || pair.substr(letter.length, 1) != "=") {
        misuse("expected LETTER=STRING, not " + quoted(pair));
      }
      if (!images.emplace(letter.value, pair.substr(letter.length + 1)).second) {
        misuse("the letter " + quoted(pair.substr(0, letter.length)) + " has two images");
      }
    }
    return images;
  }
};

syntax::Node apply_homomorphism(const Application& on) {
  syntax::Node image = algebra::image_of(on[0], on.images(), on.options);
  on.workspace.options = algebra::image_options(on.images(), on.options);
  return image;
}

syntax::Node apply_inverse(const Application& on) {
  Workspace of_images = on.workspace;
  of_images.options = algebra::image_options(on.images(), on.options);
  return algebra::preimage_of(of_images.language(on.operands[0]), on.images(), on.options);
}

template <auto Function>
syntax::Node apply_unary(const Application& on) {
  return Function(on[0], on.options);
}

template <auto Function>
syntax::Node apply_binary(const Application& on) {
  return Function(on[0], on[1], on.options);
}

struct Operation {
  std::string_view name;
  std::string_view operands;  // "A", "A B", or either of them and more
  syntax::Node (*apply)(const Application&);
};

constexpr Operation operations[] = {
    {"union", "A B...", [](const Application& on) { return syntax::alternation(on.all()); }},
    {"concat", "A B...", [](const Application& on) { return algebra::concatenation_of(on.all(), on.options); }},
    {"intersect", "A B...", [](const Application& on) { return algebra::intersection_of(on.all()); }},
    {"difference", "A B", [](const Application& on) { return algebra::difference_of(on[0], on[1]); }},
    {"complement", "A", [](const Application& on) { return algebra::complement_of(on[0]); }},
    {"star", "A", apply_unary<algebra::star_of>},
    {"reverse", "A", apply_unary<algebra::reversal_of>},
    {"homomorphism", "A LETTER=STRING...", apply_homomorphism},
    {"inverse-homomorphism", "A LETTER=STRING...", apply_inverse},
    {"quotient", "A B", apply_binary<algebra::right_quotient_of>},
    {"left-quotient", "A B", apply_binary<algebra::left_quotient_of>},
    {"prefixes", "A", apply_unary<algebra::prefixes_of>},
    {"suffixes", "A", apply_unary<algebra::suffixes_of>},
    {"maxstring", "A", apply_unary<algebra::maximal_strings_of>},
    {"firstchars", "A", apply_unary<algebra::first_char_runs_of>},
};

const Operation& find_operation(std::string_view name) {
  const std::string_view wanted = name == "concatenation"  ? "concat"
                                  : name == "intersection" ? "intersect"
                                  : name == "reversal"     ? "reverse"
                                                           : name;
  std::vector<std::string> names;
  for (const Operation& operation : operations) {
    if (operation.name == wanted) return operation;
    names.emplace_back(operation.name);
  }
  const std::string_view near = nearest_word(name, names);
  misuse("unknown operation " + quoted(name) + (near.empty() ? "" : "; did you mean " + quoted(near) + "?"));
}

int run_apply(const CommandLine& line) {
  Workspace workspace;
  Presentation presentation;
  line.apply(workspace, presentation);
  expect_operands(line, 1, SIZE_MAX, "an operation and its operands");
  const Operation& operation = find_operation(line.operands()[0]);
  const std::size_t least = operation.operands == "A" ? 2 : 3;
  expect_operands(line, least, operation.operands.ends_with("...") ? SIZE_MAX : least,
                  std::string(operation.name) + " " + std::string(operation.operands));
  const syntax::Node result = operation.apply({workspace, std::span(line.operands()).subspan(1)});
  const algebra::Options& options = workspace.options;
  if (!presentation.form && !presentation.format) {
    return print_regex(algebra::plain_regex_of(result, options));
  }
  write_stdout(render(automaton_as(presentation.form.value_or(Form::min), result, options),
                      presentation.format.value_or(Format::table)));
  return 0;
}

constexpr const Section* apply_sections[] = {&form_flags, &format_flags, &alphabet_flags, &definition_flags,
                                             &budget_flags};
constexpr Note apply_notes[] = {
    {"Operations",
     "union A B...          the strings of any of them\n"
     "concat A B...         a string of each, in turn\n"
     "intersect A B...      the strings of all of them\n"
     "difference A B        the strings of A that B lacks\n"
     "complement A          the strings of the alphabet that A lacks\n"
     "star A                any number of strings of A, in turn\n"
     "reverse A             the strings of A, backwards\n"
     "homomorphism A LETTER=STRING...\n"
     "                      the strings of A, with those letters replaced\n"
     "inverse-homomorphism A LETTER=STRING...\n"
     "                      the strings that are in A once those letters are replaced\n"
     "quotient A B          the strings of A, less an end that is in B\n"
     "left-quotient A B     the strings of A, less a beginning that is in B\n"
     "prefixes A            the beginnings of strings of A\n"
     "suffixes A            the ends of strings of A\n"
     "maxstring A           the strings of A that no other extends\n"
     "firstchars A          c* for each letter c that begins a string of A"},
};

}  // namespace

constinit const Command apply_command{
    .name = "apply",
    .summary = "apply a closure operation",
    .usage = "[OPTION]... OPERATION OPERAND...",
    .description = "Prints the result as a regex without & or ~, or with --as or --format as an automaton.",
    .sections = apply_sections,
    .notes = apply_notes,
    .run = run_apply,
};

}  // namespace kleene::cli::toolbox
