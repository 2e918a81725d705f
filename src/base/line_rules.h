// How a text divides into the subjects that a pattern is matched against.
#pragma once

namespace kleene {

struct LineRules {
  // Each line is a subject of its own, and no match includes the terminator.
  char terminator = '\n';
  // A CR before a LF belongs to the line's end: only an explicit \r matches it.
  bool crlf = false;
  // The whole text is one subject, in which LF is a character like any other. `terminator` plays no part.
  bool multiline = false;
};

}  // namespace kleene
