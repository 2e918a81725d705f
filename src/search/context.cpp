#include "search/context.h"

namespace kleene::search {

void ContextTracker::restart() {
  next_.after = size_.everything ? no_limit : 0;
  next_.before.clear();
  next_.shown_until.reset();
  remembered_ = 0;
}

bool ContextTracker::pass(std::string_view text, std::uint64_t offset, std::span<const Span> runs,
                          ContextCarry& carry) {
  carry.after = next_.after;
  carry.shown_until = next_.shown_until;
  carry.before.clear();
  std::size_t shown = 0;
  if (!runs.empty()) {
    shown = runs.back().end;
    next_.after = size_.after;
  }
  shown =
      size_.everything ? text.size() : shown + first_lines(text.substr(shown), next_.after, size_.terminator).size();
  if (shown > 0) {
    next_.shown_until = offset + shown;
    carry.before.swap(next_.before);
    remembered_ = 0;
  }
  if (size_.before > 0) remember(text.substr(shown));
  return shown > 0;
}

// Old lines are dropped only once there are twice too many, so that a huge -B stays linear.
void ContextTracker::remember(std::string_view unshown) {
  std::uint64_t wanted = size_.before;
  const std::string_view last = last_lines(unshown, wanted, size_.terminator);
  if (wanted == 0) {
    next_.before.clear();
    remembered_ = 0;
  }
  next_.before.append(last);
  remembered_ += size_.before - wanted;
  if (remembered_ / 2 <= size_.before) return;
  wanted = remembered_ = size_.before;
  next_.before.erase(0, next_.before.size() - last_lines(next_.before, wanted, size_.terminator).size());
}

}  // namespace kleene::search
