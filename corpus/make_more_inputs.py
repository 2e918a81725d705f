#!/usr/bin/env python3
"""Writes the inputs of the wide, indexed and jobs races. Usage: make_more_inputs.py PACKAGES_ROOT CORPUS_DIR

The texts and sequences are real. The token rules are synthetic, in the shape that secret scanners use.
"""
import gzip
import json
import random
import re
import sys
import textwrap
from pathlib import Path

root, out = Path(sys.argv[1]), Path(sys.argv[2])
rng = random.Random(2)


def head(name: str, size: int) -> bytes:
    with open(out / name, "rb") as file:
        return file.read(size) + file.readline()


def write_lines(name: str, lines: list[str]) -> None:
    (out / name).write_text("".join(line + "\n" for line in lines), encoding="utf-8")


def token_rules() -> list[str]:
    words = (out / "words-5000.txt").read_text().split()
    names = ["key|token|secret|passw(?:or)?d|auth", *(word[:rng.randrange(5, 9)] for word in words[:110])]
    assigned = [rf"""(?i)[\w.-]{{0,48}}?(?:{name})[\w .-]{{0,24}}["'\s]{{0,3}}(?:=>?|:=?|,)["'\s]{{0,4}}"""
                rf"""([a-z0-9_-]{{{rng.choice(["10,120", "24", "32", "40", "64"])}}})(?:["'\s;]|$)""" for name in names]
    prefixed = [rf"\b({word[:3]}_{word[3:6]}_[A-Za-z0-9]{{{rng.randrange(20, 90)}}})\b" for word in words[110:210]]
    return assigned + prefixed


def documents() -> list[str]:
    """JSON lines as Python writes them by default, so with \\n and \\uXXXX escapes."""
    texts = re.split(r"\n\n(?=\S)", head("prose.txt", 39_000_000).decode())
    texts = ["\n\n".join(texts[at:at + 12]) for at in range(0, len(texts), 12)]
    russian = head("russian.txt", 3_500_000).decode(errors="ignore").replace("\r", "").split("\n%\n")
    texts += ["\n".join(russian[at:at + 20]) for at in range(0, len(russian), 20)]
    rng.shuffle(texts)
    words = (out / "words-5000.txt").read_text().split()
    return [json.dumps({"id": n, "text": text, "meta": {"url": f"https://example.org/{rng.choice(words)}"}})
            for n, text in enumerate(texts * 4)]


def proteins() -> str:
    packed = next(root.rglob("DB.fasta.gz"))
    records = [record.split("\n", 1) for record in gzip.decompress(packed.read_bytes()).decode()[1:].split("\n>")]
    return "".join(f">{name}\n" + "\n".join(textwrap.wrap(sequence.replace("\n", ""), 60)) + "\n"
                   for name, sequence in records)


def daily_logs() -> None:
    """Twelve mornings of mail, each with queue ids of its own: as rotated files, and joined in order."""
    (out / "rotated").mkdir(exist_ok=True)
    morning = head("mail.log", 24_000_000).decode()
    with open(out / "days.log", "w") as joined:
        for day in range(1, 13):
            text = re.sub(r"(?<=\]: )[0-9A-F]{10}(?=: )",
                          lambda found: f"{int(found[0], 16) * (2 * day + 1) % 16**10:010X}", morning)
            text = re.sub(r"(?m)^Mar  3", f"Mar {day:2}", text)
            joined.write(text)
            (out / f"rotated/mail.log.{13 - day}.gz").write_bytes(gzip.compress(text.encode(), 6, mtime=0))


prose = head("prose.txt", 160_000_000)
(out / "one-line.txt").write_bytes(prose.replace(b"\n", b" ") + b"\n")
(out / "utf16.txt").write_bytes(head("prose.txt", 80_000_000).decode().encode("utf-16"))
(out / "one-line-utf16.txt").write_bytes(head("prose.txt", 40_000_000).decode().replace("\n", " ").encode("utf-16"))
(out / "prose-small.txt").write_bytes(head("prose.txt", 40_000_000))
(out / "code-small.txt").write_bytes(head("code.txt", 30_000_000))
(out / "table.txt").write_bytes((root / "usr/share/unicode/UnicodeData.txt").read_bytes() * 25)
(out / "chinese.txt").write_bytes((root / "usr/share/games/fortunes/chinese").read_bytes() * 100)
(out / "chrX.fa").write_bytes(gzip.decompress(next(root.rglob("hs37chrXtrunc.fa.gz")).read_bytes()))
(out / "proteins.fa").write_text(proteins() * 10)
write_lines("token-rules.txt", token_rules())
write_lines("documents.jsonl", documents())
daily_logs()
