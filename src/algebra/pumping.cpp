#include "algebra/pumping.h"

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "algebra/construction.h"
#include "algebra/readability.h"
#include "automata/set_interner.h"

namespace kleene::algebra {
namespace {

// A breadth-first search over sequences of states, which keeps a shortest string that leads to each.
class SpelledSearch {
 public:
  void add_origin(std::span<const StateId> states) { add(states, 0, 0, 0); }
  void add_successor(std::span<const StateId> states, std::uint32_t from, char32_t letter) {
    add(states, from, letter, length(from) + 1);
  }

  [[nodiscard]] std::size_t size() const { return steps_.size(); }
  [[nodiscard]] std::size_t length(std::uint32_t number) const { return steps_[number].length; }
  [[nodiscard]] StateSet states(std::uint32_t number) const { return {found_[number].begin(), found_[number].end()}; }
  [[nodiscard]] std::u32string string(std::uint32_t number) const {
    std::u32string letters;
    for (; length(number) > 0; number = steps_[number].from) letters.push_back(steps_[number].letter);
    std::reverse(letters.begin(), letters.end());
    return letters;
  }

 private:
  struct Step {
    std::uint32_t from;
    char32_t letter;
    std::size_t length;
  };

  void add(std::span<const StateId> states, std::uint32_t from, char32_t letter, std::size_t length) {
    if (found_.intern(states).second) steps_.push_back({from, letter, length});
  }

  automata::SetInterner found_;
  std::vector<Step> steps_;
};

// A string y matters only by how it maps the DFA's states, so the maps are tried, those of shorter strings first. From
// the state after x, the powers of y visit an orbit of states, and z must be accepted from all of them.
class FamilySearch {
 public:
  FamilySearch(const Automaton& dfa, Pumping& best)
      : dfa_(dfa), stepper_(dfa), best_(best), bound_(letters_of(best.x + best.y + best.z).size() + 1) {
    for (const CharSet& letters : label_classes(dfa)) letters_.push_back(most_readable(letters));
    std::sort(letters_.begin(), letters_.end(),
              [](char32_t a, char32_t b) { return readability_rank(a) < readability_rank(b); });
  }

  bool run() {
    find_prefixes();
    // A map lists its sources and then their images, without those that die. The origin stands for the empty string
    // alone, and has a mark at its end so that another string may have the same map.
    SpelledSearch maps;
    StateSet identity(2 * dfa_.states.size() + 1, no_state);
    for (StateId state = 0; state < dfa_.states.size(); ++state) {
      identity[state] = identity[dfa_.states.size() + state] = state;
    }
    maps.add_origin(identity);
    for (std::uint32_t map = 0; map < maps.size() && !is_spent(); ++map) {
      if (shortest_member_ + maps.length(map) >= bound_) break;  // since xz is a member too
      if (map > 0) try_middle(maps, map);
      extend(maps, map);
    }
    return !is_spent();
  }

 private:
  static constexpr std::size_t max_work = 20'000'000;
  static constexpr std::size_t work_per_call = 16;

  [[nodiscard]] bool is_spent() const { return work_ > max_work; }

  StateId next(StateId state, char32_t letter) {
    work_ += 1 + stepper_.edges_from(state).size();
    return stepper_.next(state, letter);
  }

  void find_prefixes() {
    prefix_of_.resize(dfa_.states.size());
    prefixes_.add_origin(StateSet{dfa_.start});
    for (std::uint32_t prefix = 0; prefix < prefixes_.size() && !is_spent(); ++prefix) {
      const StateId state = prefixes_.states(prefix).front();
      prefix_of_[state] = prefix;
      if (dfa_.states[state].accepting) shortest_member_ = std::min(shortest_member_, prefixes_.length(prefix));
      for (const char32_t letter : letters_) {
        if (const StateId to = next(state, letter); to != no_state) prefixes_.add_successor({&to, 1}, prefix, letter);
      }
    }
  }

  void extend(SpelledSearch& maps, std::uint32_t map) {
    const StateSet pairs = maps.states(map);
    const std::size_t count = pairs.size() / 2;
    for (const char32_t letter : letters_) {
      StateSet sources;
      StateSet images;
      for (std::size_t i = 0; i < count && !is_spent(); ++i) {
        const StateId to = next(pairs[count + i], letter);
        if (to == no_state) continue;
        sources.push_back(pairs[i]);
        images.push_back(to);
      }
      work_ += work_per_call;
      sources.insert(sources.end(), images.begin(), images.end());
      if (!sources.empty()) maps.add_successor(sources, map, letter);
    }
  }

  // Empty if some power of the map leads the state to its death.
  StateSet orbit_of(StateId state, std::span<const StateId> pairs) {
    const auto sources = pairs.first(pairs.size() / 2);
    StateSet orbit;
    while (true) {
      work_ += work_per_call;
      const auto place = std::lower_bound(orbit.begin(), orbit.end(), state);
      if (place != orbit.end() && *place == state) return orbit;
      orbit.insert(place, state);
      const auto source = std::lower_bound(sources.begin(), sources.end(), state);
      if (source == sources.end() || *source != state) return {};
      state = pairs[sources.size() + static_cast<std::size_t>(source - sources.begin())];
    }
  }

  void try_middle(const SpelledSearch& maps, std::uint32_t map) {
    const StateSet pairs = maps.states(map);
    for (std::size_t i = 0; i < pairs.size() / 2 && !is_spent(); ++i) {
      const std::uint32_t prefix = prefix_of_[pairs[i]];
      const std::size_t length = prefixes_.length(prefix) + maps.length(map);
      if (length >= bound_ || shortest_member_ + maps.length(map) >= bound_) continue;
      const StateSet orbit = orbit_of(pairs[i], pairs);
      if (orbit.empty()) continue;
      if (const auto ending = common_ending(orbit, bound_ - length)) {
        best_ = {text_of(prefixes_.string(prefix)), text_of(maps.string(map)), text_of(*ending)};
        bound_ = length + ending->size();
      }
    }
  }

  // A shortest string that is accepted from all the states, if it has fewer letters than `bound`.
  std::optional<std::u32string> common_ending(const StateSet& origin, std::size_t bound) {
    SpelledSearch sets;
    sets.add_origin(origin);
    for (std::uint32_t set = 0; set < sets.size() && sets.length(set) < bound && !is_spent(); ++set) {
      const StateSet states = sets.states(set);
      if (std::all_of(states.begin(), states.end(), [&](StateId state) { return dfa_.states[state].accepting; })) {
        return sets.string(set);
      }
      for (const char32_t letter : letters_) {
        if (is_spent()) break;
        StateSet reached;
        for (const StateId state : states) reached.push_back(next(state, letter));
        work_ += work_per_call;
        std::sort(reached.begin(), reached.end());
        reached.erase(std::unique(reached.begin(), reached.end()), reached.end());
        if (reached.back() != no_state) sets.add_successor(reached, set, letter);
      }
    }
    return std::nullopt;
  }

  const Automaton& dfa_;
  Stepper stepper_;
  Pumping& best_;
  std::size_t bound_;  // only a family with fewer letters is wanted
  std::size_t shortest_member_ = SIZE_MAX;
  std::vector<char32_t> letters_;  // one of each class, the most readable first
  SpelledSearch prefixes_;
  std::vector<std::uint32_t> prefix_of_;
  std::size_t work_ = 0;
};

}  // namespace

bool shorten_family(const syntax::Node& language, const Options& options, Pumping& family) {
  constexpr std::size_t max_dfa_states = 20'000;
  if (!options.unicode) return false;
  Options brief = options;
  brief.max_states = std::min(options.max_states, max_dfa_states);
  Automaton dfa;
  try {
    dfa = minimal_automaton(language, brief);
  } catch (const Error&) {
    return false;  // the DFA is too large, or \Z rules one out
  }
  return FamilySearch(dfa, family).run();
}

}  // namespace kleene::algebra
