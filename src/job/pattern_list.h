// A set of alternative patterns, read from texts and pattern files, each with its origin.
#pragma once

#include <cstddef>
#include <deque>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "engine/pattern.h"
#include "job/diagnostic.h"
#include "job/spec.h"
#include "records/motifs.h"

namespace kleene::job {

class PatternList {
 public:
  struct Origin {
    std::string file;  // empty for a pattern that was given as text
    std::size_t line;  // in the file; for a text, its place among the patterns given so. From 1.
  };

  // Reads the files and the definitions, and applies smart case. Throws an Error for a file that cannot be read. A file
  // that is not UTF-8 is read as `file_encoding`, if there is one.
  PatternList(std::span<const PatternSource> sources, PatternOptions options, std::optional<io::Encoding> file_encoding,
              Diagnostics& diagnostics);
  PatternList(const PatternList&) = delete;
  PatternList& operator=(const PatternList&) = delete;

  [[nodiscard]] std::span<const engine::Rule> rules() const { return rules_; }
  [[nodiscard]] Origin origin(std::size_t rule) const;
  // What the rules are parsed with, definitions included.
  [[nodiscard]] const syntax::Options& syntax() const { return syntax_; }
  // The text of each source, which for a file is its contents.
  [[nodiscard]] std::span<const std::string> texts() const { return texts_; }

  // The rules before their translation from another notation; none if they are regexes.
  [[nodiscard]] std::span<const std::string_view> motifs() const { return motifs_; }
  // Each rule's header, if it came from FASTA; else its motif or its text.
  [[nodiscard]] std::vector<std::string> names() const;

  // Whether it is plain from the texts alone that no line is selected, with or without -v.
  [[nodiscard]] bool selects_nothing(bool invert) const;

  // Gives nothing if there is a bad pattern or definition, and lists them all. `threads` may build a large set; 0 for
  // the default.
  [[nodiscard]] std::optional<engine::Pattern> compile(unsigned threads, Diagnostics& diagnostics);

 private:
  // The rules from `first_rule` up to the next source's come from consecutive lines, starting at `origin`.
  struct SourceStart {
    std::size_t first_rule;
    Origin origin;
  };

  void load_definitions(Diagnostics& diagnostics);
  std::string read_file(const std::string& path) const;
  void add_lines(std::string_view text, const Origin& origin, Diagnostics& diagnostics);
  bool add_fasta_records(std::string_view text, const std::string& file);
  void translate_motifs(Diagnostics& diagnostics);
  void apply_smart_case();
  [[nodiscard]] std::optional<std::size_t> first_rule_with_newline() const;
  [[nodiscard]] std::optional<Diagnostic> find_surprise() const;
  [[nodiscard]] bool may_span_lines() const;
  [[nodiscard]] Diagnostic placed(std::size_t rule, const Error& error) const;

  PatternOptions options_;
  std::optional<io::Encoding> file_encoding_;
  syntax::Options& syntax_ = options_.syntax;
  bool has_bad_definition_ = false;
  syntax::Definitions definitions_;
  std::vector<std::string> texts_;  // never reallocated, since the rules view them
  std::vector<engine::Rule> rules_;
  std::vector<SourceStart> source_starts_;
  std::deque<std::pair<std::size_t, records::NamedMotif>> fasta_records_;  // each with the rule that views it
  // Under a Notation, the rules view the translations instead.
  std::vector<std::string_view> motifs_;
  std::vector<std::string> translations_;
  bool has_bad_motif_ = false;
};

}  // namespace kleene::job
