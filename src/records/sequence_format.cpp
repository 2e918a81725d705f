#include "records/sequence_format.h"

#include <algorithm>
#include <any>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "engine/matcher.h"
#include "records/sequence_reader.h"

namespace kleene::records {
namespace {

struct SequencePlan {
  SequenceOptions options;
  bool rna;
  std::size_t overlap;  // the letters on each side of a seam; Reach::endless if records must be matched whole
  bool sees_edges;
  std::vector<engine::Pattern> terms{};  // in the order of their bits
};

// Finds which terms match in sequences, on one strand or both.
class StrandMatcher {
 public:
  // Which ends of some letters are not the ends of their record.
  struct Cuts {
    bool before;
    bool after;
  };

  explicit StrandMatcher(const SequencePlan& plan) : plan_(plan), matchers_(plan.terms.size()) {}

  // Sets each fragment's terms. One that is only part of a record gets none if records must be matched whole.
  void match(Fragments& fragments, search::QuerySelector& selector) {
    const auto is_subject = [&](const Fragment& each) { return each.is_whole || plan_.overlap != Reach::endless; };
    subjects_.clear();
    for (const Fragment& fragment : fragments.list) {
      if (is_subject(fragment)) subjects_.push_back({{fragment.letters.begin, fragment.letters.end + 1}});
    }
    match_subjects(fragments.letters, selector);
    auto subject = subjects_.begin();
    for (Fragment& fragment : fragments.list) {
      if (!is_subject(fragment)) continue;
      const Cuts cuts{!fragment.starts, !fragment.is_whole};
      fragment.terms = confirm((subject++)->terms, fragment.letters.in(fragments.letters), cuts);
    }
  }

  // The letters are as before on return.
  search::Terms match(std::string& letters, Cuts cuts, search::QuerySelector& selector) {
    letters.push_back('\n');
    subjects_ = {{{0, letters.size()}}};
    match_subjects(letters, selector);
    letters.pop_back();
    return confirm(subjects_.front().terms, letters, cuts);
  }

 private:
  struct Subject {
    Span span;  // with its LF
    search::Terms terms = 0;
  };

  // Of the terms that match in some letters, those that surely match in their record.
  search::Terms confirm(search::Terms terms, std::string_view letters, Cuts cuts) {
    if (!plan_.sees_edges || terms == 0 || (!cuts.before && !cuts.after)) return terms;
    other_strand_.clear();
    if (plan_.options.both_strands) append_reverse_complement(letters, plan_.rna, other_strand_);
    for (std::size_t term = 0; term < plan_.terms.size(); ++term) {
      const search::Terms bit = search::Terms{1} << term;
      if ((terms & bit) == 0 || matches_clear_of(cuts, term, letters)) continue;
      if (!matches_clear_of({cuts.after, cuts.before}, term, other_strand_)) terms &= ~bit;
    }
    return terms;
  }

  // Whether the term has a match with a whole character between itself and each cut.
  bool matches_clear_of(Cuts cuts, std::size_t term, std::string_view letters) {
    constexpr std::size_t clearance = Reach::bytes_per_character;
    std::optional<engine::Matcher>& matcher = matchers_[term];
    if (!matcher) matcher.emplace(plan_.terms[term]);
    bool is_clear = false;
    matcher->find_all(letters, [&](Span match) {
      is_clear = (!cuts.before || match.begin >= clearance) && (!cuts.after || match.end + clearance <= letters.size());
      return !is_clear;
    });
    return is_clear;
  }

  // The subjects are adjacent lines of the text.
  void match_subjects(std::string_view text, search::QuerySelector& selector) {
    if (subjects_.empty()) return;
    const Span all{subjects_.front().span.begin, subjects_.back().span.end};
    text = all.in(text);
    for (Subject& subject : subjects_) subject.span = {subject.span.begin - all.begin, subject.span.end - all.begin};
    selector.match_terms(text, subjects_);
    if (!plan_.options.both_strands) return;

    // Reversing all the lines at once reverses their order too.
    other_strand_.clear();
    append_reverse_complement(text.substr(0, text.size() - 1), plan_.rna, other_strand_);
    other_strand_.push_back('\n');
    std::reverse(subjects_.begin(), subjects_.end());
    for (Subject& subject : subjects_)
      subject.span = {text.size() - subject.span.end, text.size() - subject.span.begin};
    selector.match_terms(other_strand_, subjects_);
    std::reverse(subjects_.begin(), subjects_.end());
  }

  const SequencePlan& plan_;
  std::vector<Subject> subjects_;
  std::vector<std::optional<engine::Matcher>> matchers_;  // of the terms
  std::string other_strand_;
};

SequenceChunk& sequences_of(Cut& cut) {
  auto* known = std::any_cast<SequenceChunk>(&cut.notes);
  return known != nullptr ? *known : cut.notes.emplace<SequenceChunk>();
}

class SequenceCutter final : public RecordCutter {
 public:
  explicit SequenceCutter(const SequencePlan& plan) : syntax_(plan.options.syntax), matcher_(plan) {}

  void cut(std::string_view text, Cut& cut) override {
    SequenceChunk& sequences = sequences_of(cut);
    sequences.read(syntax_, text);
    for (const Fragment& fragment : sequences.body.list) cut.parts.push_back({fragment.raw, fragment.starts});
  }

  // The parts are left to the joiner, which knows them for certain.
  void scan(std::string_view text, search::QuerySelector& selector, Cut& cut) override {
    SequenceChunk& sequences = sequences_of(cut);
    sequences.read(syntax_, text);
    matcher_.match(sequences.body, selector);
  }

 private:
  SequenceSyntax syntax_;
  StrandMatcher matcher_;
};

class SequenceJoiner final : public RecordJoiner {
 public:
  explicit SequenceJoiner(const SequencePlan& plan) : plan_(plan), matcher_(plan) {}

  void join(const search::Chunk& chunk, search::QuerySelector& selector, Cut& cut) override {
    SequenceChunk& sequences = sequences_of(cut);
    if (std::optional<Fault> fault = sequences.mend(plan_.options.syntax, chunk.text, state_)) {
      cut.faults.push_back(std::move(*fault));
    }
    matcher_.match(sequences.head, selector);
    for (const Fragments* fragments : {&sequences.head, &sequences.body}) {
      for (const Fragment& fragment : fragments->list) {
        if (fragment.starts) close_record(selector, cut);
        cut.parts.push_back({.span = fragment.raw, .starts = fragment.starts, .terms = fragment.terms});
        open_end_ = chunk.offset + fragment.raw.end;
        if (fragment.is_whole) {
          cut.ends.push_back({open_end_});
        } else {
          extend_record(fragment.letters.in(fragments->letters), selector);
        }
      }
    }
  }

  void finish(search::QuerySelector& selector, Cut& cut) override {
    close_record(selector, cut);
    if (!state_.fault_at_end().empty()) cut.faults.push_back({0, std::string(state_.fault_at_end())});
  }

 private:
  void extend_record(std::string_view letters, search::QuerySelector& selector) {
    const std::size_t overlap = plan_.overlap;
    const bool has_seam = is_open_ && overlap != Reach::endless && !letters.empty();
    is_open_ = true;
    tail_.append(letters.substr(0, overlap));
    if (has_seam) seam_terms_ |= matcher_.match(tail_, {is_tail_cut_, true}, selector);
    if (letters.size() > overlap) {
      tail_ = letters.substr(letters.size() - overlap);
      is_tail_cut_ = true;
    } else if (tail_.size() > overlap) {
      tail_.erase(0, tail_.size() - overlap);
      is_tail_cut_ = true;
    }
  }

  void close_record(search::QuerySelector& selector, Cut& cut) {
    if (!is_open_) return;
    cut.ends.push_back({open_end_, seam_terms_ | matcher_.match(tail_, {is_tail_cut_, false}, selector)});
    is_open_ = false;
    is_tail_cut_ = false;
    tail_.clear();
    seam_terms_ = 0;
  }

  const SequencePlan& plan_;
  StrandMatcher matcher_;
  SequenceState state_;

  // Of the record that may go on.
  bool is_open_ = false;
  std::uint64_t open_end_ = 0;
  std::string tail_;          // its last letters, as many as the overlap
  bool is_tail_cut_ = false;  // there were more before those
  search::Terms seam_terms_ = 0;
};

class SequenceView final : public View {
 public:
  explicit SequenceView(const SequencePlan& plan) : plan_(plan) { fragments_.notes_places = true; }

  std::string_view decode(std::string_view record) override {
    ReaderState state;
    fragments_.read(plan_.options.syntax, record, {0, record.size()}, state);
    std::string& text = fragments_.letters;
    strand_size_ = text.size();
    if (!plan_.options.both_strands || text.empty()) return text;
    text.reserve(2 * strand_size_);  // so that the first strand stays where it is
    append_reverse_complement({text.data(), strand_size_ - 1}, plan_.rna, text);
    text.push_back('\n');
    return text;
  }

  [[nodiscard]] Span to_raw(Span decoded) const override {
    if (fragments_.places.empty()) return {};
    const std::size_t mirror = 2 * strand_size_ - 1;
    const bool is_reverse = decoded.begin >= strand_size_;
    const Span letters = is_reverse ? Span{mirror - std::min(mirror, decoded.end), mirror - decoded.begin} : decoded;
    const std::size_t begin = offset_of(letters.begin);
    return {begin, letters.empty() ? begin : offset_of(letters.end - 1) + 1};
  }

 private:
  [[nodiscard]] std::size_t offset_of(std::size_t letter) const {
    return places_of(fragments_.places, {letter, letter + 1}).front().advanced_to(letter).offset;
  }

  const SequencePlan& plan_;
  Fragments fragments_;
  std::size_t strand_size_ = 0;  // with its LF
};

class SequenceFormat final : public RecordFormat {
 public:
  // From the middle of a FASTQ file, a record's start is only a guess.
  SequenceFormat(SequencePlan plan, std::unique_ptr<const HitPlan> match_plan)
      : RecordFormat(
            {.has_faults = true,
             .has_view = true,
             .takes_line_parts = plan.options.syntax == SequenceSyntax::fasta,
             .shard_cuts = plan.options.syntax == SequenceSyntax::fasta ? ShardCuts::at_starts : ShardCuts::nowhere}),
        plan_(std::move(plan)),
        match_plan_(std::move(match_plan)) {}

  [[nodiscard]] std::unique_ptr<RecordCutter> make_cutter(const Demand& /*demand*/) const override {
    return std::make_unique<SequenceCutter>(plan_);
  }
  [[nodiscard]] std::unique_ptr<RecordJoiner> make_joiner() const override {
    return std::make_unique<SequenceJoiner>(plan_);
  }
  [[nodiscard]] std::unique_ptr<View> make_view() const override { return std::make_unique<SequenceView>(plan_); }
  [[nodiscard]] const HitPlan* match_plan() const override { return match_plan_.get(); }
  [[nodiscard]] std::string explain() const override { return explain_seams(plan_.overlap); }

 private:
  SequencePlan plan_;
  std::unique_ptr<const HitPlan> match_plan_;
};

// A false match at a cut can hide a true one, at most two reaches from the cut. So the true one must lie that far
// inside a fragment, or else inside the letters around a seam.
std::size_t overlap_for(const Reach& reach) {
  return reach.sees_edges && reach.bytes != Reach::endless ? 5 * reach.bytes : reach.bytes;
}

}  // namespace

std::shared_ptr<const RecordFormat> sequence_format(const SequenceOptions& options, const search::Query& query,
                                                    std::span<const Alternatives> patterns) {
  const Reach reach = reach_of(patterns);
  SequencePlan plan{options, is_written_as_rna(patterns), overlap_for(reach), reach.sees_edges};
  plan.terms.push_back(query.main);
  plan.terms.insert(plan.terms.end(), query.required.begin(), query.required.end());
  if (query.excluded) plan.terms.push_back(*query.excluded);
  // With more terms, whether a match counts is known only at its record's end.
  std::unique_ptr<const HitPlan> match_plan;
  if (query.term_count() == 1 && HitPlan::suits_matches(reach)) {
    match_plan = std::make_unique<const HitPlan>(HitPlan::Kind::matches, options, query.main, patterns.front(), reach);
  }
  return std::make_shared<SequenceFormat>(std::move(plan), std::move(match_plan));
}

}  // namespace kleene::records
