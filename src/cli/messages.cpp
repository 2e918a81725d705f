#include "cli/messages.h"

#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <numeric>
#include <vector>

#include "base/utf8.h"
#include "cli/text_width.h"

namespace kleene::cli {
namespace {

// Blanks that take the room of terminal-safe text.
std::string blanks_under(std::string_view shown) {
  std::string blanks;
  for (std::size_t at = 0; at < shown.size();) {
    const utf8::Decoded next = utf8::decode(shown, at);
    blanks.append(columns_of(next.value), next.value == '\t' ? '\t' : ' ');
    at += next.length;
  }
  return blanks;
}

std::size_t char_start(std::string_view text, std::size_t at) {
  for (int steps = 0; steps < 3 && at > 0 && at < text.size() && utf8::is_continuation(text[at]); ++steps) --at;
  return std::min(at, text.size());
}

// Counts insertions, deletions, changes and swaps of neighbours.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> older(to.size() + 1);
  std::vector<std::size_t> previous(to.size() + 1);
  std::vector<std::size_t> current(to.size() + 1);
  std::iota(previous.begin(), previous.end(), 0);
  for (std::size_t i = 1; i <= from.size(); ++i) {
    current[0] = i;
    for (std::size_t j = 1; j <= to.size(); ++j) {
      current[j] =
          std::min({previous[j] + 1, current[j - 1] + 1, previous[j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1]) {
        current[j] = std::min(current[j], older[j - 2] + 1);
      }
    }
    older.swap(previous);
    previous.swap(current);
  }
  return previous.back();
}

// Gives 0, or the errno of the failure.
int write_fully(int descriptor, std::string_view text) noexcept {
  while (!text.empty()) {
    const ssize_t written = ::write(descriptor, text.data(), text.size());
    if (written >= 0) {
      text.remove_prefix(static_cast<std::size_t>(written));
    } else if (errno == EAGAIN) {
      pollfd writable{descriptor, POLLOUT, 0};
      ::poll(&writable, 1, -1);
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return 0;
}

}  // namespace

std::string in_single_quotes(std::string_view text) {
  std::string safe(1, '\'');
  append_terminal_safe(safe, text);
  safe.push_back('\'');
  return safe;
}

std::string describe(const Error& error) {
  const Error::Place& place = error.place();
  if (place.file.empty()) return error.what();
  std::string text = terminal_safe(place.file);
  if (place.line != 0) text.append(":").append(std::to_string(place.line));
  return text.append(": ").append(error.what());
}

std::string describe(const Error& error, std::string_view pattern) {
  constexpr std::size_t bytes_before = 60;
  constexpr std::size_t bytes_after = 30;
  std::string text = describe(error);
  if (error.place().offset == Error::no_offset) return text;
  const std::size_t at = char_start(pattern, error.place().offset);
  const std::size_t begin = char_start(pattern, at - std::min(at, bytes_before));
  const std::size_t end = char_start(pattern, at + bytes_after);
  const std::string before = (begin > 0 ? "..." : "") + terminal_safe(pattern.substr(begin, at - begin));
  text.append("\n    ").append(before).append(terminal_safe(pattern.substr(at, end - at)));
  return text.append(end < pattern.size() ? "..." : "").append("\n    ").append(blanks_under(before)).append("^");
}

std::string_view nearest_word(std::string_view word, std::span<const std::string> known) {
  constexpr std::size_t longest_slip = 100;
  std::string_view nearest;
  if (word.size() > longest_slip) return nearest;
  const std::string_view stem = word.substr(std::min(word.find_first_not_of('-'), word.size()));
  const std::size_t allowed = std::max<std::size_t>(1, (stem.size() + 1) / 3);
  std::size_t best = allowed + 2;
  for (const std::string& candidate : known) {
    std::size_t distance = edit_distance(word, candidate);
    if (distance > allowed) {
      // A part of a longer name comes after any near miss.
      if (stem.size() < 4 || candidate.find(stem) == std::string::npos) continue;
      distance = allowed + 1;
    }
    if (distance < best) {
      best = distance;
      nearest = candidate;
    }
  }
  return nearest;
}

void complain(std::string_view program, std::string_view message) {
  std::string text = terminal_safe(program).append(": ");
  for (std::size_t at = 0; at <= message.size();) {
    const std::size_t end = std::min(message.find('\n', at), message.size());
    append_terminal_safe(text, message.substr(at, end - at));
    text.push_back('\n');
    at = end + 1;
  }
  write_stderr(text);
}

void write_stderr(std::string_view text) noexcept { write_fully(STDERR_FILENO, text); }

void write_stdout(std::string_view text) {
  if (const int failure = write_fully(STDOUT_FILENO, text); failure != 0) {
    throw Error(Error::Kind::io, std::string("write error: ") + std::strerror(failure));
  }
}

}  // namespace kleene::cli
