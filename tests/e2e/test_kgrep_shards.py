"""--shard and --merge give what the search gives without them, and notice every shard that is not right."""

import gzip
import random
import shlex
import shutil

import harness
from logs_support import LogTest, lines

CLUSTER = str(harness.ROOT / "packaging/cluster/kgrep-cluster")
SEARCHES = [
    "-n hit", "-nb -C2 hit", "-n -A7 -B1 rare", "-B400 -n rare", "-v -n -A1 e", "-c hit", "-c --include-zero rare",
    "--count-matches t", "-l rare", "-L rare", "-q rare", "-q absent", "absent", "-n -m3 -A1 hit", "-c -m0 hit",
    "-no --column --replace '<$1>' 'h(.)t'", "--heading --color=always -n -C1 hit --and one", "--passthru -n rare",
    "--tally --rules rules", "--which -n --rules rules", r"--top 4 '\w+ \w+'", "--search-zip --binary -n rare",
    "-n --records=paragraph hit --not one", "-o --records=paragraph rare", "-c --records=mbox hit",
    "-n --record-start=^two rare", "-C1 --records=paragraph rare", "--scope=file -n rare --and ^From",
    r"-c --multiline 'hit\n\w'", "--sortr=path -n rare", "--gnu -r -nT -C1 rare", "--gnu -rao -n -C0 h.t", "-z -n rare",
    "-c --multiline hit",
]


class ShardTest(LogTest):
    def setUp(self):
        super().setUp()
        rng = random.Random(7)

        def text(count):
            choices = ["one hit", "two", "three two", "", "two hit hit", "From a@x", "x" * 90, "rare one"]
            return lines(*rng.choices(choices, [6, 30, 30, 12, 2, 4, 2, 1], k=count))

        self.write("d/a", "\ufeff" + text(500) + "rare hit")
        self.write("d/b-empty")
        self.write("d/c.gz", gzip.compress(text(900).encode()))
        self.write("d/e/binary", "\0" + text(200))
        self.write("d/e/crlf", text(300).replace("\n", "\r\n"))
        self.write("d/e/long", "hit " * 3000 + "\n")
        self.write("d/utf16", text(100).encode("utf-16"))
        self.write("d/z-empty")
        self.write("rules", "hit\n^two$\nunused\n")

    def make_shards(self, count, arguments):
        shard = f"kgrep -j$k --shard $k/{count} {arguments} >$k.shard"
        script = f"rm -f *.shard; for k in {{1..{count}}}; do {shard} || exit; done"
        self.check(self.shell(script, env={"KLEENE_CHUNK_SIZE": "500"}), "")

    def check_merge(self, count, arguments):
        with self.subTest(count=count, arguments=arguments):
            self.make_shards(count, arguments)
            self.assertEqual(self.shell("kgrep --merge *.shard"), self.shell(f"kgrep {arguments}"))


class Exactness(ShardTest):
    def test_a_tree(self):
        for number, search in enumerate(SEARCHES):
            self.check_merge(2 + number % 3, search + " d")

    def test_one_file_in_parts(self):
        for search in SEARCHES:
            self.check_merge(3, search + " d/a")

    def test_more_shards_than_bytes(self):
        self.write("tiny", "\ufeffa\n\nb\na")
        for search in "-n -A1 a tiny", "-c a tiny", "-n --records=paragraph a tiny", "-c a d/b-empty":
            self.check_merge(12, search)

    def test_named_files_and_trouble(self):
        self.write("cut.gz", (self.dir / "d/c.gz").read_bytes()[:400])
        for search in ("-n rare d/a d/e/binary d/c.gz d/a", "-c rare d/a cut.gz", "-l rare missing d/a",
                       "--top=2 . missing d"):
            self.check_merge(4, search)

    def test_odd_layouts(self):
        for search in "-o -C1 ^ d/a d/e/crlf d/utf16", "-nT --search-zip rare d", "-m0 hit '' d":
            self.check_merge(3, search)

    def test_the_hint_at_an_encoding(self):
        for name in "old/a", "old/b", "old/c":
            self.write(name, "café\n".encode("latin1") * 50)
        for search in "café old/a", "-c 'café|c' old", "--top=1 café old d/a", "'caf.$' old/a old/b":
            self.check_merge(4, search)
            self.assertIn("not UTF-8", self.shell("kgrep --merge *.shard").err)

    def test_the_merge_decides_what_suits_a_terminal(self):
        self.make_shards(3, "rare d")
        self.assertEqual(self.on_terminal("kgrep", "--merge", "3.shard", "1.shard", "2.shard"),
                         self.on_terminal("kgrep", "rare", "d"))

    def test_shards_are_balanced_and_read_only_their_part(self):
        self.write("big", lines(*(f"line {n:07}" for n in range(400000))))
        # A shell's I/O counts take in those of the children that it has waited for.
        read = self.shell("kgrep --no-mmap --shard 3/8 line big >3.shard; grep rchar /proc/$$/io").out.split()[1]
        share = 400000 * 13 // 8
        self.assertLess(int(read), share * 1.5)
        self.assertAlmostEqual((self.dir / "3.shard").stat().st_size, share, delta=1000)


class Faults(ShardTest):
    def merge(self, *numbers):
        return self.kgrep("--merge", *(f"{number}.shard" for number in numbers))

    def test_missing_and_repeated_shards(self):
        self.make_shards(4, "hit d")
        self.check(self.merge(1, 3, 4), "", 2, "shard 2/4 is missing\n")
        self.check(self.merge(1, 2), "", 2, "shard 3/4 is missing, and 1 more")
        self.check(self.merge(1, 2, 2, 3, 4), "", 2, "this is shard 2, and so is 2.shard")
        self.check(self.merge(1, 2, 3, 4, 5), "", 2, "5.shard: No such file")

    def test_damaged_shards(self):
        self.make_shards(2, "hit d")
        whole = (self.dir / "2.shard").read_bytes()
        flipped = whole[:-100] + bytes([whole[-100] ^ 1]) + whole[-99:]
        for content, cause in [*((whole[:size], "cut off") for size in (0, 5, 15, 60, len(whole) - 1)),
                               (whole + b"\n", "trailer"), (whole.replace(b"\n", b"\r\n"), "as a binary file"),
                               (flipped, "damaged"),
                               (b"d/a:one hit\n", "not the output of kgrep --shard")]:
            self.write("2.shard", content)
            self.check(self.merge(1, 2), "", 2, "2.shard: .*" + cause)

    def test_shards_of_other_searches(self):
        self.make_shards(2, "--rules rules d")
        self.shell("kgrep --shard 2/2 -i --rules rules d >other.shard")
        self.check(self.merge(1, "other"), "", 2, "different searches")
        self.shell("echo more >>d/a; kgrep --shard 2/2 --rules rules d >grown.shard")
        self.check(self.merge(1, "grown"), "", 2, "saw different files")
        self.write("rules", "changed\n")
        self.check(self.merge(1, 2), "", 2, "other pattern, rule or config files")

    def test_changed_definitions(self):
        self.write("names", "A=hit\n")
        self.make_shards(2, "--definitions=names {A} d")
        self.write("names", "A=two\n")
        self.check(self.merge(1, 2), "", 2, "other pattern, rule or config files")

    def test_what_cannot_be_exact_is_refused(self):
        for flag in "--group-by=postfix", "--max-total=1", "--json", "--stats", "--multiline", "-":
            self.check(self.kgrep("--shard=1/2", "hit", "d", flag), "", 2, "--shard cannot be used with .*: .")
        for flag in "--files-from=- hit", "-f <(echo hit)", "--definitions=- hit", "--rules <(echo hit)":
            self.check(self.shell(f"kgrep --shard=1/2 {flag} d"), "", 2, "--shard cannot be used with .* a pipe")
        for value in "0/2", "3/2", "1", "1/", "/2", "1/2x", "1/1000001":
            self.check(self.kgrep("--shard", value, "hit", "d"), "", 2, "K/N")
        self.check(self.kgrep("--merge", "-n", "1.shard"), "", 2, "give -n to those")
        self.assertIn("send it to a file", self.on_terminal("kgrep", "--shard=1/2", "hit", "d").out)


class StoredFormat(LogTest):
    """shards_v1/ holds what `kgrep --shard K/2` wrote for these searches of these files. Never write it again."""

    FILES = {"a": lines("one hit", "two", "three", "four", "five hit"),
             "b": lines(*(f"{n} hit {n % 3}" if n % 5 == 0 else str(n) for n in range(1, 41))) + "last hit",
             "c": b"caf\xe9\n"}
    SEARCHES = {"lines": "-nb -C1 -e hit -e é a b c missing", "top": "--top=4 'hit [0-9]' a b",
                "tally": "--tally -e hit -e ^t a b"}

    def setUp(self):
        super().setUp()
        shutil.copytree(harness.ROOT / "tests/e2e/shards_v1", self.dir, dirs_exist_ok=True)

    def test_version_1_merges_as_grep_searches(self):
        merged = {name: self.shell(f"kgrep --merge {name}.?.shard") for name in self.SEARCHES}
        for name, content in self.FILES.items():
            self.write(name, content)
        self.check(merged["lines"], self.shell("grep " + self.SEARCHES["lines"]).out, 2,
                   "missing: No such file or directory\n.*c is not UTF-8")
        top = r"grep -ho 'hit [0-9]' a b | sort | uniq -c | sort -srnk1,1 | sed -E 's/ *([0-9]+) /\1\t/'"
        self.check(merged["top"], self.shell(top).out)
        self.assertEqual([line.split()[0] for line in merged["tally"].out.splitlines()],
                         self.shell("cat a b | grep -c hit; cat a b | grep -c ^t").out.split())

    def test_a_later_version_is_refused(self):
        whole = (self.dir / "top.2.shard").read_bytes()
        for version in "2", "10":
            self.write("later", whole.replace(b"shard 1", b"shard " + version.encode(), 1))
            self.check(self.kgrep("--merge", "top.1.shard", "later"), "", 2,
                       f"later: the shard has format version {version}, and this kgrep reads only version 1")


class Cluster(ShardTest):
    def test_parallel_retries_and_resumes(self):
        self.require("parallel")
        self.write("flaky", lines("#!/bin/sh", 'echo "$1" >>runs',
                                  '[ "$1" != --shard=2/3 ] || [ "$(grep -c 2/3 runs)" = 3 ] || exit 9',
                                  'exec kgrep "$@"')).chmod(0o755)
        search = ["-nF", "-e", "rare", "-e", "'$x {}", "d"]
        command = [CLUSTER, "--engine=parallel", "--shards", "3", "--tries", "2", "--work", "my work", "--", *search]
        self.check(self.call(*command, env={"KGREP": "./flaky"}), "", 2, "retrying shards: 2\n.*kept failing: 2;")
        self.check(self.call(*command, env={"KGREP": "./flaky"}), self.kgrep(*search).out)
        self.assertEqual((self.dir / "runs").read_text().count("--shard=1/3"), 1)
        self.check(self.call(*command, "-i"), "", 2, "another search")

    def test_the_status_is_the_searchs(self):
        self.require("parallel")
        command = f"{shlex.quote(CLUSTER)} --engine parallel --shards 2 --"
        self.check(self.shell(f"{command} absent"), "", 1)
        self.check(self.shell(f"{command} '(' d"), "", 2, "^kgrep: ")
        self.assertEqual(list(self.dir.glob(".kgrep*")), [])

    def test_the_manual(self):
        self.require("parallel")
        self.check_doc_examples("docs/clusters.md", folders=("corpus", "packaging"))


if __name__ == "__main__":
    harness.main()
