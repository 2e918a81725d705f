// The pipeline's job for an ordinary search: selects lines, applies the limits and the binary rules, and hands what is
// to be shown to a formatter.
#pragma once

#include <memory>

#include "search/context.h"
#include "search/search.h"
#include "search/selection.h"

namespace kleene::search {

// What the workers of one search share.
class LineSearch {
 public:
  LineSearch(const engine::Pattern& pattern, const Options& options, const Report& report,
             const SelectorFactory& make_selector);

  [[nodiscard]] Plan plan() const;
  std::unique_ptr<InputHandler> make_handler(unsigned worker);
  // Once the workers are done.
  Summary summary();

 private:
  class Handler;
  class Task;

  // The least work that gives what is needed.
  enum class Method : std::uint8_t {
    select,
    count,
    leave_to_formatter,  // Formatter::matches
  };

  struct alignas(64) Worker {
    std::unique_ptr<Selector> selector;
    std::unique_ptr<Formatter> formatter;
    LinePicker picker;
    Summary summary{};
  };

  Worker& worker(unsigned index);

  const engine::Pattern& pattern_;
  const Options& options_;
  const Report& report_;
  const SelectorFactory& make_selector_;
  const Needs& needs_;
  LineRules rules_;
  ContextSize context_;
  bool shows_lines_;
  std::uint64_t limit_;  // of selected lines in one input
  Method method_ = Method::select;
  PerWorker<Worker> workers_;
  std::uint64_t total_left_;  // belongs to the input whose turn it is
};

}  // namespace kleene::search
