// Reads the sequences in a chunk of FASTA or FASTQ, without their line breaks, names and qualities.
//
// Chunks are cut at any line and read in parallel, so a reader gives fragments: as much of each record as the chunk
// has. A FASTQ line does not say what it is, since qualities may start with @ too. So the reader guesses where the
// chunk's first record starts, and the ordered step reads the lines before that and checks the guess. A FASTA line does
// say, but a very long one may be cut (line_cuts.h). There the guess is that the chunk starts a line, or among letters.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kleene/span.h"
#include "records/hit_plan.h"
#include "records/record_format.h"

namespace kleene::records {

// Where a letter came from. In a list, each stands for a run of adjacent letters, which ends where the next begins.
struct LetterPlace {
  std::size_t letter;
  std::uint64_t offset;
  std::uint64_t line;

  // The place of a later letter of its run.
  [[nodiscard]] LetterPlace advanced_to(std::size_t later) const { return {later, offset + (later - letter), line}; }
};

// The runs that hold some letters, of which there must be at least one. Nothing if the list is empty.
std::span<const LetterPlace> places_of(std::span<const LetterPlace> places, Span letters);

struct Fragment {
  Span raw;      // in the chunk
  Span name;     // in the chunk: the header's first word, or as much of it as is here
  Span letters;  // in Fragments::letters
  bool starts;   // else it continues a record
  // It starts here, and so does a later record, so it is all of its own.
  bool is_whole = false;
  // For the caller.
  search::Terms terms = 0;
  std::optional<Span> inner_part{};
};

// What the next bytes are.
struct ReaderState {
  enum class Expecting : std::uint8_t { header, letters, qualities };
  // A remark is a comment, or a header after its name.
  enum class Within : std::uint8_t { no_line, letters, name, remark };

  // Of FASTQ.
  Expecting expecting = Expecting::header;
  std::uint64_t unscored = 0;  // letters that have no quality yet
  // Of FASTA.
  Within within = Within::no_line;
};

// The fragments of some adjacent lines.
struct Fragments {
  std::vector<Fragment> list;
  std::string letters;         // a line for each fragment
  std::optional<Fault> fault;  // where reading stopped
  bool notes_places = false;
  std::vector<LetterPlace> places;  // of the letters in the text, with lines from 0; empty unless `notes_places`

  void clear();
  // Reads a span of the text.
  void read(SequenceSyntax syntax, std::string_view text, Span span, ReaderState& state);
};

// Of one input, between its chunks.
struct SequenceState {
  ReaderState reader{};
  bool has_record = false;
  bool is_broken = false;

  // What is wrong if the input ends here; empty if nothing is.
  [[nodiscard]] std::string_view fault_at_end() const;
};

class SequenceChunk {
 public:
  // In parallel. Fills `body`.
  void read(SequenceSyntax syntax, std::string_view text);
  // In order. Fills `head`, which comes before `body`, and takes all the chunk if the guess was wrong. Blank lines
  // before an input's first record are dropped. Gives the fault that ends the input, if there is one.
  std::optional<Fault> mend(SequenceSyntax syntax, std::string_view text, SequenceState& state);

  Fragments head;
  Fragments body;

 private:
  std::size_t body_begin_ = 0;
  ReaderState after_body_;
};

// Appends the other strand: the letters backwards, each as its complement. Ambiguity codes are complemented too, case
// is kept, and any other byte stays as it is. With `rna`, the complement of A is U.
void append_reverse_complement(std::string_view letters, bool rna, std::string& out);

}  // namespace kleene::records
