#include "search/misreading.h"

#include <algorithm>
#include <atomic>

#include "base/utf8.h"
#include "input/lines.h"
#include "input/sniff.h"
#include "kleene/error.h"

namespace kleene::search {
namespace {

// Once this many bytes of an input's lines have been tried again, the input is reported without trying more.
constexpr std::size_t most_bytes_retried = std::size_t{1} << 20;

enum class Guess : std::uint8_t { latin1, letters, wide_letters };

// The line in UTF-8, with each byte past ASCII taken as Latin-1, as some letter, or as the first byte of a two-byte
// letter, as in Shift JIS and GBK.
std::string as_guessed(std::string_view line, Guess guess) {
  std::string text;
  for (std::size_t at = 0; at < line.size();) {
    const auto byte = static_cast<unsigned char>(line[at++]);
    utf8::append(text, byte < 0x80 || guess == Guess::latin1 ? byte : U'é');
    if (byte >= 0x80 && guess == Guess::wide_letters && at < line.size() &&
        static_cast<unsigned char>(line[at]) >= '@') {
      ++at;
    }
  }
  return text;
}

// Enough to tell two results apart: how many matches there are, and their bytes in all.
std::pair<std::size_t, std::size_t> outcome_on(engine::Matcher& matcher, std::string_view line, EncodingRisk risk) {
  if (risk == EncodingRisk::lines) return {matcher.is_match(line) ? 1 : 0, 0};
  std::pair<std::size_t, std::size_t> outcome;
  matcher.find_all(line, [&](Span match) {
    outcome = {outcome.first + 1, outcome.second + match.size()};
    return true;
  });
  return outcome;
}

bool ends_lines_with_cr(std::string_view text) {
  // The start mostly settles it, which spares a very long line one pass.
  const std::string_view start = text.substr(0, std::size_t{1} << 20);
  if (start.find('\n') != std::string_view::npos || start.find('\r') == std::string_view::npos) return false;
  return text.find('\n') == std::string_view::npos && simd::count_byte(text, '\r') >= 2 &&
         text.find('\0') == std::string_view::npos;
}

}  // namespace

// Of one input, whose chunks are inspected concurrently.
struct MisreadingCheck::Signs {
  std::atomic<bool> encoding{false};  // set by the order step, which knows where the search stops
  std::atomic<std::size_t> bytes_retried{0};
  std::atomic<bool> line_ends{false};

  void reset() {
    encoding.store(false, std::memory_order_relaxed);
    bytes_retried.store(0, std::memory_order_relaxed);
    line_ends.store(false, std::memory_order_relaxed);
  }
};

class MisreadingCheck::Task final : public ChunkTask {
 public:
  Task(MisreadingCheck& check, Signs& signs, std::unique_ptr<ChunkTask> inner)
      : check_(check), signs_(signs), inner_(std::move(inner)) {}

  void scan(const Chunk& chunk, unsigned worker) override {
    inner_->scan(chunk, worker);
    line_in_doubt_ = check_.inspect(chunk, worker, signs_);
  }
  ChunkDecision order(const Chunk& chunk, unsigned worker, Output& out) override {
    const ChunkDecision decision = inner_->order(chunk, worker, out);
    if (line_in_doubt_ && chunk.offset + *line_in_doubt_ < decision.stopped_at.value_or(no_limit))
      signs_.encoding = true;
    return decision;
  }
  void format(const Chunk& chunk, unsigned worker, Results& out) override { inner_->format(chunk, worker, out); }

 private:
  MisreadingCheck& check_;
  Signs& signs_;
  std::unique_ptr<ChunkTask> inner_;
  std::optional<std::size_t> line_in_doubt_;
};

class MisreadingCheck::Handler final : public InputHandler {
 public:
  Handler(MisreadingCheck& check, std::unique_ptr<InputHandler> inner) : check_(check), inner_(std::move(inner)) {}

  bool begin(const Input& input, Output& out) override {
    input_ = &input;
    signs_.reset();
    return inner_->begin(input, out);
  }
  std::unique_ptr<ChunkTask> make_task() override {
    return std::make_unique<Task>(check_, signs_, inner_->make_task());
  }
  void end(const InputEnd& end, Output& out) override {
    inner_->end(end, out);
    if (!end.binary_offset) check_.note(input_->path, signs_);
  }

 private:
  MisreadingCheck& check_;
  std::unique_ptr<InputHandler> inner_;
  const Input* input_ = nullptr;
  Signs signs_;
};

std::unique_ptr<InputHandler> MisreadingCheck::watch(std::unique_ptr<InputHandler> inner) {
  return std::make_unique<Handler>(*this, std::move(inner));
}

std::optional<std::size_t> MisreadingCheck::inspect(const Chunk& chunk, unsigned worker, Signs& signs) {
  // Line ends are judged by the first chunk alone, which may start after a byte-order mark.
  constexpr std::size_t longest_mark = utf8::byte_order_mark.size();
  if (chunk.offset <= longest_mark && patterns_[0].options().lines.crlf && ends_lines_with_cr(chunk.text)) {
    signs.line_ends = matches_between_crs(chunk.text, worker);
  }
  if (risk_ == EncodingRisk::none || signs.encoding.load(std::memory_order_relaxed)) return std::nullopt;
  return first_line_in_doubt(chunk.text, worker, signs);
}

void MisreadingCheck::note(std::string_view path, const Signs& signs) {
  if (!signs.encoding && !signs.line_ends) return;
  const std::lock_guard lock(mutex_);
  if (signs.encoding) findings_.not_utf8.add(path);
  if (signs.line_ends) findings_.cr_ended.add(path);
}

MisreadingCheck::Matchers& MisreadingCheck::matchers(unsigned worker) {
  return matchers_.get(worker, [&] { return std::make_unique<Matchers>(patterns_.begin(), patterns_.end()); });
}

bool MisreadingCheck::matches_between_crs(std::string_view text, unsigned worker) try {
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t end = std::min(text.find('\r', at), text.size());
    const std::string_view line = end > at ? text.substr(at, end - at) : "\n";
    if (std::ranges::any_of(matchers(worker), [&](engine::Matcher& each) { return each.is_match(line); })) return true;
    at = end + 1;
  }
  return false;
} catch (const Error&) {
  return true;
}

std::optional<std::size_t> MisreadingCheck::first_line_in_doubt(std::string_view text, unsigned worker, Signs& signs) {
  std::size_t stray = find_stray_byte(text);
  if (stray == std::string_view::npos) return std::nullopt;
  const LineRules& rules = patterns_[0].options().lines;
  if (rules.terminator != '\0' && text.find('\0') != std::string_view::npos) return std::nullopt;  // binary, not text

  while (true) {
    const Span line{start_of_line(text, stray, rules.terminator), end_of_line(text, stray, rules.terminator)};
    if (risk_ == EncodingRisk::any || rules.multiline) return line.begin;
    signs.bytes_retried += line.size();
    if (signs.bytes_retried > most_bytes_retried) return line.begin;
    if (encoding_matters(line.in(text), worker)) return line.begin;
    const std::size_t next = find_stray_byte(text.substr(line.end));
    if (next == std::string_view::npos) return std::nullopt;
    stray = line.end + next;
  }
}

bool MisreadingCheck::encoding_matters(std::string_view line, unsigned worker) try {
  for (engine::Matcher& matcher : matchers(worker)) {
    const auto found = outcome_on(matcher, line, risk_);
    for (const Guess guess : {Guess::letters, Guess::latin1, Guess::wide_letters}) {
      if (outcome_on(matcher, as_guessed(line, guess), risk_) != found) return true;
    }
  }
  return false;
} catch (const Error&) {
  return true;  // PCRE2 gave up
}

}  // namespace kleene::search
