#!/usr/bin/env python3
"""Races ksift and SpamAssassin on one core, with the stock rules. It takes under a minute.

score:  SpamAssassin runs only the rules that ksift supports, on every Nth message, and its start-up is not counted.
        ksift's time is that of its whole process on the whole corpus.
filter: whole processes with all the stock rules, on one message at a time.
"""
import os
import re
import shutil
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from common import STOCK_RULES, argument_parser, supported_rules

DEFINITION = re.compile(r"^\s*(?:header|mimeheader|body|rawbody|full|uri|meta|askdns|uri_detail)\s+(\w+)", re.M)


def seconds(*command: str | Path, stdin: Path = Path(os.devnull)) -> float:
    with stdin.open("rb") as source:
        start = time.perf_counter()
        subprocess.run(command, stdin=source, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
        return time.perf_counter() - start


def race_score(ksift: Path, corpus: Path, messages: list[Path], site: Path, every: int) -> None:
    stock = "".join(path.read_text("latin-1") for path in Path(STOCK_RULES).glob("*.cf"))
    unsupported = set(DEFINITION.findall(stock)) - supported_rules(ksift)
    (site / "off.cf").write_text("".join(f"score {name} 0\n" for name in unsupported))
    sample = messages[::every]
    peer = subprocess.run([Path(__file__).with_name("spamassassin_hits.pl"), STOCK_RULES, site], check=True, text=True,
                          input="".join(f"{path}\n" for path in sample), capture_output=True)
    (site / "off.cf").unlink()
    theirs = len(sample) / float(peer.stderr.split()[-1])
    print(f"SpamAssassin: {theirs:.1f} messages a second, on {len(sample)}")
    for source in ("all.mbox", "maildir"):
        ours = len(messages) / seconds(ksift, "score", "-j1", "--rules", STOCK_RULES, corpus / source)
        print(f"ksift score {source}: {ours:.0f} messages a second, {ours / theirs:.0f}x")


def race_filter(ksift: Path, messages: list[Path], site: Path) -> None:
    ratios = []
    for path in messages[::len(messages) // 5 + 1]:
        theirs = seconds("spamassassin", "--local", "--nocreate-prefs", f"--siteconfigpath={site}", "-p", os.devnull,
                         "--cf=use_bayes 0", stdin=path)
        ours = statistics.median(seconds(ksift, "filter", "--rules", STOCK_RULES, stdin=path) for _ in range(3))
        ratios.append(theirs / ours)
        print(f"{path.stat().st_size} bytes: spamassassin {theirs * 1000:.0f} ms, ksift filter {ours * 1000:.0f} ms")
    print(f"ksift filter: {min(ratios):.1f}x to {max(ratios):.1f}x, median {statistics.median(ratios):.1f}x")


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--only", choices=("score", "filter"))
    parser.add_argument("--every", type=int, default=40, metavar="N")
    options = parser.parse_args()
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    messages = sorted(options.corpus.glob("maildir/*/new/*"))
    with tempfile.TemporaryDirectory() as site:
        for plugins in Path("/etc/spamassassin").glob("*.pre"):
            shutil.copy(plugins, site)
        if options.only != "filter":
            race_score(options.ksift, options.corpus, messages, Path(site), options.every)
        if options.only != "score":
            race_filter(options.ksift, messages, Path(site))


if __name__ == "__main__":
    main()
