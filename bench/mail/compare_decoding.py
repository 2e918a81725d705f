#!/usr/bin/env python3
"""Compares ksift's decoded subjects and text parts with those of Python's email package, and sorts the differences."""
import email
import email.policy
import re
from collections import defaultdict
from email.message import Message
from pathlib import Path
from typing import Any

from common import argument_parser, ksift_json

POLICY: Any = email.policy.default


def python_text(part: Message) -> str:
    payload = part.get_payload(decode=True) or b""
    assert isinstance(payload, bytes)
    try:
        text = payload.decode(part.get_content_charset("ascii"), "replace")
    except (LookupError, ValueError):
        text = payload.decode("ascii", "replace")
    return text.replace("\r\n", "\n")


def without_space(text: str) -> str:
    return re.sub(r"[ \t\r\n]+", "", text)


def ascii_part(text: str) -> str:
    return re.sub(r"[^!-~]+", "", text)


def kind_of_difference(ours: str, theirs: str, encoding: str = "") -> str:
    if ours == theirs:
        return "equal"
    if without_space(ours) == without_space(theirs):
        return f"white space {encoding}"
    if re.search("[\ufffd\udc80-\udcff]", theirs):
        return "Python has no character for some bytes"
    if ascii_part(ours) == ascii_part(theirs):
        return "Latin-1 read as Windows-1252" if re.search("[\x80-\x9f]", theirs) else "another charset"
    return f"malformed {encoding}" if encoding in ("base64", "quoted-printable") else "other"


def body_differences(found: Any, message: Message) -> list[str]:
    ours = [part.get("html", part.get("text")) for part in found["parts"] if part["type"].startswith("text/")]
    theirs = [part for part in message.walk() if part.get_content_maintype() == "text"]
    if len(ours) != len(theirs):
        return [f"ksift finds {'more' if len(ours) > len(theirs) else 'fewer'} text parts (messages)"]
    return [kind_of_difference(text, python_text(part), str(part.get("Content-Transfer-Encoding", "")).lower().strip())
            for text, part in zip(ours, theirs)]


def main() -> None:
    options = argument_parser(__doc__).parse_args()
    kinds = defaultdict(list)
    for found in ksift_json(options.ksift, "find", "--parts", options.corpus / "maildir"):
        path = Path(found["path"])
        message = email.message_from_bytes(path.read_bytes())
        raw_subjects = [value for name, value in message.raw_items() if name.lower() == "subject"]
        subject = str(POLICY.header_fetch_parse("Subject", raw_subjects[-1])) if raw_subjects else ""
        kinds["subjects", kind_of_difference(found["subject"], subject).strip()].append(path.name)
        for kind in body_differences(found, message):
            kinds["text parts", kind.strip()].append(path.name)
    for (what, kind), names in sorted(kinds.items()):
        print(f"{what}: {kind}: {len(names)}", *([] if kind == "equal" else names[:3]))


if __name__ == "__main__":
    main()
