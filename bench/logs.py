#!/usr/bin/env python3
"""Times kgrep's features for logs against the tools that they replace, and checks that the answers agree.

The logs are the race's (corpus/prepare), and the mail tools those of tests/unpack-mail-tools. Each command is a shell
pipeline that writes into a pipe, on warm files. A figure is the median of five runs, or one run of a peer that takes
over five seconds. A lead is the time of the fastest peer over kgrep's. It takes about a minute and a half.
"""
import argparse
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import IO

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("RACE_DIR") or Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "race")
LOAD_SECONDS = 0.3
ADDRESS = r"'[0-9]+\.[0-9]+\.[0-9]+\.[0-9]+'"
GREPS = ["rg", "ugrep", "grep"]


def keyed_groups(output: bytes) -> object:
    """The lines of each transaction that have its queue id. postfix-collate adds its connection's lines."""
    keyed = re.compile(rb"^.*?\]: [0-9A-F]{10}: .*", re.M)
    return sorted(zlib.crc32(b"".join(lines)) for lines in map(keyed.findall, output.split(b"\n\n")) if lines)


def counts(output: bytes) -> object:
    """The counts, and the values that no tie could have pushed off the list."""
    rows = [line.split() for line in output.splitlines()]
    return [row[0] for row in rows], sorted(row for row in rows if row[0] != rows[-1][0])


@dataclass(frozen=True)
class Job:
    name: str
    ours: str
    peers: list[str]
    target: float
    answer: Callable[[bytes], object] = bytes


def piped(first: str, second: str) -> list[str]:
    return [f"{tool} {first} mail.log | {tool} {second}" for tool in GREPS]


JOBS = [
    Job("logcheck", 'kgrep -v --rules "$TOOLS/etc/logcheck" mail-small.log',
        ['grep -E -v -f "$RULES" mail-small.log'], 50),
    Job("and-rare", "kgrep user77@ --and reject mail.log", piped("user77@", "reject"), 1),
    Job("and-dense", "kgrep reject --and unknown mail.log", piped("reject", "unknown"), 1),
    Job("group", "kgrep --group-by=postfix '' mail.log", ['perl "$TOOLS/usr/sbin/postfix-collate" mail.log'], 20,
        keyed_groups),
    Job("top", f"kgrep --top 10 {ADDRESS} mail.log", [f"rg -o {ADDRESS} mail.log | sort | uniq -c | sort -rn | head"],
        5, counts),
]


def run_once(command: str, env: dict[str, str], sink: IO[bytes] | None) -> float:
    start = time.perf_counter()
    with subprocess.Popen(["bash", "-c", command], cwd=DATA, env=env, stdout=subprocess.PIPE, bufsize=0) as process:
        assert process.stdout is not None
        block = bytearray(1 << 20)
        while size := os.readv(process.stdout.fileno(), [block]):
            if sink is not None:
                sink.write(memoryview(block)[:size])
    if process.returncode > 1:
        sys.exit(f"failed: {command}")
    return time.perf_counter() - start


def measure(command: str, env: dict[str, str]) -> tuple[float, bytes]:
    """The first run keeps the output, and warms the cache."""
    with tempfile.TemporaryFile() as kept:
        seconds = run_once(command, env, kept)
        if seconds < 5 or command.startswith("kgrep"):
            seconds = statistics.median(run_once(command, env, None) for _ in range(5))
        kept.seek(0)
        return seconds, kept.read()


def logcheck_rules(tools: Path) -> list[bytes]:
    files = sorted(path for path in (tools / "etc/logcheck").rglob("*") if path.is_file())
    return [line for path in files for line in path.read_bytes().splitlines() if line.strip() and line[:1] != b"#"]


def race(job: Job, env: dict[str, str]) -> bool:
    seconds, output = measure(job.ours, env)
    answer = job.answer(output)
    peers = [peer for peer in job.peers if shutil.which(peer.split()[0], path=env["PATH"])]
    results = []
    for peer in peers:
        peer_seconds, output = measure(peer, env)
        results.append((peer_seconds, peer.split()[0], job.answer(output) == answer))
    best, name, _ = min(results)
    agree = all(result[2] for result in results)
    print(f"| {job.name} | {seconds:.3f} s | {best:.3f} s ({name}) | {best / seconds:.1f}x | {job.target}x | "
          f"{'same' if agree else 'DIFFERENT'} |", flush=True)
    return agree and best / seconds >= job.target


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("jobs", nargs="?", default="", help="a regex for the names of the jobs to run")
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the folder that has kgrep")
    options = parser.parse_args()
    build = options.build.resolve()
    tools = Path(os.environ.get("KLEENE_MAIL_TOOLS", build / "mail-tools"))
    subprocess.run([ROOT / "tests/unpack-mail-tools", tools], check=True)

    with tempfile.NamedTemporaryFile() as rules_file:
        rules = logcheck_rules(tools)
        rules_file.write(b"".join(rule + b"\n" for rule in rules))
        rules_file.flush()
        env = {"PATH": f"{build}:{DATA / 'peers'}:{os.environ['PATH']}", "LC_ALL": "C", "TOOLS": str(tools),
               "RULES": rules_file.name}
        load, _ = measure('kgrep --rules "$TOOLS/etc/logcheck" /dev/null', env)
        print(f"{len(rules)} rules load in {load:.3f} s; the target is {LOAD_SECONDS} s\n")
        print("| Job | kgrep | Fastest peer | Lead | Target | Answers |\n|---|---|---|---|---|---|")
        met = [race(job, env) for job in JOBS if re.search(options.jobs, job.name)]
    return 0 if all(met) and load < LOAD_SECONDS else 1


if __name__ == "__main__":
    sys.exit(main())
