"""Every form of kgrep's output. GNU's forms are compared with GNU grep; the rest are as ripgrep 15 prints them."""

import base64
import itertools
import json

import harness

TEXT = "a k1 k\n  k2 long line is here k\nx\ny\nz\nk3\n"
RESET, RED = "\x1b[0m", "\x1b[0m\x1b[1m\x1b[31m"


class RipgrepForms(harness.TestCase):
    def test_lines(self):
        self.write("f", TEXT)
        self.write("g", "k3")
        cases = [
            ("-n -b k3 f g", "f:6:38:k3\ng:1:0:k3\n"),
            ("--heading -n k3 f g", "f\n6:k3\n\ng\n1:k3\n"),
            ("--heading --null k3 f g", "f\0k3\n\ng\0k3\n"),
            ("-B1 k3 f g", "f-z\nf:k3\n--\ng:k3\n"),
            ("-B1 --context-separator=.. --field-match-separator='|>' --field-context-separator=' ' k3 f g",
             "f z\nf|>k3\n..\ng|>k3\n"),
            ("--column k2 f", "2:3:  k2 long line is here k\n"),
            ("--column -v k f", "3:x\n4:y\n5:z\n"),
            ("--vimgrep -m1 -b k f", "f:1:3:2:a k1 k\nf:1:6:5:a k1 k\n"),
            ("--trim --column -b k2 f", "2:3:7:k2 long line is here k\n"),
            ("-o --column -b 'k\\d' f", "1:3:2:k1\n2:3:9:k2\n6:1:38:k3\n"),
            ("-o -C1 -n k3 f", "5-z\n6:k3\n"),
            ("-o -v k f", "x\ny\nz\n"),
            ("--passthru -n '^[xz]' f", "1-a k1 k\n2-  k2 long line is here k\n3:x\n4-y\n5:z\n6-k3\n"),
            ("-n -M10 k f", "1:a k1 k\n2:[Omitted long matching line]\n6:k3\n"),
            ("-M3 -A1 k1 f", "[Omitted long matching line]\n[Omitted long context line]\n"),
            ("-M10 --column 'k2|k$' f", "1:6:a k1 k\n2:3:[Omitted long line with 2 matches]\n"),
            ("-M10 --max-columns-preview k2 f", "  k2 long  [... omitted end of long line]\n"),
            ("-M10 --max-columns-preview --column 'k2|e k' f", "2:3:  k2 long  [... 1 more match]\n"),
            ("--replace '<$0>' k1? f", "a <k1> <k>\n  <k>2 long line is here <k>\n<k>3\n"),
            ("--replace '$2${1}x$1x$$$n$9${' '(k)(?P<n>3)' f", "3kx$3${\n"),
            ("-o --replace '$1' 'k(\\d)' f", "1\n2\n3\n"),
            ("-c k f g", "f:3\ng:1\n"),
            ("--count-matches k f", "5\n"),
            ("--count-matches -v k f", "3\n"),
            ("-c k1", "f:1\n"),
            ("-c --include-zero k1", "f:1\ng:0\n"),
            ("-l --null k", "f\0g\0"),
            ("--path-separator '|' -l k3 ./g", ".|g\n"),
            ("--color=always '[k3]' g", f"{RED}k3{RESET}\n"),
            ("--max-total 4 -c k", "f:3\ng:1\n"),
            ("--max-total 1 k", "f:a k1 k\n"),
            ("--multiline -n 'k\\nx\\ny' f", "2:  k2 long line is here k\n3:x\n4:y\n"),
            ("--multiline -n -o 'k\\nx' f", "2:k\n3:x\n"),
            ("--multiline -n -v 'k\\nx\\ny' f", "1:a k1 k\n5:z\n6:k3\n"),
            ("--multiline -n -C1 'y\\nz\\n' f", "3-x\n4:y\n5:z\n6-k3\n"),
            ("--multiline -c 'x\\ny' f", "1\n"),
            ("--multiline --vimgrep 'k\\nx' f", "f:2:24:  k2 long line is here k\n"),
            ("--multiline -n --replace 'Z$1' 'k\\n(x)' f", "2:  k2 long line is here Zx\n"),
            ("--color=always --column -H k3 f", f"{RESET}\x1b[35mf{RESET}:{RESET}\x1b[32m6{RESET}:{RESET}1{RESET}:"
                                                f"{RED}k3{RESET}\n"),
            ("--color=always --colors match:none --colors match:bg:200 --colors match:fg:1,2,0x10 3 g",
             f"k{RESET}\x1b[38;2;1;2;16m\x1b[48;5;200m3{RESET}\n"),
        ]
        for (arguments, wanted), chunk in itertools.product(cases, ["", "3"]):
            with self.subTest(arguments=arguments, chunk=chunk):
                self.check(self.shell(f"kgrep {arguments}", env={"KLEENE_CHUNK_SIZE": chunk}), wanted)

    def test_a_bad_colour_is_named(self):
        self.check(self.kgrep("--color=always", "--colors", "match:fg:mauve", "k", input="k\n"), "", 2, "mauve")

    def test_window(self):
        cases = [("0123456789pin0123456789", "…89pin01…"), ("pin0123pin01234pin", "pin0123pin01…34pin"),
                 ("ééépinééé", "…éépinéé…"), ("1pin1", "1pin1"), ("0123pinpin", "…23pinpin")]
        for line, wanted in cases:
            with self.subTest(line=line):
                self.check(self.kgrep("--window", "2", "pin", input=line + "\n"), wanted + "\n")

    def test_crlf_stays_outside_the_marks(self):
        self.check(self.kgrep("--color=always", "k.*", input="k1\r\n"), f"{RED}k1{RESET}\r\n")
        self.check(self.kgrep("--replace", "x", "1$", input="k1\r\n"), "kx\r\n")

    def test_control_bytes_are_escaped_only_on_a_terminal(self):
        self.write("a\x1b[7mb", "k\x1b]0;title\x07\r\n")
        self.check(self.kgrep("k"), "a\x1b[7mb:k\x1b]0;title\x07\r\n")
        self.check(self.on_terminal("kgrep", "--color=never", "k"), "a\\x1b[7mb\n1:k\\x1b]0;title\\x07\r\n")

    def test_binary_notice(self):
        self.write("b", "k\0k\n")
        self.check(self.kgrep("k", "b"), 'binary file matches (found "\\0" byte around offset 1)\n')
        self.check(self.kgrep("-o", "--binary", "k"), 'b: binary file matches (found "\\0" byte around offset 1)\n')

    def test_statistics(self):
        self.write("f", TEXT)
        self.write("g", "no\n")
        lines = self.kgrep("--stats", "-h", "k1?").out.splitlines()
        self.assertEqual(lines[3:10], ["", "5 matches", "3 matched lines", "1 files contained matches",
                                       "2 files searched", "35 bytes printed", "44 bytes searched"])

    def test_json(self):
        self.write(b"n\xff", b'"\\\x01\nk\xe9 k\n')
        begin, context, match, end, summary = map(json.loads, self.kgrep("--json", "-B1", "k").out.splitlines())
        path = {"bytes": base64.b64encode(b"n\xff").decode()}
        self.assertEqual(begin, {"type": "begin", "data": {"path": path}})
        self.assertEqual(context, {"type": "context", "data": {
            "path": path, "lines": {"text": '"\\\x01\n'}, "line_number": 1, "absolute_offset": 0, "submatches": []}})
        self.assertEqual(match, {"type": "match", "data": {
            "path": path, "lines": {"bytes": base64.b64encode(b"k\xe9 k\n").decode()}, "line_number": 2,
            "absolute_offset": 4,
            "submatches": [{"match": {"text": "k"}, "start": start, "end": start + 1} for start in (0, 3)]}})
        self.assertEqual((end["type"], end["data"]["binary_offset"], summary["type"]), ("end", None, "summary"))
        for stats in (end["data"]["stats"], summary["data"]["stats"]):
            self.assertEqual(stats["elapsed"].keys(), {"secs", "nanos", "human"})
            self.assertEqual([stats[name] for name in ("searches", "bytes_searched", "matched_lines", "matches")],
                             [1, 9, 1, 2])

    def test_json_gives_a_message_for_each_multiline_match(self):
        result = self.kgrep("--json", "--multiline", r"a\nb|c", input="a\nb\nc c\n")
        messages = map(json.loads, result.out.splitlines())
        matches = [message["data"] for message in messages if message["type"] == "match"]
        self.assertEqual([(each["line_number"], each["lines"]["text"], len(each["submatches"])) for each in matches],
                         [(1, "a\nb\n", 1), (3, "c c\n", 2)])


class GnuForms(harness.TestCase):
    def test_agrees_with_gnu_grep(self):
        self.require("grep")
        self.write("f", TEXT + "\nk4\r\nlast k")
        self.write("latin", b"k1\nk\xe9\nk2\n")
        self.write("binary", b"k\0k\nk\n")
        flags = ["", "-n -b", "-T -n -b", "-T -o", "-Z -n", "-o -b -n", "-v -n", "-c", "-c -v", "-l -Z", "-L",
                 "-m2 -A1", "-I -c", "-I -L", "-a", "-z -n", "-z -c", "-C0", "-o -C1", "-v -o -C1 -n",
                 "-v -A1", "-o -v -B9"]
        colors = [None, "", "sl=1:cx=2:mc=4:fn=:ne", "rv:sl=1:cx=2:mt=7:se=5:ln=x:bn=3"]
        for flag, color in itertools.product(flags, colors):
            files = "f binary f" if "-C" in flag or "-A" in flag else "f latin binary"
            arguments = f"{flag} --color={'never' if color is None else 'always'} 'k[0-9]*' {files}"
            with self.subTest(arguments=arguments, color=color):
                env = {"GREP_COLORS": color or "", "KLEENE_CHUNK_SIZE": "5" if color else ""}
                ours, theirs = (self.shell(f"{grep} {arguments}", env=env) for grep in ("kgrep --gnu", "grep"))
                self.check(ours, theirs.stdout, theirs.status, None)
                self.assertEqual(ours.err.replace("kgrep:", "grep:"), theirs.err)


if __name__ == "__main__":
    harness.main()
