// The serial fraction of a search: the share of one thread's time that is spent under the scheduler's lock, which is
// all that workers cannot do at once, but for writing the output. Amdahl's law then bounds the gain on 64 cores.
// Usage: KLEENE_BENCH_FILE=code.txt KLEENE_BENCH_TREE=linux serial_bench

#include <benchmark/benchmark.h>
#include <dlfcn.h>
#include <pthread.h>

#include <chrono>
#include <optional>
#include <thread>

#include "silent_search.h"

namespace {

using Clock = std::chrono::steady_clock;

std::optional<Clock::time_point> locked_at;
Clock::duration time_locked{};

using MutexCall = int (*)(pthread_mutex_t*);

void serial_fraction(benchmark::State& state, const char* variable) {
  const char* path = kleene::bench::input_path(state, variable);
  if (path == nullptr) return;
  std::thread([] {}).join();  // in a process that never had a thread, the scheduler does not try its lock
  time_locked = {};
  const Clock::time_point start = Clock::now();
  for ([[maybe_unused]] auto pass : state) kleene::bench::search_silently(path, 1);
  const double serial = std::chrono::duration<double>(time_locked) / (Clock::now() - start);
  state.counters["serial_percent"] = 100 * serial;
  state.counters["gain_on_64_cores"] = 1 / (serial + (1 - serial) / 64);
}

BENCHMARK_CAPTURE(serial_fraction, file, "KLEENE_BENCH_FILE")->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(serial_fraction, tree, "KLEENE_BENCH_TREE")->Unit(benchmark::kMillisecond);

}  // namespace

// These stand in front of the C library's. The scheduler always tries its lock first, and one thread never fails.
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" int pthread_mutex_trylock(pthread_mutex_t* mutex) noexcept {
  static const auto real = reinterpret_cast<MutexCall>(::dlsym(RTLD_NEXT, "pthread_mutex_trylock"));
  locked_at = Clock::now();
  return real(mutex);
}

extern "C" int pthread_mutex_unlock(pthread_mutex_t* mutex) noexcept {
  static const auto real = reinterpret_cast<MutexCall>(::dlsym(RTLD_NEXT, "pthread_mutex_unlock"));
  const int result = real(mutex);
  if (locked_at) time_locked += Clock::now() - *locked_at;
  locked_at.reset();
  return result;
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
