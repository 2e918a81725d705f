#include "job/record_formats.h"

#include <utility>

#include "kleene/error.h"
#include "records/json_format.h"
#include "records/sequence_format.h"
#include "records/text_formats.h"

namespace kleene::job {
namespace {

records::SequenceOptions sequence_options(const QuerySpec& spec) {
  using records::SequenceSyntax;
  return {spec.records == RecordFormat::fasta ? SequenceSyntax::fasta : SequenceSyntax::fastq, spec.both_strands};
}

}  // namespace

bool has_sequences(const QuerySpec& spec) {
  return spec.records == RecordFormat::fasta || spec.records == RecordFormat::fastq;
}

bool has_view(const QuerySpec& spec) { return has_sequences(spec) || spec.records == RecordFormat::json_lines; }

void check_views(const QuerySpec& spec, const LineRules& lines) {
  const auto require = [](bool holds, const char* message) {
    if (!holds) throw Error(Error::Kind::usage, message);
  };
  require(spec.fields.empty() || spec.records == RecordFormat::json_lines,
          "--field cannot be used with --records or --record-start: each says what a record is");
  require(!spec.strict || !spec.fields.empty(), "--strict needs --field");
  require(!spec.locates || has_sequences(spec), "--bed needs --records=fasta or --records=fastq");
  require(!spec.both_strands || has_sequences(spec), "--both-strands needs --records=fasta or --records=fastq");
  require(
      !spec.locates || (!spec.has_terms() && spec.rule_sets.empty()),
      "--bed cannot be used with --and, --not or --rules: it lists the hits of each pattern; give several by -e or -f");
  require(!has_view(spec) || (lines.terminator == '\n' && !lines.multiline),
          "JSON fields and sequences are matched as lines, so not with --multiline or --null-data");
}

std::shared_ptr<const records::RecordFormat> make_record_format(const QuerySpec& spec, const FormatSources& sources) {
  if (!spec.records) return nullptr;
  const LineRules& lines = sources.query.main.options().lines;
  switch (*spec.records) {
    case RecordFormat::paragraph: return records::paragraph_format(lines);
    case RecordFormat::mbox: return records::mailbox_record_format(lines);
    case RecordFormat::fasta:
    case RecordFormat::fastq: return records::sequence_format(sequence_options(spec), sources.query, sources.terms);
    case RecordFormat::json_lines:
      return records::json_lines_format({spec.fields, spec.strict}, sources.query, sources.terms.front());
    case RecordFormat::start: break;
  }
  return sources.record_start ? records::marked_format(*sources.record_start) : nullptr;
}

std::shared_ptr<const records::HitPlan> make_hit_plan(const QuerySpec& spec, const FormatSources& sources,
                                                      std::vector<std::string> names) {
  return std::make_shared<const records::HitPlan>(records::HitPlan::Kind::occurrences, sequence_options(spec),
                                                  sources.query.main, sources.terms.front(),
                                                  records::reach_of(sources.terms), std::move(names));
}

}  // namespace kleene::job
