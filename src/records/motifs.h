// The notations of biology for patterns, translated to the standard dialect. Each function throws an Error of kind
// syntax whose place has the offset in the motif.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace kleene::records {

// IUPAC's codes for nucleotides, such as R for A or G, become classes in their own case. T and U stand for each other.
// Groups, alternatives, repeats, classes and anchors may be written around them.
std::string translate_iupac(std::string_view motif);

// A pattern as PROSITE writes it, such as <A-x(2,4)-[ST]-{P}. The hyphens and the final period may be left out.
std::string translate_prosite(std::string_view motif);

struct NamedMotif {
  std::string_view name;  // all of its header, which lies in the file's text
  std::string letters;
  std::size_t line;  // of its header, from 1
};

// The records of a pattern file, if it starts as FASTA does; else none. An Error's place has the line, and no offset.
std::vector<NamedMotif> read_fasta_motifs(std::string_view text);

}  // namespace kleene::records
