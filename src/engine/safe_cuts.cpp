#include "engine/safe_cuts.h"

#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "engine/planner.h"
#include "scan/cut_finder.h"

namespace kleene::engine {

// A finder has a cache, so a thread borrows one for each window. That is once or twice for a chunk.
struct SafeCuts::Finders {
  Finders(syntax::Node pattern, const Program& program, scan::CutFinder::Rules cut_rules)
      : automata(std::move(pattern), plan_automata(program.options()), program.facts().unicode), rules(cut_rules) {}

  scan::RegexAutomata automata;
  scan::CutFinder::Rules rules;
  std::mutex mutex;  // guards `idle`
  std::vector<std::unique_ptr<scan::CutFinder>> idle;
};

SafeCuts::SafeCuts(const Program& program, MatchEnds match_ends) : program_(program), match_ends_(match_ends) {}
SafeCuts::~SafeCuts() = default;

SafeCuts::Finders* SafeCuts::finders() const {
  const auto make = [&]() -> std::unique_ptr<Finders> {
    try {
      std::optional<CutPattern> pattern = program_.pattern_for_cuts();
      if (!pattern) return nullptr;
      const scan::CutFinder::Rules rules{
          .longest = program_.facts().longest || pattern->is_superset,
          .allows_match_ends = match_ends_ == MatchEnds::allowed && !pattern->sees_past_match_ends};
      if (!scan::CutFinder::suits(pattern->root, program_.options().lines, rules.longest)) return nullptr;
      auto made = std::make_unique<Finders>(std::move(pattern->root), program_, rules);
      made->idle.push_back(std::make_unique<scan::CutFinder>(made->automata, rules));
      return made;
    } catch (const Error&) {
      return nullptr;  // keywords need no NFA, so theirs may be over the limit
    }
  };
  return finders_.get(make).get();
}

bool SafeCuts::may_exist() const { return finders() != nullptr; }

std::size_t SafeCuts::first(std::string_view window) const {
  Finders* const shared = finders();
  if (shared == nullptr) return std::string_view::npos;
  std::unique_ptr<scan::CutFinder> finder;
  {
    const std::lock_guard lock(shared->mutex);
    if (!shared->idle.empty()) {
      finder = std::move(shared->idle.back());
      shared->idle.pop_back();
    }
  }
  if (!finder) finder = std::make_unique<scan::CutFinder>(shared->automata, shared->rules);
  const std::size_t cut = finder->first_cut(window);
  const std::lock_guard lock(shared->mutex);
  shared->idle.push_back(std::move(finder));
  return cut;
}

}  // namespace kleene::engine
