// Adds up what searches found.

#include "search/search.h"

namespace kleene::search {

void Summary::add(const InputResult& result) {
  ++searched;
  with_match += result.selected > 0 ? 1 : 0;
  selected += result.selected;
  matches += result.matches;
  bytes_searched += result.bytes_searched;
  bytes_printed += result.bytes_printed;
  elapsed += result.elapsed;
}

void Summary::add(const Summary& part) {
  searched += part.searched;
  with_match += part.with_match;
  selected += part.selected;
  matches += part.matches;
  bytes_searched += part.bytes_searched;
  bytes_printed += part.bytes_printed;
  elapsed += part.elapsed;
}

}  // namespace kleene::search
