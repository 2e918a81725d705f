// The source is a field's path, or a motif, and the text is JSON lines, FASTA and FASTQ by turns. Each view must map
// back into its record, and a sequence must not depend on where its chunks are cut.

#include <algorithm>
#include <string>

#include "fuzz/fuzz.h"
#include "input/lines.h"
#include "records/json_reader.h"
#include "records/motifs.h"
#include "records/sequence_reader.h"

namespace kleene::fuzz {
namespace {

void check_json_lines(const records::JsonPath& path, std::string_view text) {
  records::JsonReader reader({&path, 1}, simd::default_isa());
  records::JsonReader alone({&path, 1}, simd::Isa::portable);
  for (std::size_t at = 0; at < text.size();) {
    const records::JsonReader::Line line = reader.read(text, at);
    require(line.end == search::end_of_line(text, at, '\n'), "a JSON line ends at its LF");
    require(line.fault == alone.read(text.substr(at, line.end - at), 0).fault, "a line is judged by itself");
    std::string values;
    records::OffsetMap map;
    reader.append_values(values, &map);
    const Span raw = map.to_raw({0, values.size()});
    require(values.empty() || (at <= raw.begin && raw.begin <= raw.end && raw.end <= line.end),
            "values lie in the line");
    at = line.end;
  }
}

// The names, letters and fault, read in chunks of at least that size. Those of FASTA end anywhere but after a CR.
std::string sequences_in(records::SequenceSyntax syntax, std::string_view text, std::size_t chunk_size) {
  records::SequenceState state;
  records::SequenceChunk sequences;
  std::string all;
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t last = std::min(text.size(), at + chunk_size) - 1;
    const std::size_t end = syntax == records::SequenceSyntax::fasta
                                ? std::min(text.find_first_not_of('\r', last), text.size() - 1) + 1
                                : search::end_of_line(text, last, '\n');
    const std::string_view chunk = text.substr(at, end - at);
    sequences.read(syntax, chunk);
    const std::optional<records::Fault> fault = sequences.mend(syntax, chunk, state);
    for (const records::Fragments* fragments : {&sequences.head, &sequences.body}) {
      for (const records::Fragment& fragment : fragments->list) {
        if (fragment.starts) all.append("\n>");
        all.append(fragment.name.in(chunk)).append(fragment.letters.in(fragments->letters));
      }
    }
    if (fault) return all + std::to_string(std::ranges::count(text.substr(0, at + fault->at), '\n')) + fault->message;
    at = end;
  }
  return all.append(state.fault_at_end());
}

}  // namespace

KLEENE_FUZZ_TARGET(records) {
  const Sample sample(input, Sample::Form::plain);
  succeeds([&] { check_json_lines(records::parse_json_path(sample.source()), sample.text()); });
  succeeds([&] { records::translate_iupac(sample.source()); });
  succeeds([&] { records::read_fasta_motifs(sample.text()); });
  std::string pattern;
  if (succeeds([&] { pattern = records::translate_prosite(sample.source()); })) {
    require(succeeds([&] { syntax::parse(pattern, {}); }), "a PROSITE pattern translates to a regex");
  }
  for (const auto syntax : {records::SequenceSyntax::fasta, records::SequenceSyntax::fastq}) {
    const std::string whole = sequences_in(syntax, sample.text(), sample.text().size());
    for (const std::size_t chunk_size : {1, 20}) {
      require(sequences_in(syntax, sample.text(), chunk_size) == whole, "sequences do not depend on the chunks");
    }
  }
}

}  // namespace kleene::fuzz
