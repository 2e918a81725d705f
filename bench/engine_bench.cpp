// Each way of scanning, on one thread and for each instruction set, with the text in the cache; the time to compile;
// and keyword sets beside Vectorscan.
// Usage: KLEENE_BENCH_DIR=FOLDER engine_bench      (the folder that corpus/prepare fills)

#include <benchmark/benchmark.h>
#ifdef KLEENE_HAVE_VECTORSCAN
#include <hs/hs.h>
#endif

#include <cstdlib>
#include <fstream>
#include <string>
#include <vector>

#include "engine/matcher.h"

namespace kleene::engine {
namespace {

using Lines = std::vector<std::string>;

Lines corpus_lines(const std::string& name, std::size_t most_bytes = SIZE_MAX) {
  const char* folder = std::getenv("KLEENE_BENCH_DIR");
  std::ifstream file(std::string(folder != nullptr ? folder : ".") + '/' + name);
  Lines lines;
  std::size_t bytes = 0;
  for (std::string line; bytes < most_bytes && std::getline(file, line); bytes += line.size()) lines.push_back(line);
  return lines;
}

// 16 MB of prose, in chunks of the size that a search uses.
const Lines& prose_chunks() {
  static const Lines chunks = [] {
    Lines made;
    for (const std::string& line : corpus_lines("prose.txt", 16 << 20)) {
      if (made.empty() || made.back().size() >= 256 << 10) made.emplace_back();
      made.back().append(line) += '\n';
    }
    return made;
  }();
  return chunks;
}

// A source is a pattern, or @ and a file of them.
Lines patterns_of(const std::string& source) {
  return source.front() == '@' ? corpus_lines(source.substr(1)) : Lines{source};
}

Pattern compile(const Lines& patterns, const Options& options) {
  std::vector<Rule> rules;
  for (const std::string& each : patterns) rules.push_back({each, {.dialect = syntax::Dialect::extended}});
  return {rules, options};
}

template <typename Count>
void measure_scan(benchmark::State& state, Count count) {
  if (prose_chunks().empty()) return state.SkipWithError("KLEENE_BENCH_DIR must name the corpora's folder");
  std::size_t bytes = 0;
  std::size_t found = 0;
  for ([[maybe_unused]] auto pass : state) {
    found = 0;
    for (const std::string& chunk : prose_chunks()) {
      found += count(chunk);
      bytes += chunk.size();
    }
  }
  state.SetBytesProcessed(static_cast<std::int64_t>(bytes));
  state.counters["found"] = static_cast<double>(found);
}

void scan(benchmark::State& state, const std::string& source, Strategy strategy, simd::Isa isa) {
  Matcher matcher(compile(patterns_of(source), {.strategy = strategy, .isa = isa}));
  measure_scan(state, [&](std::string_view chunk) { return matcher.count_lines(chunk); });
}

void count_newlines(benchmark::State& state) {
  measure_scan(state, [](std::string_view chunk) { return simd::count_byte(chunk, '\n'); });
}

// Up to the first answer, since automata are built on demand.
void build(benchmark::State& state, const std::string& source) {
  const Lines patterns = patterns_of(source);
  for ([[maybe_unused]] auto pass : state) {
    benchmark::DoNotOptimize(Matcher(compile(patterns, {})).count_lines("Mar  3 00:00:00 nothing to see\n"));
  }
}

#ifdef KLEENE_HAVE_VECTORSCAN
hs_database_t* vectorscan_compile(const Lines& words) {
  std::vector<const char*> texts;
  std::vector<std::size_t> lengths;
  for (const std::string& word : words) {
    texts.push_back(word.data());
    lengths.push_back(word.size());
  }
  hs_database_t* database = nullptr;
  hs_compile_error_t* error = nullptr;
  hs_compile_lit_multi(texts.data(), nullptr, nullptr, lengths.data(), static_cast<unsigned>(words.size()),
                       HS_MODE_BLOCK, nullptr, &database, &error);
  hs_free_compile_error(error);
  return database;
}

void vectorscan_build(benchmark::State& state, const std::string& source) {
  const Lines words = patterns_of(source);
  for ([[maybe_unused]] auto pass : state) hs_free_database(vectorscan_compile(words));
}

// It counts occurrences, not lines.
void vectorscan_scan(benchmark::State& state, const std::string& source) {
  hs_database_t* database = vectorscan_compile(patterns_of(source));
  hs_scratch_t* scratch = nullptr;
  hs_alloc_scratch(database, &scratch);
  const match_event_handler count_one = [](unsigned, unsigned long long, unsigned long long, unsigned, void* count) {
    ++*static_cast<std::size_t*>(count);
    return 0;
  };
  measure_scan(state, [&](std::string_view chunk) {
    std::size_t count = 0;
    hs_scan(database, chunk.data(), static_cast<unsigned>(chunk.size()), 0, scratch, count_one, &count);
    return count;
  });
  hs_free_scratch(scratch);
  hs_free_database(database);
}
#endif

template <typename... Arguments>
void add(const std::string& name, Arguments... arguments) {
  benchmark::RegisterBenchmark(name.c_str(), arguments...)->Unit(benchmark::kMillisecond)->MinTime(0.1);
}

const bool registered = [] {
  struct Kernel {
    const char* name;
    const char* source;
    Strategy strategy;
    bool has_vectors;
  };
  const char* const classes = "[A-Z][a-z]+[A-Z][a-z]+[0-9]";
  for (const Kernel& kernel :
       std::initializer_list<Kernel>{{"probes", "Shakespeare", Strategy::automatic, true},
                                     {"teddy", "Milton|Chaucer|Dryden|Spenser|Tennyson", Strategy::prefilter, true},
                                     {"words-100", "@words-100.txt", Strategy::automatic, true},
                                     {"words-5000", "@words-5000.txt", Strategy::automatic, true},
                                     {"aho-corasick", "@words-5000.txt", Strategy::keyword_fsm, false},
                                     {"bit-parallel", classes, Strategy::bit_parallel, true},
                                     {"lanes", classes, Strategy::minimal_dfa, false},
                                     {"shuffle-dfa", classes, Strategy::shuffle_dfa, true},
                                     {"one-lane", classes, Strategy::lazy_dfa, false},
                                     {"bitset-nfa", classes, Strategy::bitset_nfa, false}}) {
    for (const simd::Isa isa : kernel.has_vectors ? simd::supported_isas() : std::vector{simd::default_isa()}) {
      add("scan/" + std::string(kernel.name) + '/' + std::string(simd::name(isa)), scan, kernel.source, kernel.strategy,
          isa);
    }
  }
  add("scan/newlines", count_newlines);
  for (const std::string source : {R"(\w+ing\b)", "@words-100.txt", "@words-5000.txt", "@words-100000.txt",
                                   "@blocklist.txt", "@logcheck-postfix.txt"}) {
    add("build/" + source.substr(source.front() == '@' ? 1 : 0), build, source);
  }
#ifdef KLEENE_HAVE_VECTORSCAN
  for (const std::string words : {"words-100", "words-5000"}) {
    add("scan/" + words + "/vectorscan", vectorscan_scan, '@' + words + ".txt");
    add("build/" + words + ".txt/vectorscan", vectorscan_build, '@' + words + ".txt");
  }
#endif
  return true;
}();

}  // namespace
}  // namespace kleene::engine
