#include "scan/match_reach.h"

#include <algorithm>
#include <array>
#include <cassert>
#include <cstdint>
#include <span>

#include "base/utf8.h"

namespace kleene::scan {

MatchReach::MatchReach(const syntax::Node& pattern, const LineRules& lines, PartsBefore parts_before, std::size_t slack)
    : slack_(slack) {
  using syntax::Node;
  constexpr std::size_t most_branches = 8;  // more are taken as one step, to keep a walk cheap
  const bool branches = pattern.kind == Node::Kind::alternation && pattern.children.size() <= most_branches;
  for (const Node& branch : branches ? std::span(pattern.children) : std::span(&pattern, 1)) {
    const bool is_sequence = branch.kind == Node::Kind::concat;
    const auto parts = is_sequence ? std::span(branch.children).first(parts_before(branch)) : std::span(&branch, 1);
    std::vector<Step>& walk = walks_.emplace_back();
    for (auto part = parts.rbegin(); part != parts.rend(); ++part) {
      walk.push_back(syntax::with_stack_for(*part, [&] { return step_over(*part, lines); }));
    }
  }
}

MatchReach::Step MatchReach::step_over(const syntax::Node& node, const LineRules& lines) {
  using Kind = syntax::Node::Kind;
  constexpr std::size_t endless = SIZE_MAX / 4;
  Step step;
  if (node.kind == Kind::graph) return {step.bytes.set(), endless, endless, endless};

  for (const char each : node.text) {
    const auto byte = static_cast<unsigned char>(each);
    step.bytes.set(byte);
    step.most_characters += utf8::is_continuation(byte) ? 0 : 1;
    step.most_line_feeds += byte == '\n' ? 1 : 0;
  }
  step.most_bytes = node.text.size();
  if (node.kind == Kind::chars || node.kind == Kind::bytes) {
    const bool is_ascii = node.set.is_ascii();
    for (char32_t byte = 0; byte < 256; ++byte) step.bytes[byte] = byte < 0x80 ? node.set.contains(byte) : !is_ascii;
    step.most_bytes = is_ascii || node.kind == Kind::bytes ? 1 : 4;
    step.most_characters = 1;
    step.most_line_feeds = step.bytes['\n'] ? 1 : 0;
  }
  if (lines.multiline && lines.crlf && step.bytes['\n']) {  // a LF may stand for a CRLF
    step.bytes.set('\r');
    step.most_bytes += step.most_line_feeds;
    step.most_characters += step.most_line_feeds;
  }

  constexpr std::array limits{&Step::most_bytes, &Step::most_characters, &Step::most_line_feeds};
  for (const syntax::Node& child : node.children) {
    const Step part = step_over(child, lines);
    step.bytes |= part.bytes;
    for (const auto limit : limits) {
      std::size_t& most = step.*limit;
      most = node.kind == Kind::alternation ? std::max(most, part.*limit) : std::min(most + part.*limit, endless);
    }
  }
  if (node.kind != Kind::repeat) return step;
  for (const auto limit : limits) {
    std::size_t& most = step.*limit;
    if (most > 0) most = node.max == syntax::unbounded || node.max > endless / most ? endless : most * node.max;
  }
  return step;
}

std::size_t MatchReach::Step::walk_back(std::string_view text, std::size_t from, std::size_t floor) const {
  const std::size_t limit = from - std::min(most_bytes, from - floor);
  const auto byte_before = [&](std::size_t at) { return static_cast<unsigned char>(text[at - 1]); };
  std::size_t at = from;
  if (most_characters >= from - limit && (!bytes['\n'] || most_line_feeds >= from - limit)) {
    while (at > limit && bytes[byte_before(at)]) --at;
    return at;
  }
  for (std::size_t characters = 0, line_feeds = 0; at > limit && bytes[byte_before(at)]; --at) {
    characters += utf8::is_continuation(byte_before(at)) ? 0 : 1;
    line_feeds += byte_before(at) == '\n' ? 1 : 0;
    if (characters > most_characters || line_feeds > most_line_feeds) break;
  }
  return at;
}

std::size_t MatchReach::earliest_start(std::string_view text, std::size_t candidate, std::size_t floor) const {
  assert(floor <= candidate && candidate <= text.size());
  const std::size_t origin = candidate - std::min(slack_, candidate - floor);
  std::size_t earliest = origin;
  for (const std::vector<Step>& walk : walks_) {
    std::size_t at = origin;
    for (const Step& step : walk) at = step.walk_back(text, at, floor);
    earliest = std::min(earliest, at);
  }
  return earliest;
}

}  // namespace kleene::scan
