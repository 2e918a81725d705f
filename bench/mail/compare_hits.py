#!/usr/bin/env python3
"""Compares the (message, rule) hits of ksift and SpamAssassin, on the stock rules that ksift supports."""
import subprocess
from collections import Counter
from pathlib import Path

from common import STOCK_RULES, argument_parser, supported_rules

Hits = set[tuple[str, str]]


def read_hits(listing: str, rules: set[str]) -> dict[str, set[str]]:
    rows = (line.split("\t") for line in listing.splitlines())
    return {Path(row[0]).name: {name.partition("*")[0] for name in row[-1].split(",")} & rules for row in rows}


def report(title: str, ours: Hits, theirs: Hits) -> None:
    shared = len(ours & theirs)
    print(f"{title}: {shared} shared; {shared / len(ours):.2%} of ksift's {len(ours)}, "
          f"{shared / len(theirs):.2%} of SpamAssassin's {len(theirs)}")


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("hits", type=Path, help="what spamassassin_hits.pl printed")
    parser.add_argument("--maildirs", default="*", help="a glob, such as 'tuning-*'")
    parser.add_argument("--worst", type=int, default=10, help="how many of the rules that differ most to list")
    options = parser.parse_args()

    rules = supported_rules(options.ksift)
    command = [options.ksift, "score", "--rules", STOCK_RULES, "--subrules",
               *options.corpus.glob(f"maildir/{options.maildirs}")]
    listings = subprocess.check_output(command, text=True), options.hits.read_text()
    scored = [read_hits(text, rules) for text in listings]
    messages = scored[0].keys() & scored[1].keys()
    ours, theirs = ({(message, rule) for message in messages for rule in tool[message]} for tool in scored)

    print(f"{len(messages)} messages, {len(rules)} rules")
    report("all rules", ours, theirs)
    report("rules with a score", *({hit for hit in hits if not hit[1].startswith("__")} for hits in (ours, theirs)))
    for rule, _ in Counter(rule for _, rule in ours ^ theirs).most_common(options.worst):
        extra, missed = (sorted(m for m, r in hits if r == rule) for hits in (ours - theirs, theirs - ours))
        print(f"  {rule}: {len(extra)} only ksift {extra[:1]}, {len(missed)} only SpamAssassin {missed[:1]}")


if __name__ == "__main__":
    main()
