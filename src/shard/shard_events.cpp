#include "shard/shard_events.h"

#include <algorithm>
#include <cassert>
#include <span>
#include <utility>

#include "simd/simd.h"

namespace kleene::shard {
namespace {

void put_optional(std::optional<std::uint64_t> value, io::OutputBuffer& out) {
  put_number(value ? *value + 1 : 0, out);
}

std::optional<std::uint64_t> take_optional(ShardReader& shard) {
  const std::uint64_t stored = shard.number();
  return stored == 0 ? std::nullopt : std::optional(stored - 1);
}

class ShardRecorder final : public search::Formatter {
 public:
  // `groups_from` is null if the pattern has no groups.
  ShardRecorder(const ShardPart* part, char terminator, search::Selector* groups_from)
      : is_cut_(part != nullptr), terminator_(terminator), groups_from_(groups_from) {
    if (is_cut_) part_ = *part;
  }

  // Where a file is cut, the player works out its beginning and its gaps from the lines.
  void begin(const search::Input& input, search::Output& out) override {
    put_input(input, out);
    if (!is_cut_) put_event(ShardEvent::begin, out);
  }

  void gap(search::Results& out) override {
    if (!is_cut_) put_event(ShardEvent::gap, out);
  }

  void lines(const search::Input& /*input*/, const search::Lines& lines, search::Results& out) override {
    // The search reads some of the neighbours' lines, for context, but only the part's own are recorded.
    const std::uint64_t begin = std::max(lines.offset, part_.own.begin);
    const std::uint64_t end = std::min(lines.offset + lines.text.size(), part_.own.end);
    if (begin >= end) return;
    const std::string_view foreign = lines.text.substr(0, begin - lines.offset);
    put_event(ShardEvent::lines, out);
    put_number(begin, out);
    put_number(lines.number + (foreign.empty() ? 0 : simd::count_byte(foreign, terminator_)) - part_.lines_before, out);
    put_number(lines.selected, out);
    put_number(lines.matching, out);
    put_text(lines.text.substr(foreign.size(), end - begin), out);
  }

  // Only a search for hits calls this, with one match at a time. It shows no context, so it reads only its own part.
  void matches(const search::Input& /*input*/, const search::Lines& match, search::Results& out) override {
    assert(match.offset >= part_.own.begin && match.offset < part_.own.end && part_.lines_before == 0);
    groups_.assign(1, {0, match.text.size()});
    if (groups_from_ != nullptr) groups_from_->captures(match.text, {0, match.text.size()}, groups_);
    put_event(ShardEvent::match, out);
    put_number(match.offset, out);
    put_number(match.number, out);
    put_number(groups_.size() - 1, out);
    for (const Span group : std::span(groups_).subspan(1)) {
      const bool is_set = group != engine::unset_group;
      put_optional(is_set ? std::optional(group.begin) : std::nullopt, out);
      if (is_set) put_number(group.end, out);
    }
    put_text(match.text, out);
  }

  void end(const search::Input& input, const search::InputResult& result, search::Output& out) override {
    if (!result.begun) put_input(input, out);
    put_event(ShardEvent::end, out);
    put_number(result.selected, out);
    put_number(result.matches, out);
    put_number(result.lines - std::min(result.lines, part_.lines_before + part_.lines_after), out);
    put_number(result.withheld, out);
    put_number(result.failed, out);
    put_optional(result.binary_offset, out);
  }

 private:
  void put_input(const search::Input& input, search::Output& out) const {
    put_event(ShardEvent::input, out);
    put_text(input.path, out);
    put_number(input.walked, out);
    put_optional(input.size, out);
    put_number(part_.own.begin, out);
    put_number(part_.own.end == search::no_limit ? 0 : part_.own.end, out);
  }

  ShardPart part_;
  bool is_cut_;
  char terminator_;
  search::Selector* groups_from_;
  std::vector<Span> groups_;
};

}  // namespace

search::Report record_events(search::Requirements needs, const ShardPart* part, char terminator, bool has_groups) {
  // Whether numbers are shown may depend on the terminal that the merge writes to.
  needs.line_numbers = needs.detail == search::Requirements::Detail::lines;
  needs.total_lines = needs.line_numbers;
  needs.selected_lines = true;
  return {needs, [=](search::Selector& selector) {
            return std::make_unique<ShardRecorder>(part, terminator, has_groups ? &selector : nullptr);
          }};
}

void record_fields(std::uint64_t fields_found, search::Sink& shard) {
  io::OutputBuffer out;
  put_event(ShardEvent::fields, out);
  put_number(fields_found, out);
  shard.write(out.view());
}

void record_misreadings(const search::Misreadings& found, search::Sink& shard) {
  io::OutputBuffer out;
  for (const search::MisreadInputs* inputs : {&found.not_utf8, &found.cr_ended}) {
    if (inputs->count == 0) continue;
    put_event(ShardEvent::misread, out);
    put_number(inputs == &found.cr_ended ? 1 : 0, out);
    put_number(inputs->count, out);
    put_text(inputs->first_path, out);
  }
  if (!out.empty()) shard.write(out.view());
}

bool ShardPlayer::play(ShardReader& shard) {
  while (out_.is_open()) {
    const ShardEvent event = shard.event();
    if (event == ShardEvent::last) break;
    switch (event) {
      case ShardEvent::input: play_input(shard); break;
      case ShardEvent::begin: play_begin(); break;
      case ShardEvent::gap: play_gap(); break;
      case ShardEvent::lines: play_lines(shard); break;
      case ShardEvent::match: play_match(shard); break;
      case ShardEvent::end: play_end(shard); break;
      case ShardEvent::problem: play_problem(shard); break;
      case ShardEvent::fields: play_fields(shard); break;
      case ShardEvent::misread: play_misread(shard); break;
      default: shard.fail("the shard is damaged: it has an unknown event");
    }
    out_.flush_if_full();
  }
  out_.flush();
  const ShardNumber& number = shard.header().number;
  if (out_.is_open() && number.index == number.count && file_.part.end != search::no_limit) {
    shard.fail("no shard has the end of " + file_.path + ", which may have changed");
  }
  return out_.is_open();
}

void ShardPlayer::play_input(ShardReader& shard) {
  std::string path(shard.text());
  const bool walked = shard.number() != 0;
  const std::optional<std::uint64_t> size = take_optional(shard);
  const std::uint64_t begin = shard.number();
  const std::uint64_t end = shard.number();
  const bool continues = file_.part.end != search::no_limit;
  const bool fits = continues ? path == file_.path && begin == file_.part.end : begin == 0;
  if (!fits) {
    shard.fail("the shards disagree on where to cut " + (continues ? file_.path : path) + ", which may have changed");
  }
  if (!continues) file_ = {std::move(path), walked, size};
  file_.part = {begin, end == 0 ? search::no_limit : end};
  skips_part_ = file_.has_ended;
}

void ShardPlayer::play_begin() {
  if (needs_.detail != search::Requirements::Detail::lines || std::exchange(file_.result.begun, true)) return;
  if (spacing_.between_inputs) out_.separate("\n");
  formatter_.begin(input(), out_);
}

void ShardPlayer::play_gap() {
  formatter_.gap(out_);
  file_.is_divided = true;
}

void ShardPlayer::play_lines(ShardReader& shard) {
  search::Lines lines;
  lines.offset = shard.number();
  lines.number = shard.number() + file_.result.lines;
  lines.selected = shard.number() != 0;
  lines.matching = shard.number() != 0;
  lines.text = shard.text();
  if (skips_part_ || lines.text.empty()) return;

  play_begin();
  const bool is_cut = file_.part.begin > 0 || file_.part.end != search::no_limit;
  if (is_cut && needs_.gaps && file_.shown_until && *file_.shown_until != lines.offset) play_gap();
  file_.shown_until = lines.offset + lines.text.size();
  if (!std::exchange(file_.is_divided, false) && spacing_.within_input) out_.append('\n');
  if (only_matches_) {
    formatter_.matches(input(), lines, out_);
  } else {
    formatter_.lines(input(), lines, out_);
  }
}

void ShardPlayer::play_match(ShardReader& shard) {
  if (viewed_formatter_ == nullptr || !only_matches_) shard.fail("the shard is damaged: it has a match out of place");
  search::Lines match;
  match.offset = shard.number();
  match.number = shard.number() + file_.result.lines;
  groups_.resize(1);
  for (std::uint64_t left = shard.number(); left > 0; --left) {
    const std::optional<std::uint64_t> begin = take_optional(shard);
    groups_.push_back(begin ? Span{*begin, shard.number()} : engine::unset_group);
  }
  match.text = shard.text();
  groups_.front() = {0, match.text.size()};
  const auto fits = [&](Span group) {
    return group == engine::unset_group || (group.begin <= group.end && group.end <= match.text.size());
  };
  if (!std::ranges::all_of(groups_, fits)) shard.fail("the shard is damaged: a group lies outside its match");
  if (skips_part_ || match.text.empty()) return;

  play_begin();
  viewed_formatter_->lone_match(input(), match, groups_, out_);
}

void ShardPlayer::play_end(ShardReader& shard) {
  search::InputResult& result = file_.result;
  result.selected += shard.number();
  result.matches += shard.number();
  result.lines += shard.number();
  result.withheld = shard.number() != 0;
  result.failed = shard.number() != 0;
  result.binary_offset = take_optional(shard);

  // The search of a whole file would have stopped at a fault, or once it knew enough.
  const bool knows_enough = result.selected > 0 && needs_.detail < search::Requirements::Detail::counts;
  const bool ends_file = file_.part.end == search::no_limit || result.failed || knows_enough;
  if (skips_part_ || !ends_file) return;
  file_.has_ended = true;
  formatter_.end(input(), result, out_);
  summary_.add(result);
  if (knows_enough && needs_.detail == search::Requirements::Detail::any_match) out_.stop_after_input();
}

void ShardPlayer::play_problem(ShardReader& shard) {
  search::Problem problem = shard.problem();
  if (!skips_part_ || problem.path != file_.path) out_.report(std::move(problem));
}

void ShardPlayer::play_misread(ShardReader& shard) {
  search::Misreadings& all = summary_.misread;
  search::MisreadInputs& inputs = shard.number() == 0 ? all.not_utf8 : all.cr_ended;
  const std::uint64_t count = shard.number();
  const std::string path(shard.text());
  // Each part of a file that is cut may tell of it.
  if (std::exchange(last_misread_, path) != path || inputs.count == 0) inputs.add(path, count);
}

void ShardPlayer::play_fields(ShardReader& shard) {
  summary_.fields_found |= shard.number();
  // A shard that holds only counts lists no inputs, but this event shows that it searched some.
  summary_.searched = std::max<std::uint64_t>(summary_.searched, 1);
}

search::Summary ShardPlayer::summary() const {
  search::Summary summary = summary_;
  summary.inputs.errors = out_.errors();
  return summary;
}

}  // namespace kleene::shard
