#include "differential/generators.h"

#include <algorithm>

#include "base/utf8.h"

namespace kleene::differential {
namespace {

std::string random_choices(Random& random, const Grammar& grammar, int depth);

std::string random_item(Random& random, const Grammar& grammar, int depth) {
  const std::size_t kind = random.below(12);
  if (kind == 0 && (depth == 0 || grammar.assertions_in_groups)) return random.pick(grammar.assertions);
  std::string item;
  if (kind <= 2 && depth < 3) {
    item = random.pick(grammar.openers);
    item += random_choices(random, grammar, depth + 1) + grammar.closer;
  } else if (kind <= 6) {
    item = random.pick(grammar.classes);
  } else {
    for (std::size_t length = random.one_in(3) ? 2 + random.below(5) : 1; length > 0; --length) {
      item += random.pick(grammar.letters);
    }
  }
  return random.one_in(kind <= 6 ? 2 : 6) ? item + random.pick(grammar.repeats) : item;
}

std::string random_choices(Random& random, const Grammar& grammar, int depth) {
  std::string pattern;
  while (true) {
    for (std::size_t items = random.one_in(25) ? 0 : 1 + random.below(depth == 0 ? 5 : 2); items > 0; --items) {
      pattern += random_item(random, grammar, depth);
    }
    if (!random.one_in(depth == 0 ? 5 : 2)) return pattern;
    pattern += grammar.bar;
  }
}

class Sampler {
 public:
  Sampler(Random& random, const Strings& noise) : random_(random), noise_(noise) {}

  std::string sample(const syntax::Node& root) {
    text_.clear();
    add(root);
    return text_;
  }

 private:
  void add(const syntax::Node& node) {
    using enum syntax::Node::Kind;
    if (text_.size() > 60) return;
    if (node.kind == literal) {
      text_ += node.text;
    } else if (node.kind == chars || node.kind == bytes) {
      add_member(node.set, node.kind == bytes);
    } else if (node.kind == alternation) {
      add(node.children[random_.below(node.children.size())]);
    } else if (node.kind == repeat) {
      const std::size_t count = std::min<std::size_t>(node.min + random_.below(random_.one_in(8) ? 20 : 3), node.max);
      for (std::size_t i = 0; i < count; ++i) add(node.children.front());
    } else if (node.kind == backreference) {
      text_ += last_group_;
    } else if (node.kind != look_around || random_.one_in(2)) {
      const std::size_t start = text_.size();
      for (const syntax::Node& child : node.children) add(child);
      if (node.kind == capture) last_group_ = text_.substr(start);
    }
  }

  // A large class gives only characters of the noise, on whose properties the oracles agree.
  void add_member(const CharSet& set, bool is_bytes) {
    if (set.empty()) return;
    if (set.count() <= 4) {
      const char32_t member = set.ranges()[random_.below(set.ranges().size())].first;
      return is_bytes ? text_.push_back(static_cast<char>(member)) : utf8::append(text_, member);
    }
    for (int tries = 0; tries < 20; ++tries) {
      const std::string& piece = random_.pick(noise_);
      if (set.contains(is_bytes ? static_cast<unsigned char>(piece[0]) : utf8::decode(piece, 0).value)) {
        text_ += piece;
        return;
      }
    }
  }

  Random& random_;
  const Strings& noise_;
  std::string text_;
  std::string last_group_;
};

// Drops one character, or puts another in its place.
void damage(Random& random, std::string& sample, const Strings& noise) {
  if (sample.empty()) return;
  std::size_t at = random.below(sample.size());
  while (at > 0 && utf8::is_continuation(sample[at])) --at;
  sample.replace(at, utf8::decode(sample, at).length, random.one_in(2) ? "" : random.pick(noise));
}

}  // namespace

Strings words(std::string_view list) {
  Strings all;
  for (std::size_t start = 0; start < list.size(); start += all.back().size() + 1) {
    all.emplace_back(list.substr(start, list.find(' ', start) - start));
  }
  return all;
}

std::string random_pattern(Random& random, const Grammar& grammar) { return random_choices(random, grammar, 0); }

std::string random_text(Random& random, const Query& query, const Strings& noise, std::size_t size) {
  const LineRules& lines = query.engine.lines;
  std::vector<syntax::Node> trees;
  for (std::size_t count = std::min<std::size_t>(query.rules.size() * 2, 64); count > 0; --count) {
    trees.push_back(syntax::parse(random.pick(query.rules), query.syntax).root);
  }
  Sampler sampler(random, noise);
  // In a sparse text, most of the noise is a filler that few patterns match, so that skip loops run.
  const std::size_t sparseness = size > 200 && random.one_in(2) ? 1 + random.below(60) : 1;
  std::string text;
  while (text.size() < size) {
    for (std::size_t pieces = random.one_in(20) ? random.below(40) : random.below(5); pieces > 0; --pieces) {
      if (!random.one_in(sparseness)) {
        text.append(1 + random.below(8), random.one_in(2) ? '%' : 'm');
      } else if (random.one_in(2)) {
        text += random.pick(noise);
      } else {
        std::string sample = sampler.sample(trees[random.below(trees.size())]);
        if (random.one_in(2)) damage(random, sample, noise);
        text += sample;
      }
    }
    if (lines.crlf && random.one_in(2)) text += '\r';
    if (text.size() < size || !random.one_in(3)) text += lines.terminator;
  }
  return text;
}

Strings random_texts(Random& random, const Query& query, const Strings& noise) {
  const bool is_long = random.one_in(query.engine.lines.multiline ? 30 : 6);
  const std::size_t size = is_long ? 4000 + random.below(query.engine.lines.multiline ? 2000 : 36000) : 500;
  return {random_text(random, query, noise, 1), random_text(random, query, noise, 70),
          random_text(random, query, noise, size)};
}

}  // namespace kleene::differential
