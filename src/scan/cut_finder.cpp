#include "scan/cut_finder.h"

#include <algorithm>
#include <cassert>

#include "base/unicode.h"
#include "base/utf8.h"

namespace kleene::scan {
namespace {

using automata::LazyDfa;

bool is_endless_repeat(const syntax::Node& node) {
  return node.kind == syntax::Node::Kind::repeat && node.max == syntax::unbounded;
}

bool has_lazy_loop(const syntax::Node& pattern) {
  return syntax::any_node(pattern, [](const syntax::Node& node) { return is_endless_repeat(node) && !node.greedy; });
}

bool holds_ordinary_text(const CharSet& set, const LineRules& lines) {
  return (CharSet::between(' ', '~') - set).empty() && (!lines.multiline || set.contains('\n'));
}

bool may_end_with_assertion(const syntax::Node& node) {
  if (node.kind == syntax::Node::Kind::assertion) return true;
  for (auto child = node.children.rbegin(); child != node.children.rend(); ++child) {
    if (may_end_with_assertion(*child)) return true;
    if (node.kind == syntax::Node::Kind::concat && !automata::can_be_empty(*child)) break;
  }
  return false;
}

// An empty match is dropped if it directly follows another, so it too ties the two sides of a match's end.
bool sees_past_match_end(const syntax::Node& pattern) {
  return automata::can_be_empty(pattern) ||
         syntax::with_stack_for(pattern, [&] { return may_end_with_assertion(pattern); });
}

std::vector<std::uint32_t> inner_states_of(const automata::Nfa& nfa) {
  std::vector<std::uint32_t> states;
  for (const automata::NfaState& state : nfa.states) {
    if (state.kind == automata::NfaState::Kind::consume) states.push_back(state.next);
  }
  std::sort(states.begin(), states.end());
  states.erase(std::unique(states.begin(), states.end()), states.end());
  return states;
}

// Estimates. They bound the cost of a window to about a cycle for each byte of a chunk.
constexpr std::size_t most_separate_tries = 256;
constexpr std::size_t most_steps = 64'000;
constexpr std::size_t work_of_new_state = 16;  // in NFA states handled

// The try from every state may keep most of them for a few dozen steps. This also bounds what a window adds to the
// cache, so that is flushed only between windows.
std::size_t most_state_work(std::size_t inner_states) {
  return 100'000 + 64 * std::min<std::size_t>(inner_states, 50'000);
}

// A pattern that rules out so many places in a row, as .*\n. does, is unlikely to spare a later one.
constexpr std::size_t most_failed_line_starts = 64;
constexpr std::size_t most_failed_places_in_line = 2048;
// With more tries alive at once, as under .{0,200}x, showing a place in a line to be safe costs more than it gains.
constexpr std::size_t most_tries_in_line = 128;

}  // namespace

bool CutFinder::suits(const syntax::Node& pattern, const LineRules& lines, bool longest) {
  if (lines.multiline && lines.terminator != '\n') return false;
  // A cut within a line would gain an empty match. One between lines gains none, as no line follows a text's last.
  if (!syntax::is_regular(pattern) || (!lines.multiline && automata::can_be_empty(pattern))) return false;
  return !syntax::any_node(pattern, [&](const syntax::Node& node) {
    if (is_endless_repeat(node))
      return (node.greedy || longest) && holds_ordinary_text(node.children.front().set, lines);
    if (node.kind != syntax::Node::Kind::assertion) return false;
    using enum syntax::Assertion;
    const bool sees_line_edge = node.assertion == line_start || node.assertion == line_end;
    const bool sees_text_edge =
        node.assertion == text_start || node.assertion == text_end || node.assertion == text_end_or_final_newline;
    return sees_text_edge || (sees_line_edge && !lines.multiline);
  });
}

CutFinder::CutFinder(const RegexAutomata& automata, Rules rules)
    : lines_(automata.settings().lines),
      sees_words_(automata.forward().alphabet->traits().ascii_words ||
                  automata.forward().alphabet->traits().unicode_words),
      allows_match_ends_(rules.allows_match_ends && !sees_past_match_end(automata.pattern())),
      inner_states_(inner_states_of(automata.forward())),
      follows_preference_(!rules.longest && inner_states_.size() <= most_separate_tries &&
                          has_lazy_loop(automata.pattern())),
      dfa_(automata.forward(), follows_preference_ ? automata::DfaMode::first : automata::DfaMode::longest,
           automata.settings().dfa_cache_bytes) {}

// The part after a cut sees the text's edge before it, so the byte there must look the same to every assertion.
bool CutFinder::may_cut_after(char byte) const {
  if (lines_.multiline) return byte == '\n';
  const auto value = static_cast<unsigned char>(byte);
  return byte != '\r' && !(sees_words_ && (value >= 0x80 || unicode::is_ascii_word(value)));
}

void CutFinder::add_try(State state, std::size_t origin) {
  states_.push_back(state);
  origins_.push_back(origin);
}

void CutFinder::start_in_every_state(automata::Context behind) {
  states_.clear();
  origins_.clear();
  if (!follows_preference_) return add_try(dfa_.state_of(behind, inner_states_), 0);
  for (const std::uint32_t& state : inner_states_) add_try(dfa_.state_of(behind, {&state, 1}), 0);
}

// Moves every try over the symbol. Returns the origin of the earliest that matched just before it, or `none`.
std::size_t CutFinder::step(automata::Symbol symbol) {
  ++step_number_;
  std::size_t earliest_match = none;
  std::size_t kept = 0;
  for (std::size_t i = 0; i < states_.size(); ++i) {
    const LazyDfa::Entry entry = dfa_.next(states_[i], symbol);
    if ((entry & LazyDfa::matched) != 0) earliest_match = std::min(earliest_match, origins_[i]);
    if ((entry & LazyDfa::dead) != 0) continue;
    const State state = entry & LazyDfa::state_mask;
    if (state >= last_step_in_.size()) last_step_in_.resize(state + 1);
    if (last_step_in_[state] == step_number_) continue;
    if (last_step_in_[state] <= steps_before_window_) state_work_ += work_of_new_state + dfa_.nfa_states(state).size();
    last_step_in_[state] = step_number_;
    states_[kept] = state;
    origins_[kept] = origins_[i];
    ++kept;
  }
  if (kept < states_.size()) {
    states_.resize(kept);
    origins_.resize(kept);
  }
  return earliest_match;
}

// Such a match would be found only because the text seems to end.
bool CutFinder::matches_if_cut_here() {
  return std::any_of(states_.begin(), states_.end(),
                     [&](State state) { return (dfa_.next(state, automata::Alphabet::end) & LazyDfa::matched) != 0; });
}

std::size_t CutFinder::first_cut(std::string_view window) {
  // The window's edges may split a character, so nothing is decided within this many bytes of them.
  constexpr std::size_t margin = 4;
  if (window.size() < 4 * margin) return none;
  const auto is_continuation = [&](std::size_t at) {
    return utf8::is_continuation(static_cast<unsigned char>(window[at]));
  };
  std::size_t at = margin;
  while (at < 2 * margin - 1 && is_continuation(at)) ++at;
  // Few of the NFA's states outlive a line end, and always the same. So to start just before one takes the least work.
  if (lines_.multiline) at = std::min(window.find('\n', at), window.size() - margin);

  const automata::Alphabet& alphabet = dfa_.alphabet();
  automata::Context behind = alphabet.context(alphabet.read_before(window, at).symbol);
  if (dfa_.full()) dfa_.flush({});
  steps_before_window_ = step_number_;
  state_work_ = 0;
  start_in_every_state(behind);
  // A try that rules out this place rules out the later ones that it has passed too, so one is enough to remember.
  std::size_t cut = none;
  std::size_t places_left = lines_.multiline ? most_failed_line_starts : most_failed_places_in_line;
  const std::size_t most_tries = lines_.multiline ? SIZE_MAX : states_.size() + most_tries_in_line;
  for (std::size_t steps = 0; at + margin < window.size() && steps < most_steps; steps += states_.size() + 1) {
    if (state_work_ > most_state_work(inner_states_.size()) || states_.size() > most_tries) break;
    if (cut == none && may_cut_after(window[at - 1]) && (lines_.multiline || !is_continuation(at))) {
      if (places_left-- == 0) return none;
      if (allows_match_ends_ || !matches_if_cut_here()) cut = at;
    }
    const auto [symbol, length] = alphabet.read(window, at);
    assert(length > 0);
    if (const State start = dfa_.start(behind); dfa_.next(start, symbol) != LazyDfa::dead) add_try(start, at);
    const bool is_at_cut = cut == at;
    if (step(symbol) < cut && !(is_at_cut && allows_match_ends_)) cut = none;
    if (cut != none && (origins_.empty() || origins_.front() >= cut)) return cut;
    behind = alphabet.context(symbol);
    at += length;
  }
  return none;
}

}  // namespace kleene::scan
