// Servers log a client's text unquoted, so it can spell the words that follow it. A line may then fit its format in
// several ways, of which one is true. A reader tries them all, and the event keeps only what they agree on.
#pragma once

#include "logs/event.h"

namespace kleene::logs {

class Readings {
 public:
  // Each try may pass over the whole line, so their number has a limit. After it, nothing is known.
  [[nodiscard]] bool may_try_another() { return ++tries_ <= most_tries; }
  [[nodiscard]] bool empty() const { return !has_any_; }

  void add(const Event& reading) {
    if (!has_any_) agreed_ = reading;
    has_any_ = true;
    agreed_.is_last &= reading.is_last;
    if (reading.client == agreed_.client && reading.abuse == agreed_.abuse && !reading.is_ambiguous) return;
    agreed_.doubt_client();
    if (reading.abuse == agreed_.abuse || agreed_.abuse == Abuse::none) return;
    // The harmless reading counts, if there is one.
    if (reading.abuse == Abuse::none) return agreed_.set(reading.kind, Abuse::none);
    agreed_.abuse = Abuse::policy;
  }

  // Leaves the event as it is if there was no reading.
  void settle(Event& event) const {
    if (has_any_) event = agreed_;
    if (tries_ > most_tries) event.doubt_all();
  }

 private:
  static constexpr int most_tries = 16;

  Event agreed_;
  int tries_ = 0;
  bool has_any_ = false;
};

}  // namespace kleene::logs
