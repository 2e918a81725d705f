#include "algebra/elimination.h"

#include <map>
#include <set>
#include <utility>

namespace kleene::algebra {
namespace {

TermId label_term(Terms& terms, const Automaton::Edge& edge) {
  return edge.is_epsilon() ? Terms::epsilon : terms.chars(edge.chars);
}

// An automaton whose edges are labelled by regexes.
class RegexGraph {
 public:
  RegexGraph(Terms& terms, std::size_t size) : terms_(terms), out_(size), in_(size), loops_(size, Terms::nothing) {}

  void add(StateId from, TermId label, StateId to) {
    TermId& known = from == to ? loops_[from] : out_[from].try_emplace(to, Terms::nothing).first->second;
    total_length_ -= known == Terms::nothing ? 0 : terms_[known].length;
    known = terms_.alternation({known, label});
    total_length_ += terms_[known].length;
    if (from != to) in_[to].insert(from);
    // Nearly every label ends up in the result, so there is no use in going on.
    if (total_length_ > 10 * max_regex_length) refuse_as_too_long();
  }

  [[nodiscard]] TermId label(StateId from, StateId to) const {
    const auto found = out_[from].find(to);
    return found == out_[from].end() ? Terms::nothing : found->second;
  }

  // How much longer the labels become without the state; then how long its own are, so that chains join evenly.
  [[nodiscard]] std::pair<std::size_t, std::size_t> cost(StateId state) const {
    std::size_t entering = 0;
    std::size_t leaving = 0;
    for (const StateId from : in_[state]) entering += terms_[label(from, state)].length;
    for (const auto& [to, term] : out_[state]) leaving += terms_[term].length;
    const std::size_t loop = loops_[state] == Terms::nothing ? 0 : terms_[loops_[state]].length;
    const std::size_t ins = in_[state].size();
    const std::size_t outs = out_[state].size();
    return {entering * (outs - 1) + leaving * (ins - 1) + loop * (ins * outs - 1), entering + leaving};
  }

  // Returns the neighbours.
  StateSet remove(StateId state) {
    const TermId loop = terms_.star(loops_[state]);
    StateSet neighbours(in_[state].begin(), in_[state].end());
    for (const StateId from : in_[state]) {
      const TermId entering = label(from, state);
      out_[from].erase(state);
      total_length_ -= terms_[entering].length;
      for (const auto& [to, leaving] : out_[state]) add(from, terms_.concat({entering, loop, leaving}), to);
    }
    for (const auto& [to, leaving] : out_[state]) {
      in_[to].erase(state);
      total_length_ -= terms_[leaving].length;
      neighbours.push_back(to);
    }
    return neighbours;
  }

 private:
  Terms& terms_;
  std::vector<std::map<StateId, TermId>> out_;
  std::vector<std::set<StateId>> in_;
  std::vector<TermId> loops_;
  std::size_t total_length_ = 0;
};

}  // namespace

TermId eliminate_states(Terms& terms, const Automaton& automaton) {
  const Automaton useful = trimmed(automaton);
  if (useful.edges.empty()) return useful.states[useful.start].accepting ? Terms::epsilon : Terms::nothing;
  const auto size = static_cast<StateId>(useful.states.size());
  const StateId source = size;
  const StateId sink = size + 1;
  RegexGraph graph(terms, size + 2);
  graph.add(source, Terms::epsilon, useful.start);
  for (const auto& edge : useful.edges) graph.add(edge.from, label_term(terms, edge), edge.to);
  for (StateId state = 0; state < size; ++state) {
    if (useful.states[state].accepting) graph.add(state, Terms::epsilon, sink);
  }

  using Cost = std::pair<std::size_t, std::size_t>;
  std::vector<Cost> costs(size);
  std::set<std::pair<Cost, StateId>> queue;
  const auto enqueue = [&](StateId state) { queue.emplace(costs[state] = graph.cost(state), state); };
  for (StateId state = 0; state < size; ++state) enqueue(state);
  while (!queue.empty()) {
    for (const StateId neighbour : graph.remove(queue.extract(queue.begin()).value().second)) {
      if (neighbour < size && queue.erase({costs[neighbour], neighbour}) != 0) enqueue(neighbour);
    }
  }
  return graph.label(source, sink);
}

TermId kleene_construction(Terms& terms, const Automaton& automaton) {
  const Automaton useful = trimmed(automaton);
  const std::size_t size = useful.states.size();
  if (size > max_kleene_states) {
    throw Error(Error::Kind::limit, "Kleene's construction takes at most " + std::to_string(max_kleene_states) +
                                        " states, and this automaton has " + std::to_string(size));
  }
  std::vector<TermList> paths(size, TermList(size, Terms::nothing));
  for (std::size_t i = 0; i < size; ++i) paths[i][i] = Terms::epsilon;
  for (const auto& edge : useful.edges) {
    paths[edge.from][edge.to] = terms.alternation({paths[edge.from][edge.to], label_term(terms, edge)});
  }
  for (std::size_t k = 0; k < size; ++k) {
    const TermId loop = terms.star(paths[k][k]);
    const TermList leaving = paths[k];
    for (std::size_t i = 0; i < size; ++i) {
      // Later rounds read only the start's row, and the rows of the states that are yet to be passed through.
      if (i <= k && i != useful.start) continue;
      const TermId entering = paths[i][k];
      for (std::size_t j = 0; j < size && entering != Terms::nothing; ++j) {
        const TermId through =
            terms.concat({i == k ? Terms::epsilon : entering, loop, j == k ? Terms::epsilon : leaving[j]});
        paths[i][j] = i == k || j == k ? through : terms.alternation({paths[i][j], through});
      }
    }
  }
  TermList accepted;
  for (std::size_t j = 0; j < size; ++j) {
    if (useful.states[j].accepting) accepted.push_back(paths[useful.start][j]);
  }
  return terms.alternation(accepted);
}

}  // namespace kleene::algebra
