// A search as plain values: what to look for, in which units, and where. A command fills one in from its flags, and
// compile() makes a Job of it. It says nothing of how results look.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "engine/options.h"
#include "input/options.h"
#include "syntax/parse.h"

namespace kleene::job {

// Some patterns, one a line, or the path of a file of them.
struct PatternSource {
  std::string text;
  bool is_file = false;
};

// What the patterns are written in, if they are not in a dialect of regular expressions. See records/motifs.h.
enum class Notation : std::uint8_t { regex, iupac, prosite };

// How every pattern of a search is read.
struct PatternOptions {
  syntax::Options syntax{};
  engine::Options engine{};
  std::vector<PatternSource> definitions{};  // NAME=PATTERN, for the algebra dialect
  bool smart_case = false;
  bool try_perl = false;  // what the standard dialect refuses is read again as Perl's
  // As GNU grep: a pattern file is raw bytes, a blank line in it gets no warning, and Perl's dialect takes one pattern.
  bool gnu = false;
  // As ripgrep: a LF does not part two patterns, and the standard dialect has no back-references or look-around.
  bool ripgrep = false;
  Notation notation = Notation::regex;
  bool files_may_be_fasta = false;  // then each record of one is a pattern; compile() sets this for sequences
};

// The first are in the order in which --records names them.
enum class RecordFormat : std::uint8_t { paragraph, mbox, fasta, fastq, start, json_lines };

// What makes a search more than one set of patterns judged on each line.
struct QuerySpec {
  std::vector<std::string> required{};      // patterns that must match too
  std::vector<std::string> excluded{};      // patterns that must not
  std::vector<std::string> rule_sets{};     // more alternatives to the main patterns; see rules::load_rules
  std::optional<unsigned> rules_edition{};  // of the built-in ones, if not the latest

  // At most one of these three names the unit that the query is judged on.
  bool file_scope = false;
  std::optional<RecordFormat> records{};
  std::optional<std::string> group_by{};  // a mail server's name, or a pattern that captures a key

  std::string record_start{};              // the pattern of RecordFormat::start
  std::optional<std::string> group_end{};  // with a pattern as `group_by`: the pattern of a group's last line

  // Of RecordFormat::json_lines.
  std::vector<std::string> fields{};
  bool strict = false;  // report every line that is not JSON

  // Of RecordFormat::fasta and fastq.
  bool both_strands = false;
  bool locates = false;  // the results are the main patterns' hits, and not records

  [[nodiscard]] bool has_terms() const { return !required.empty() || !excluded.empty(); }
  [[nodiscard]] bool any() const {
    return has_terms() || !rule_sets.empty() || file_scope || records || group_by || group_end || strict ||
           both_strands || locates;
  }
};

// What the caller will ask of the results, where that changes what is compiled.
struct Uses {
  bool matches = false;        // the matches themselves are shown or counted, and not just their lines
  bool rule_names = false;     // each main pattern must be known as a rule, with its place
  bool misreadings = false;    // Summary::misread
  bool text_hash = false;      // Job::text_hash
  bool futile_search = false;  // even a search that can select nothing is to be compiled and run
};

// Whether and how the indexes that cover the inputs are used. The results are the same.
struct IndexUse {
  std::string home{};  // see index::default_home(); empty for none
  // Off if the caller has no use for the files without a match, nor for the totals of what was searched and skipped.
  bool needs_every_file = true;
  bool counts_bytes_skipped = false;
};

struct Spec {
  std::vector<PatternSource> patterns{};
  PatternOptions pattern{};
  QuerySpec query{};
  search::Options search{};
  Uses uses{};
  IndexUse index{};
};

}  // namespace kleene::job
