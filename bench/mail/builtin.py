#!/usr/bin/env python3
"""Says how much spam the built-in rules catch, and how much good mail they flag, in each half of the corpus."""
from common import argument_parser, ksift_json


def main() -> None:
    options = argument_parser(__doc__).parse_args()
    for maildir in sorted(options.corpus.glob("maildir/*")):
        verdicts = [row["spam"] for row in ksift_json(options.ksift, "score", "--json", maildir)]
        print(f"{maildir.name}: {sum(verdicts)} of {len(verdicts)} flagged, {sum(verdicts) / len(verdicts):.1%}")


if __name__ == "__main__":
    main()
