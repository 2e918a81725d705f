"""Inputs that are cut other than at every line's end: under --multiline, and within long lines."""

import random
import re
import resource

import harness


def code_like(count):
    pieces = ["lock(a);\n", "  return;\n", "}\n", "\n", "\n", "/** doc\n", " */\n", "x = é;\n",
              "free(p);\r\n", "free(q); "]
    return "".join(random.Random(1).choices(pieces, k=count))


def long_lines():
    rng = random.Random(2)
    words = ["Milton", "the", "a", "жизнь", "Chaucer", "of", "12"]
    lines = [" ".join(rng.choices(words[rng.randrange(3):], k=count))
             for count in (3000, 2, 0, 900, 40000, 5, 700, 2000)]
    return "\n".join(lines)


class Cuts(harness.TestCase):
    def search(self, *arguments, chunk=None, piped=False):
        env = {"KLEENE_CHUNK_SIZE": str(chunk or 1 << 20)}
        stdin = {"input": (self.dir / "f").read_bytes()} if piped else {}
        result = self.call("kgrep", "-j3", *arguments, *([] if piped else ["f"]), env=env, **stdin)
        self.assertEqual(result.err, "")
        return result.out

    def assert_same_when_cut(self, *arguments):
        whole = self.search(*arguments)
        self.assertNotEqual(whole, "", arguments)
        for chunk, piped in ((700, False), (5000, False), (900, True)):
            self.assertTrue(self.search(*arguments, chunk=chunk, piped=piped) == whole, (arguments, chunk, piped))

    def test_multiline_matches_are_those_of_python(self):
        text = code_like(6000).replace("\r", "")
        self.write("f", text)
        for pattern in (r"lock\(.*\);\n\s*return", r"\}\n\n\n+\w", r"(?s)/\*\*.*?\*/", r"free\(\w+\);\s*free",
                        r"(?<=\}\n)\n(?!\n)", r"(?<!;\n)lock(?=.*\s+return)"):
            expected = "".join(f"{found.start()}:=\n" for found in re.finditer(pattern.encode(), text.encode()))
            self.assertEqual(self.search("--multiline", "-ob", "--replace", "=", pattern, chunk=600), expected)

    def test_multiline_output_does_not_depend_on_the_cuts(self):
        self.write("f", code_like(3000))
        for pattern in (r"(lock)\(.*\);\n\s*return", r"(?s)/\*\*(.*?)\*/", r"(;)\n"):
            for flags in (["-n"], ["-c"], ["-nC2"], ["-nv"], ["-vB1", "--color=always"], ["-vA1", "--color=always"],
                          ["-nm40", "-A3"], ["-n", "--replace", "<$1>"], ["--vimgrep", "-h"]):
                self.assert_same_when_cut("--multiline", *flags, pattern)

    def test_matches_that_take_every_line_end_are_those_of_python(self):
        text = code_like(3000).replace("\r", "")
        self.write("f", text)
        for pattern in (r"\s+", r".*\n", r"\n(?!.)"):
            count = len(re.findall(pattern, text))
            self.assertEqual(self.search("--multiline", "-c", pattern, chunk=600), f"{count}\n")
        # These outputs tie each line to the next.
        self.assertEqual(self.search("--multiline", "--replace", " ", r"\n", chunk=600), text.replace("\n", " ") + "\n")
        self.assertEqual(self.search("--rg", "-U", "--json", r"\n", chunk=600).count('"type":"match"'), 1)

    def test_long_lines_give_the_answers_of_python(self):
        text = long_lines()
        self.write("f", text)
        for pattern in ("Milton", "Chaucer.{20}", r"\bof\b \d+", r"Milton \w+ Milton", "^the|of$", "Milton.*",
                        r"(?<=the )Milton(?! of)"):
            matches = [(number, found[0]) for number, line in enumerate(text.split("\n"), 1)
                       for found in re.finditer(pattern, line)]
            for how in ({"chunk": 800}, {"chunk": 1500, "piped": True}):
                self.assertEqual(self.search("-on", pattern, **how), "".join(f"{n}:{m}\n" for n, m in matches))
                self.assertEqual(self.search("-c", pattern, **how), f"{len(dict(matches))}\n")
                self.assertEqual(self.search("--count-matches", pattern, **how), f"{len(matches)}\n")
        self.assertEqual(self.search("--top=1", "Milton", chunk=800).split(), [str(text.count("Milton")), "Milton"])

    def test_flags_that_need_a_whole_line_get_it(self):
        self.write("f", long_lines())
        for flags in (["-ob"], ["-o", "--column"], ["-n"], ["-cv"], ["-om2"], ["-cw"], ["-n", "--mmap"]):
            self.assert_same_when_cut(*flags, "Milton")

    def test_transcoded_files_are_cut_where_their_characters_allow(self):
        """Blocks start within characters, and some have no ASCII by which a decoder could find its step."""
        rng = random.Random(4)
        for codec, label, extra in (("utf-16", "auto", "😀"), ("utf-16-be", "utf-16be", "😀"), ("utf-32", "auto", "😀"),
                                    ("shift_jis", "shift_jis", "表"), ("euc_jp", "euc-jp", "丂"), ("big5", "big5", "功"),
                                    ("gb18030", "gb18030", "😀"), ("iso2022_jp", "iso-2022-jp", "表")):
            wide = ["日本", "人", "山", extra, extra * 3]
            stretches = [wide + ["a", "7"], wide, wide + ["ab ", "\\"], wide + ["\n"]]
            text = "".join("".join(rng.choices(rng.choice(stretches), k=rng.randrange(1500))) for _ in range(40))
            self.write("f", text.encode(codec))
            for flags, pattern in (([], f"日本{extra}"), ([], "人.{3}山"), (["--multiline"], f"{extra}\\n+人")):
                expected, offset, seen = "", 0, 0
                for found in re.finditer(pattern, text):
                    offset += len(text[seen:found.start()].encode())
                    seen = found.start()
                    expected += f"{offset}:=\n"
                for chunk in (rng.randrange(1, 60), rng.randrange(300, 1000), rng.randrange(1100, 6000)):
                    got = self.search("--encoding", label, *flags, "-ob", "--replace==", pattern, chunk=chunk)
                    self.assertTrue(got == expected, (codec, pattern, chunk))

    def test_utf16_gives_the_output_of_utf8(self):
        text = long_lines() + code_like(3000)
        for arguments in (*([flag, "Milton"] for flag in ("-n", "-c", "-onb", "-cv", "-nA1", "--count-matches")),
                          *(["--multiline", flag, r"(;)\n\s*ret"] for flag in ("-nb", "-c", "-nC2", "-nv", "-m9"))):
            self.write("f", text)
            expected = self.search(*arguments)
            self.write("f", text.encode("utf-16"))
            for chunk, piped in ((700, False), (5000, False), (900, True)):
                self.assertTrue(self.search(*arguments, chunk=chunk, piped=piped) == expected, (arguments, chunk))

    def test_a_long_line_in_utf16_is_not_held(self):
        if harness.is_sanitized():
            self.skipTest("a sanitizer cannot start under a cap on memory")
        self.write("f", ("山" * 25_000_000 + "QZ").encode("utf-16"))
        result = self.call("kgrep", "-j2", "-ob", "QZ", "f", limits={resource.RLIMIT_DATA: 60 << 20})
        self.assertEqual((result.out, result.err), ("75000000:QZ\n", ""))

    def test_large_members_and_frames(self):
        rng = random.Random(5)
        lines = [rng.randbytes(40).hex() for _ in range(100_000)]
        self.write("text", "\n".join(lines) + "\n")
        expected = "".join(f"{number}:{line}\n" for number, line in enumerate(lines * 6, 1) if line.endswith("abc"))
        for tool in ("gzip -1", "zstd -q -1"):
            self.call("sh", "-c", f"cat text text | {tool} >one; cat one one one >f")
            self.assertEqual(self.search("-n", "abc$"), expected)
            self.call("sh", "-c", "head -c 30 one >>f")
            result = self.call("kgrep", "-j3", "-n", "abc$", "f")
            self.assertEqual((result.out, result.status), (expected, 2))
            self.assertIn("it is cut short", result.err)

    def test_replacements_and_line_numbers_are_those_of_python(self):
        """Fields are short and then long, so that the loops of the tagged DFA rest and wake."""
        rng = random.Random(3)
        lines = [f"{'k' * rng.randint(1, most)}={'7' * rng.randint(0, most)};" * rng.randrange(3)
                 for most, count in ((3, 11000), (90, 14000), (3, 500)) for _ in range(count)] + ["end=1;"]
        self.write("f", "\n".join(lines))
        pattern = r"(\w+)=(\d*);"
        found = [(number, line) for number, line in enumerate(lines, 1) if line]
        swapped = [(number, re.sub(pattern, r"\2:\1", line)) for number, line in found]
        for flags, expected in (
                (["--replace=$2:$1"], [line for _, line in swapped]),
                (["-n", "--replace=$2:$1"], [f"{number}:{line}" for number, line in swapped]),
                (["-on"], [f"{number}:{each[0]}" for number, line in found for each in re.finditer(pattern, line)])):
            self.assertTrue(self.search("-j1", *flags, pattern) == "\n".join(expected) + "\n", flags)

    def test_a_replaced_line_is_not_copied(self):
        if harness.is_sanitized():
            self.skipTest("a sanitizer cannot start under a cap on memory")
        self.write("f", "x" * 70_000_000 + "QZ\n")
        script = "kgrep -j2 --mmap --replace '<$0>' QZ f | tail -c 7"
        result = self.call("sh", "-c", script, limits={resource.RLIMIT_DATA: 60 << 20})
        self.assertEqual((result.out, result.err), ("xx<QZ>\n", ""))

    def test_a_stream_larger_than_memory(self):
        if harness.is_sanitized():
            self.skipTest("a sanitizer cannot start under a cap on memory")
        for feed, arguments in (("yes 'x = 1;'", "--multiline -c 'QZ\\s+x'"),
                                ("yes 'x = 1;' | tr '\\n' ' '", "-c 'QZ.x'")):
            script = f"{{ {feed} | head -c 80000000; printf 'QZ x'; }} | kgrep -j2 {arguments}"
            result = self.call("sh", "-c", script, limits={resource.RLIMIT_DATA: 60 << 20})
            self.assertEqual((result.out, result.status), ("1\n", 0), result.err)


if __name__ == "__main__":
    harness.main()
