// A value that is made on first use, by whichever thread comes first. If making it throws, the next use tries again.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>

namespace kleene {

template <typename Value>
class Lazy {
 public:
  template <typename Make>
  const Value& get(Make&& make) const {
    if (const Value* ready = ready_.load(std::memory_order_acquire)) return *ready;
    const std::lock_guard lock(mutex_);
    if (!value_) {
      value_.reset(new Value(make()));  // unlike make_unique, this needs no move
      ready_.store(value_.get(), std::memory_order_release);
    }
    return *value_;
  }

 private:
  mutable std::atomic<const Value*> ready_ = nullptr;
  mutable std::mutex mutex_;
  mutable std::unique_ptr<const Value> value_;
};

}  // namespace kleene
