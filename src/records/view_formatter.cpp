#include "records/view_formatter.h"

#include <algorithm>
#include <cassert>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "simd/simd.h"

namespace kleene::records {
namespace {

// The selector that a wrapped formatter asks. It answers for one record at a time, by asking the real selector about
// the decoded text, and only once it is asked.
class ViewSelector final : public search::Selector {
 public:
  ViewSelector(const engine::Pattern& pattern, search::Selector& real, std::unique_ptr<View> view)
      : Selector(pattern), real_(real), view_(std::move(view)), has_groups_(pattern.capture_count() > 0) {}

  // From now on, questions are about lines of this record.
  void show_record(std::string_view record) {
    shown_ = Shown::record;
    record_ = record;
    decoded_.reset();
    are_marks_known_ = false;
    holding_.reset();
    set_unit(real_.unit());
  }

  // From now on, they are about lines of its decoded text.
  void show_decoded() { shown_ = Shown::decoded; }

  // From now on, they are about one match in its decoded text. Gives the span that holds the match and its groups,
  // which is the text to ask with.
  Span show_match(Span match) {
    shown_ = Shown::match;
    groups_.assign(1, match);
    if (has_groups_) real_.captures(decoded(), match, groups_);
    Span hull = match;
    for (const Span group : groups_) {
      if (group != engine::unset_group) hull = {std::min(hull.begin, group.begin), std::max(hull.end, group.end)};
    }
    for (Span& group : groups_) {
      if (group != engine::unset_group) group = {group.begin - hull.begin, group.end - hull.begin};
    }
    return hull;
  }

  // From now on, they are about a match that comes without its record.
  void show_lone_match(std::span<const Span> groups) {
    show_record({});
    shown_ = Shown::match;
    groups_.assign(groups.begin(), groups.end());
  }

  std::string_view decoded() {
    if (!decoded_) decoded_ = view_->decode(record_);
    return *decoded_;
  }
  [[nodiscard]] Span to_raw(Span decoded) const { return view_->to_raw(decoded); }

  std::vector<Span> decoded_matches() {
    std::vector<Span> matches;
    real_.find_all(decoded(), [&](Span match) {
      matches.push_back(match);
      return true;
    });
    return matches;
  }

  void find_all(std::string_view lines, FunctionRef<bool(Span)> found) override {
    switch (shown_) {
      case Shown::record: find_marks(lines, found); break;
      case Shown::decoded: real_.find_all(lines, found); break;
      case Shown::match: found(groups_.front()); break;
    }
  }

  void captures(std::string_view lines, Span match, std::vector<Span>& groups) override {
    switch (shown_) {
      case Shown::record: groups.assign(1, match); break;
      case Shown::decoded: real_.captures(lines, match, groups); break;
      case Shown::match: groups = groups_; break;
    }
  }

  // The rules that hold are the record's, whichever of its lines is shown. A formatter always gives the same limit.
  std::span<const search::RuleHit> rules_holding(std::string_view line, std::size_t limit) override {
    if (shown_ == Shown::decoded) return real_.rules_holding(line, limit);
    if (!holding_) holding_ = real_.rules_holding(decoded(), limit);
    return *holding_;
  }

  std::span<const std::uint32_t> rules_firing(std::string_view line) override {
    return real_.rules_firing(shown_ == Shown::decoded ? line : decoded());
  }

 private:
  enum class Shown : std::uint8_t { record, decoded, match };

  // Matches may come out of order or overlap in the raw bytes, as those of two strands do.
  void learn_marks() {
    std::vector<Span> matches = decoded_matches();
    for (Span& match : matches) match = to_raw(match);
    std::sort(matches.begin(), matches.end(), [](Span left, Span right) { return left.begin < right.begin; });
    marks_.clear();
    for (const Span match : matches) {
      if (!marks_.empty() && match.begin < marks_.back().end) {
        marks_.back().end = std::max(marks_.back().end, match.end);
      } else {
        marks_.push_back(match);
      }
    }
    are_marks_known_ = true;
  }

  // A mark that runs on past the lines is cut to them, without their line end.
  void find_marks(std::string_view lines, FunctionRef<bool(Span)> found) {
    if (!are_marks_known_) learn_marks();
    const auto begin = static_cast<std::size_t>(lines.data() - record_.data());
    assert(begin + lines.size() <= record_.size());
    const std::size_t end = begin + lines.find_last_not_of("\r\n") + 1;
    const auto is_earlier = [&](Span mark) { return mark.begin < begin && mark.end <= begin; };
    for (auto mark = std::partition_point(marks_.begin(), marks_.end(), is_earlier);
         mark != marks_.end() && mark->begin <= end; ++mark) {
      if (!found({std::max(mark->begin, begin) - begin, std::min(mark->end, end) - begin})) return;
    }
  }

  search::Selector& real_;
  std::unique_ptr<View> view_;
  bool has_groups_;
  Shown shown_ = Shown::record;
  std::string_view record_;
  std::optional<std::string_view> decoded_;
  std::vector<Span> marks_;  // in the record
  bool are_marks_known_ = false;
  std::optional<std::span<const search::RuleHit>> holding_;
  std::vector<Span> groups_;  // of the match that is shown
};

// Gives the line numbers of positions in a record. Each answer costs the distance from the one before.
class LineCounter {
 public:
  explicit LineCounter(const search::Lines& record) : text_(record.text), number_(record.number) {}

  std::uint64_t number_at(std::size_t at) {
    const std::size_t between = simd::count_byte(Span{std::min(at, at_), std::max(at, at_)}.in(text_), '\n');
    number_ = at >= at_ ? number_ + between : number_ - between;
    at_ = at;
    return number_;
  }

 private:
  std::string_view text_;
  std::size_t at_ = 0;
  std::uint64_t number_;
};

class ViewFormatter final : public ViewedFormatter {
 public:
  ViewFormatter(const search::Report& report, const engine::Pattern& pattern, search::Selector& real,
                std::unique_ptr<View> view)
      : selector_(pattern, real, std::move(view)), inner_(report.make_formatter(selector_)), shows_(report.viewed) {}

  void begin(const search::Input& input, search::Output& out) override { inner_->begin(input, out); }
  void gap(search::Results& out) override { inner_->gap(out); }
  void end(const search::Input& input, const search::InputResult& result, search::Output& out) override {
    inner_->end(input, result, out);
  }

  void lines(const search::Input& input, const search::Lines& record, search::Results& out) override {
    selector_.show_record(record.text);
    if (shows_ == Viewed::record) return inner_->lines(input, record, out);

    const std::string_view decoded = selector_.decoded();
    LineCounter counter(record);
    const auto show = [&](Span lines) {
      inner_->lines(input, placed(record, lines, selector_.to_raw(lines).begin, counter), out);
    };
    selector_.show_decoded();
    if (decoded.empty()) return;
    if (shows_ == Viewed::all_lines) return show({0, decoded.size()});
    Span line;
    for (const Span match : selector_.decoded_matches()) {
      if (match.begin < line.end) continue;
      line = {search::start_of_line(decoded, match.begin, '\n'), search::end_of_line(decoded, match.begin, '\n')};
      show(line);
    }
    if (line.empty()) show({0, search::end_of_line(decoded, 0, '\n')});
  }

  void matches(const search::Input& input, const search::Lines& record, search::Results& out) override {
    selector_.show_record(record.text);
    LineCounter counter(record);
    for (const Span match : matches_in_file_order()) {
      if (match.empty()) continue;
      const Span hull = selector_.show_match(match);
      search::Lines lines = placed(record, hull, selector_.to_raw(match).begin, counter);
      lines.offset -= match.begin - hull.begin;
      inner_->matches(input, lines, out);
    }
  }

  void lone_match(const search::Input& input, const search::Lines& match, std::span<const Span> groups,
                  search::Results& out) override {
    selector_.show_lone_match(groups);
    inner_->matches(input, match, out);
  }

 private:
  using Viewed = search::Report::Viewed;

  // Those of two strands are merged.
  std::vector<Span> matches_in_file_order() {
    std::vector<Span> matches = selector_.decoded_matches();
    const auto place = [&](Span match) { return selector_.to_raw(match).begin; };
    if (!std::ranges::is_sorted(matches, {}, place)) std::ranges::stable_sort(matches, {}, place);
    return matches;
  }

  // Some decoded text, with the offset and the line number of a position in the record.
  search::Lines placed(const search::Lines& record, Span decoded, std::size_t raw, LineCounter& counter) {
    return {decoded.in(selector_.decoded()), record.offset + raw, counter.number_at(raw), record.selected};
  }

  ViewSelector selector_;
  std::unique_ptr<search::Formatter> inner_;
  Viewed shows_;
};

}  // namespace

std::unique_ptr<ViewedFormatter> make_viewed_formatter(const search::Report& report, const RecordFormat& format,
                                                       const engine::Pattern& pattern, search::Selector& selector) {
  return std::make_unique<ViewFormatter>(report, pattern, selector, format.make_view());
}

search::Report through_view(search::Report report, const RecordFormat& format, const engine::Pattern& pattern) {
  if (!format.traits().has_view) return report;
  search::Report wrapped = report;
  wrapped.make_formatter = [inner = std::move(report), &format, &pattern](search::Selector& selector) {
    return make_viewed_formatter(inner, format, pattern, selector);
  };
  return wrapped;
}

}  // namespace kleene::records
