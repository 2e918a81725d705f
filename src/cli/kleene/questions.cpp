// The commands that answer yes or no.
#include "algebra/questions.h"

#include "algebra/operations.h"
#include "algebra/pumping.h"
#include "algebra/spelling.h"
#include "cli/kleene/commands.h"
#include "cli/kleene/workspace.h"
#include "cli/messages.h"

namespace kleene::cli::toolbox {
namespace {

using algebra::quote;

struct Question : Workspace {
  Question(const CommandLine& line, std::size_t operands) {
    line.apply(static_cast<Workspace&>(*this));
    expect_operands(line, operands, operands, operands == 1 ? "one pattern or @FILE" : "two patterns or @FILEs");
    first = language(line.operands()[0]);
    if (operands > 1) second = language(line.operands()[1]);
  }

  syntax::Node first;
  syntax::Node second;
};

int reply(bool is_yes, const std::string& reason) {
  write_stdout((is_yes ? "yes: " : "no: ") + reason + "\n");
  return is_yes ? 0 : 1;
}

int run_equiv(const CommandLine& line) {
  const Question asked(line, 2);
  const auto witness = algebra::shortest_difference(asked.first, asked.second, asked.options);
  if (!witness) return reply(true, "they match the same strings");
  const bool is_in_first = algebra::is_member(asked.first, *witness, asked.options);
  return reply(false, quote(*witness) + " matches only the " + (is_in_first ? "first" : "second"));
}

int run_subset(const CommandLine& line) {
  const Question asked(line, 2);
  const auto witness = algebra::shortest_outside(asked.first, asked.second, asked.options);
  return reply(!witness,
               witness ? quote(*witness) + " matches only the first" : "the second matches all that the first does");
}

int run_overlap(const CommandLine& line) {
  const Question asked(line, 2);
  const auto witness = algebra::shortest_member(algebra::intersection_of({asked.first, asked.second}), asked.options);
  return reply(witness.has_value(), witness ? quote(*witness) + " matches both" : "no string matches both");
}

int run_empty(const CommandLine& line) {
  const Question asked(line, 1);
  const auto witness = algebra::shortest_member(asked.first, asked.options);
  return reply(!witness, witness ? quote(*witness) + " matches" : "no string matches");
}

int run_finite(const CommandLine& line) {
  const Question asked(line, 1);
  auto family = algebra::endless_family(asked.first, asked.options);
  if (!family) return reply(true, "only finitely many strings match");
  const bool is_shortest = algebra::shorten_family(asked.first, asked.options, *family);
  return reply(false, quote(family->x + family->y + family->z) + " matches, and so does " + quote(family->x) + " " +
                          quote(family->y) + "* " + quote(family->z) +
                          (is_shortest ? "" : " (there may be a shorter one)"));
}

constexpr const Section* question_sections[] = {&alphabet_flags, &definition_flags, &budget_flags};
constexpr Note question_notes[] = {{"Exit status", "0 for yes, 1 for no, 2 for trouble."}};

constexpr Command question(std::string_view name, std::string_view summary, std::string_view usage,
                           std::string_view description, int (*run)(const CommandLine&)) {
  return {name, summary, usage, description, question_sections, question_notes, {}, run};
}

}  // namespace

constinit const Command equiv_command =
    question("equiv", "do two patterns match the same strings?", "[OPTION]... A B",
             "If not, prints a shortest string that only one of them matches.", run_equiv);
constinit const Command subset_command = question("subset", "does B match every string that A does?", "[OPTION]... A B",
                                                  "If not, prints a shortest string that only A matches.", run_subset);
constinit const Command overlap_command = question("overlap", "does some string match both patterns?",
                                                   "[OPTION]... A B", "If so, prints a shortest one.", run_overlap);
constinit const Command empty_command = question("empty", "does a pattern match nothing at all?", "[OPTION]... A",
                                                 "If it matches something, prints a shortest match.", run_empty);
constinit const Command finite_command =
    question("finite", "does a pattern match only finitely many strings?", "[OPTION]... A",
             "If not, prints a shortest match with a part that can be dropped or repeated without end.", run_finite);

}  // namespace kleene::cli::toolbox
