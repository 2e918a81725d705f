#include "syntax/tree.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "base/utf8.h"

namespace kleene::syntax {
namespace {

Node node_of(Node::Kind kind) {
  Node node;
  node.kind = kind;
  return node;
}

// Puts the children of each part of that kind in its place.
void flatten(std::vector<Node>& parts, Node::Kind kind) {
  if (std::none_of(parts.begin(), parts.end(), [&](const Node& part) { return part.kind == kind; })) return;
  std::vector<Node> flat;
  flat.reserve(parts.size());
  for (Node& part : parts) {
    if (part.kind == kind) {
      std::move(part.children.begin(), part.children.end(), std::back_inserter(flat));
    } else {
      flat.push_back(std::move(part));
    }
  }
  parts = std::move(flat);
}

Node parent_of(Node::Kind kind, std::vector<Node> children) {
  if (children.size() == 1) return std::move(children.front());
  Node node = node_of(kind);
  node.children = std::move(children);
  // Parsing a rule set is bound by page faults, so slack costs more than a copy does.
  node.children.shrink_to_fit();
  return node;
}

}  // namespace

Node literal(std::string text) {
  Node node = node_of(text.empty() ? Node::Kind::empty : Node::Kind::literal);
  node.text = std::move(text);
  return node;
}

Node chars(CharSet set) {
  Node node = node_of(set.count() == 1 ? Node::Kind::literal : Node::Kind::chars);
  if (set.count() == 1) {
    utf8::append(node.text, set.ranges().front().first);
  } else {
    node.set = std::move(set);
  }
  return node;
}

Node bytes(CharSet set) {
  if (set.count() == 1) return literal(std::string(1, static_cast<char>(set.ranges().front().first)));
  Node node = node_of(Node::Kind::bytes);
  node.set = std::move(set);
  return node;
}

Node assertion(Assertion which, bool unicode_words) {
  Node node = node_of(Node::Kind::assertion);
  node.assertion = which;
  node.unicode_words = unicode_words;
  return node;
}

Node concat(std::vector<Node> parts) {
  flatten(parts, Node::Kind::concat);
  std::size_t kept = 0;
  for (Node& part : parts) {
    if (part.kind == Node::Kind::empty) continue;
    if (part.kind == Node::Kind::literal && kept > 0 && parts[kept - 1].kind == Node::Kind::literal) {
      parts[kept - 1].text += part.text;
    } else if (Node& place = parts[kept++]; &place != &part) {
      place = std::move(part);
    }
  }
  if (kept == 0) return {};
  parts.resize(kept);
  return parent_of(Node::Kind::concat, std::move(parts));
}

Node alternation(std::vector<Node> choices) {
  if (choices.empty()) return chars(CharSet());
  flatten(choices, Node::Kind::alternation);
  return parent_of(Node::Kind::alternation, std::move(choices));
}

Node wrap(Node::Kind kind, Node child) {
  Node node = node_of(kind);
  node.children.push_back(std::move(child));
  return node;
}

Node repeat(Node child, std::uint32_t min, std::uint32_t max, bool greedy) {
  if (child.kind == Node::Kind::empty || (min == 1 && max == 1)) return child;
  Node node = wrap(Node::Kind::repeat, std::move(child));
  node.min = min;
  node.max = max;
  node.greedy = greedy || min == max;
  return node;
}

Node capture(Node child, std::uint32_t index) {
  Node node = wrap(Node::Kind::capture, std::move(child));
  node.index = index;
  return node;
}

Node anything() {
  Node any_byte = bytes(CharSet::between(0, 0xFF));
  any_byte.explicit_cr = true;
  return repeat(std::move(any_byte), 0, unbounded);
}

bool operator==(const Node& left, const Node& right) {
  return left.kind == right.kind && left.text == right.text && left.set == right.set &&
         left.assertion == right.assertion && left.unicode_words == right.unicode_words &&
         left.greedy == right.greedy && left.caseless == right.caseless && left.behind == right.behind &&
         left.negated == right.negated && left.explicit_cr == right.explicit_cr && left.min == right.min &&
         left.max == right.max && left.index == right.index && left.graph == right.graph &&
         left.children == right.children;
}

bool is_regular(const Node& root) {
  switch (root.kind) {
    case Node::Kind::backreference:
    case Node::Kind::look_around:
    case Node::Kind::atomic:
    case Node::Kind::opaque: return false;
    default: return std::all_of(root.children.begin(), root.children.end(), is_regular);
  }
}

}  // namespace kleene::syntax
