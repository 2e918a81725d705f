"""What the mail measurements share. CORPUS is the folder that prepare.py made."""
import argparse
import json
import subprocess
from pathlib import Path
from typing import Any

STOCK_RULES = "/usr/share/spamassassin"


def argument_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--ksift", type=Path, default=Path(__file__).resolve().parents[2] / "build/ksift")
    return parser


def ksift_json(ksift: Path, *arguments: str | Path) -> list[Any]:
    output = subprocess.run([ksift, *arguments], stdout=subprocess.PIPE, stdin=subprocess.DEVNULL, check=True).stdout
    return [json.loads(line) for line in output.splitlines()]


def supported_rules(ksift: Path) -> set[str]:
    rows = ksift_json(ksift, "score", "--rules", STOCK_RULES, "--subrules", "--tally", "--json")
    return {row["name"] for row in rows}
