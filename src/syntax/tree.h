// The syntax tree that every dialect parses into. Flags are already applied: a caseless letter is a class, and a dot
// is the class that it stands for. A tree is at most `max_nesting` groups deep, so code may recurse over it.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "base/char_set.h"

namespace kleene::syntax {

inline constexpr std::uint32_t max_nesting = 1000;
inline constexpr std::uint32_t unbounded = UINT32_MAX;

// "Text" is the subject: one line, unless the search is multiline. A "line" ends at a LF within the subject too.
enum class Assertion : std::uint8_t {
  text_start,
  text_end,
  text_end_or_final_newline,  // PCRE's \Z
  line_start,
  line_end,
  word_boundary,
  not_word_boundary,
  word_start,
  word_end,
  no_word_before,
  no_word_after,
};

// A finite automaton that stands in a tree for what no regular operator spells briefly. State 0 is the start.
struct Graph {
  struct Edge {
    std::uint32_t from;
    CharSet chars;
    std::uint32_t to;
  };
  std::vector<Edge> edges;
  std::vector<bool> accepting;  // one for each state
};

struct Node {
  enum class Kind : std::uint8_t {
    empty,
    literal,      // `text`: UTF-8, or else raw bytes
    chars,        // one code point of `set`; an empty set never matches
    bytes,        // one byte of `set`
    assertion,    // `assertion`, with `unicode_words`
    concat,       // children
    alternation,  // children, the preferred first
    repeat,       // one child; `min`, `max`, `greedy`
    capture,      // one child; `index`, from 1
    graph,        // `graph`
    // The algebra replaces these two by graphs before an NFA is built.
    intersection,  // children
    complement,    // one child
    // These are not regular: PCRE2 confirms them, behind `approximate`.
    backreference,  // `index`; `caseless`
    look_around,    // one child; `behind`, `negated`
    atomic,         // one child
    opaque,         // PCRE syntax that only PCRE2 understands; it matches at most what its child does, or else anything
  };

  Kind kind = Kind::empty;
  Assertion assertion = Assertion::text_start;
  bool unicode_words = false;
  bool greedy = true;
  bool caseless = false;
  bool behind = false;
  bool negated = false;
  bool explicit_cr = false;  // a class that names \r itself, and so matches the CR of a CRLF; a literal always does
  std::uint32_t min = 0;
  std::uint32_t max = 0;
  std::uint32_t index = 0;
  std::string text;
  CharSet set;
  std::shared_ptr<const Graph> graph;
  std::vector<Node> children;
};

// These simplify as they build. Nested concatenations and alternations are flattened, adjacent literals are joined,
// empty parts of a concatenation vanish, a class of one member becomes a literal, and a lone child stands for itself.
Node literal(std::string text);
Node chars(CharSet set);
Node bytes(CharSet set);
Node assertion(Assertion which, bool unicode_words = false);
Node concat(std::vector<Node> parts);
Node alternation(std::vector<Node> choices);
Node repeat(Node child, std::uint32_t min, std::uint32_t max, bool greedy = true);
Node capture(Node child, std::uint32_t index);
// A node of a kind that has one child.
Node wrap(Node::Kind kind, Node child);
// Any bytes, and any number of them.
Node anything();

bool operator==(const Node& left, const Node& right);

// True if the tree has no back-reference, look-around, atomic group or opaque part.
bool is_regular(const Node& root);
// A regular tree that matches wherever `root` does, and as little else as can be had cheaply.
Node approximate(const Node& root);
// The same matches and preferences, without captures and in fewer nodes.
Node simplify(const Node& root);

}  // namespace kleene::syntax
