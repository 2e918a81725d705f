"""--records=fasta and fastq, against Python's re, seqkit and ps_scan."""

import gzip
import random
import re

import harness

COMPLEMENT = str.maketrans("ACGTacgt", "TGCAtgca")
CHUNK_SIZES = ["1", "700", "5000", "1000000"]


def sequences(seed, letters="ACGT", sizes=(0, 3, 9, 50, 300, 6000)):
    rng = random.Random(seed)
    return {f"s{number}": "".join(rng.choices(letters, k=sizes[number % len(sizes)])) for number in range(18)}


def wrapped(text, width, end):
    return "".join(text[at:at + width] + end for at in range(0, len(text), width))


def fasta(name, letters, width=11, end="\n"):
    return f">{name} ACGTACGT{end}" + wrapped(letters, width, end)


def fastq(name, letters, width=10**6, end="\n"):
    """With qualities that look like headers, + lines and letters."""
    qualities = "".join(random.Random(name).choices("@@++ACGT", k=len(letters)))
    return f"@{name} ACGT{end}{wrapped(letters, width, end) or end}+{end}{wrapped(qualities, width, end) or end}"


def hits(pattern, letters):
    """The match at each start, unless it lies within an earlier one."""
    found = []
    for match in re.finditer(f"(?=({pattern}))", letters):
        if match[1] and (not found or match.end(1) > found[-1][1]):
            found.append(match.span(1))
    return found


def bed(records, motifs):
    rows = []
    for name, letters in records.items():
        other, size, own = letters[::-1].translate(COMPLEMENT), len(letters), []
        for index, motif in enumerate(motifs):
            own += [(begin, index, "+", end) for begin, end in hits(motif, letters)]
            own += [(size - end, index, "-", size - begin) for begin, end in hits(motif, other)]
        rows += [f"{name}\t{begin}\t{end}\t{motifs[index]}\t0\t{strand}\n" for begin, index, strand, end in sorted(own)]
    return "".join(rows)


def repetitive(rng, size):
    """Letters with long runs of short repeats, and gaps at which words end."""
    letters = ""
    while len(letters) < size:
        unit = rng.choice(["A", "A", "T", "AC", "GAT", "AT", "A-", None, None, None])
        mixed = "".join(rng.choices("AACGTTacgt-", k=rng.randrange(900)))
        letters += unit * rng.choice([3, 50, 2000]) if unit else mixed
    return letters[:size]


def placed_matches(pattern, texts, both_strands):
    """What -nbo prints for the texts of FASTA records: each strand's matches, in order of position."""
    rows, offset, line = [], 0, 1
    for text in texts:
        places, letters = [], ""
        for number, row in enumerate(text.splitlines(keepends=True)):
            if number > 0:
                places += [(line, offset + column) for column in range(len(row.rstrip()))]
                letters += row.rstrip()
            offset, line = offset + len(row), line + 1
        found = [(match.start(), 0, match[0]) for match in re.finditer(pattern, letters)]
        other = letters[::-1].translate(COMPLEMENT) if both_strands else ""
        found += [(len(letters) - match.end(), 1, match[0]) for match in re.finditer(pattern, other)]
        rows += [f"{places[begin][0]}:{places[begin][1]}:{match}\n" for begin, _, match in sorted(found)]
    return "".join(rows)


class Sequences(harness.TestCase):
    def search(self, *arguments, size="1000000"):
        return self.call("kgrep", *arguments, env={"KLEENE_CHUNK_SIZE": size})

    def layouts(self, records):
        """Writes the records in several ways, and gives the flag and each record's text."""
        for syntax, write in [("fasta", fasta), ("fasta", lambda *record: fasta(*record, 60, "\r\n") + "\r\n"),
                              ("fasta", lambda *record: fasta(*record, 10**6)), ("fastq", fastq),
                              ("fastq", lambda *record: fastq(*record, 7))]:
            texts = {name: write(name, letters) for name, letters in records.items()}
            self.write("f", "".join(texts.values()))
            yield f"--records={syntax}", texts

    def test_selects_at_any_chunk_size(self):
        records = sequences(1)
        long = records["s5"]
        patterns = ["ACGTAC", long[3000:3040], "^A", "T$", "^.{3,9}$", "^$", "AAAAA.*CCCCCC", r"\bC",
                    f"^{long[:30]}|GG$"]
        for flag, texts in self.layouts(records):
            for number, pattern in enumerate(patterns):
                for size in CHUNK_SIZES[number % 2::2]:
                    with self.subTest(flag=flag, pattern=pattern, size=size):
                        strands = [lambda x: x, lambda x: x[::-1].translate(COMPLEMENT)][:1 + (number % 3 != 1)]
                        wanted = [n for n in records if any(re.search(pattern, s(records[n])) for s in strands)]
                        self.assertTrue(0 < len(wanted) < len(records))
                        result = self.search(flag, *["--both-strands"] * (len(strands) - 1), pattern, "f", size=size)
                        self.assertEqual((result.out, result.err), ("".join(texts[name] for name in wanted), ""))

    def test_locates_at_any_chunk_size(self):
        records = sequences(2)
        for flag, _ in self.layouts(records):
            for motifs in [["ACAC"], ["GC.{1,4}TT", "AAAA", "^.C|A$"], ["CA+G*"], [r"(..)\1\1"]]:
                oracle = [motif.replace(r"\1", r"\2") for motif in motifs]
                wanted = bed(records, oracle).replace(r"\2", r"\1")
                for size in CHUNK_SIZES:
                    with self.subTest(flag=flag, motifs=motifs, size=size):
                        patterns = [f"-e{motif}" for motif in motifs]
                        result = self.search(flag, "--bed", "--both-strands", *patterns, "f", size=size)
                        self.assertEqual(result.out, wanted)

    def write_repeats(self, seed):
        rng = random.Random(seed)
        layouts = [(9000, 60, "\n"), (0, 60, "\n"), (30, 7, "\n"), (9000, 10**6, "\n"), (3000, 17, "\r\n")]
        texts = [fasta(f"s{size}", repetitive(rng, size), width, end) for size, width, end in layouts]
        self.write("f", "".join(texts))
        return texts

    def test_matches_at_any_chunk_size(self):
        patterns = ["AAAA", ".{7}", "ACA|CAC", "A{2,9}|GATG", r"\BAAA", r"\bA{1,3}\b", "^AAA|AAAA|.$",
                    "(?i)gat[ca]", "TAT"]
        for seed, pattern in enumerate(patterns):
            texts = self.write_repeats(seed)
            for strands in [[], ["--both-strands"]]:
                wanted = placed_matches(pattern, texts, strands)
                self.assertTrue(wanted)
                for size in ["1", "300", "2500"]:
                    with self.subTest(pattern=pattern, strands=strands, size=size):
                        flags = ["--records=fasta", *strands, pattern, "f"]
                        self.assertTrue(self.search("-nbo", *flags, size=size).out == wanted)
                        self.check(self.search("--count-matches", *flags, size=size), f"{wanted.count(chr(10))}\n")

    def test_matches_are_those_of_whole_records(self):
        """A --not that matches nothing makes a search hold each record, and match it in one piece."""
        rng = random.Random(7)
        queries = [["--fuzzy=1", "AAAAA"], ["--fuzzy=2", "-i", "GATGATC"], ["--mismatches=1", "AAAC"],
                   ["--fuzzy=1", "-e", "AAAAC", "-e", "ACACA"], ["--mismatches=1", "-e", "TTTT", "-e", "TATAT"],
                   ["--fuzzy=1", "-w", "A-A-A"], ["--fuzzy=1", "^ACAC|GATGAT"], ["-F", "-e", "AA", "-e", "AAAAA"],
                   ["--replace=$2.$1", "(A{1,3})([CT]A)"], ["--iupac", "WWWN"]]
        outputs = [["-nbo"], ["-o", "-m2", "--color=always"], ["--top=5"], ["-o", "--stats"],
                   ["--count-matches", "-m3"]]
        for seed, query in enumerate(queries):
            self.write_repeats(seed)
            self.write("f.gz", gzip.compress((self.dir / "f").read_bytes()))
            for output in outputs[:4 if "--replace" in query[0] else 5]:
                flags = ["--records=fasta", *rng.choice([[], ["--both-strands"]]), *output, *query]
                name, size = rng.choice(["f", "f.gz"]), rng.choice(["1", "300", "2500"])
                with self.subTest(flags=flags, name=name, size=size):
                    got, wanted = (re.sub(r".* seconds.*\n", "", result.out) for result in
                                   [self.search(*flags, name, size=size), self.search(*flags, "--not=G{30}", name)])
                    self.assertNotIn(wanted, ["", "0\n"])
                    self.assertTrue(got == wanted)

    def test_an_assertion_does_not_match_at_a_seam(self):
        rng = random.Random(8)
        records = {f"s{n}": "A" * rng.randrange(900) + word + "A" * rng.randrange(900)
                   for n, word in enumerate(["", "-AAA-", "-AAAA-", "-TTT-", "-AAA", "AAA-", "-ACA-"] * 3)}
        records.update(first="AAA-" + "A" * 700, last="A" * 700 + "-AAA", start="ACA" + "G" * 700)
        for flag, texts in self.layouts(records):
            for flags, oracle in [(["-w", "AAA"], r"\bAAA\b"), (["--both-strands", r"\bT{3}\b"], r"\b(TTT|AAA)\b"),
                                  (["--mismatches=1", "^ACAG"], "^(.CAG|A.AG|AC.G|ACA.)"),
                                  (["A", r"--not=\bA{3}\b"], r"^(?!.*\bAAA\b)")]:
                wanted = "".join(texts[name] for name in records if re.search(oracle, records[name]))
                for size in ["1", "400"]:
                    with self.subTest(flag=flag, flags=flags, size=size):
                        self.check(self.search(flag, *flags, "f", size=size), wanted)

    def test_approximate_hits_do_not_depend_on_chunks(self):
        self.write("f", "".join(fasta(*record) for record in sequences(3).items()))
        for flags in [["--fuzzy=2", "--bed"], ["--fuzzy=1", "-c"], ["--mismatches=1", "-o"]]:
            outputs = {self.search("--records=fasta", *flags, "ACGTTGCA", "f", size=size).out for size in CHUNK_SIZES}
            self.assertEqual(len(outputs), 1)
            self.assertNotIn(outputs.pop(), ["", "0\n"])

    def test_as_seqkit(self):
        self.require("seqkit")
        records = sequences(4, "ACGTACGTACGTacgtN")
        self.write("f.gz", gzip.compress("".join(fasta(*record) for record in records.items()).encode()))
        for ours, theirs, motif in [([], [], "ATAT"), (["--iupac"], ["-d"], "RYNKMSWB"), (["--iupac"], ["-d"], "DHVTT"),
                                    (["--mismatches=2"], ["-m2"], "GATTACAG"), ([], ["-r"], "GA+C{1,3}")]:
            with self.subTest(motif=motif):
                wanted = self.call("seqkit", "locate", "-t", "dna", "--bed", *theirs, "-p", f'"{motif}"', "f.gz").out
                got = self.search("--records=fasta", "--bed", "--both-strands", *ours, motif, "f.gz", size="2000").out
                self.assertGreater(len(wanted), 100)
                self.assertEqual(sorted(got.splitlines()), sorted(wanted.splitlines()))

    def test_as_ps_scan(self):
        self.require("ps_scan.pl")
        records = sequences(5, "ACHNPSTACHNPSTBDEQZ", (4, 9, 50, 900))
        self.write("f", "".join(fasta(*record) for record in records.items()))
        for motif in ["N-{P}-[ST]-{P}", "C-x(2,4)-C-x(2)-[HN]", "<[ACHN]-x(2)", "[ST]-{AC}(2)>", "H-[AC>]", "B-Z-{N}",
                      "[QS]-{BZ}-D"]:
            with self.subTest(motif=motif):
                table = self.call("ps_scan.pl", "-o", "gff", "-p", motif, "f").out
                wanted = [(row[0], int(row[3]) - 1, int(row[4])) for row in (x.split("\t") for x in table.splitlines())]
                rows = self.search("--records=fasta", "--bed", "--prosite", motif, "f").out.splitlines()
                self.assertTrue(wanted)
                self.assertEqual([(row[0], int(row[1]), int(row[2])) for row in map(str.split, rows)], wanted)

    def test_unsure_amino_acids(self):
        self.write("f", ">p\nNDBQEZA\n")
        for motif, found in [("B.", "NDB"), ("N", "NB"), ("[EA]", "EZA"), ("Z", "QEZ"), ("{BQ}", "EZA")]:
            self.assertEqual(self.search("--records=fasta", "--prosite", "-o", motif, "f").out.split(), list(found))

    def test_long_lines_are_cut_anywhere(self):
        name = "n>;" * 40
        first = f">{name} {'GATC > ; ' * 30}\r\n;{'GATC>' * 50}\r\n{'A;' * 100}GA\tT C\r\n"
        path = self.write("f", f"{first}>b\n{'C' * 300}GATC")
        rows = f"{name}\t200\t204\tGATC\t0\t+\nb\t300\t304\tGATC\t0\t+\n"
        for size in ["1", "2", "7", "32", "100", "1000000"]:
            with self.subTest(size=size):
                self.check(self.search("--records=fasta", "--bed", "GATC", "f", size=size), rows)
                self.check(self.search("--records=fasta", ";GATC$", "f", size=size), first)
                self.check(self.search("--records=fasta", "-no", "CGA", "f", size=size), "5:CGA\n")
                piped = self.kgrep("--records=fasta", "--bed", "GATC", input=path.read_bytes(),
                                   env={"KLEENE_CHUNK_SIZE": size})
                self.check(piped, rows)

    def test_a_chromosome_on_one_line_is_not_held(self):
        if harness.is_sanitized():
            self.skipTest("a sanitizer cannot start under a cap on address space")
        size = 300 << 20
        source = f"(echo '>c'; head -c {size} /dev/zero | tr '\\0' A; echo GATC)"
        for flags, output in [("--bed GATC", f"c\t{size}\t{size + 4}\tGATC\t0\t+\n"), ("-c GATC", "1\n"),
                              (r"-c 'GATC\b'", "1\n"), ("-bo GATC", f"{size + 3}:GATC\n"),
                              ("--both-strands --count-matches 'A{99}'", f"{size // 99}\n")]:
            self.check(self.shell(f"{source} | (ulimit -v 200000; kgrep -j2 --records=fasta {flags})"), output)

    def test_a_run_on_the_reverse_strand_holds_only_its_letters(self):
        if harness.is_sanitized():
            self.skipTest("a sanitizer cannot start under a cap on address space")
        size = 12_000_000
        source = f"(echo '>c'; head -c {size} /dev/zero | tr '\\0' N; echo; echo NACGT)"
        for flags, output in [("--count-matches NN", f"{size}\n"), ("--top=2 NN", f"{size}\tNN\n"),
                              ("-bo NN | tail -2", f"{size + 1}:NN\n{size + 2}:NN\n")]:
            search = f"kgrep -j2 --records=fasta --both-strands {flags}"
            self.check(self.shell(f"{source} | (ulimit -v 200000; {search})"), output)

    def test_matches_before_a_nul_are_printed(self):
        """GNU grep prints those in the blocks of 96 KiB before the one that has the NUL."""
        self.write("f", ">r\n" + "TTGATCTT\n" * 12000 + "\0GATC\n")
        for size in ["300", "70000", "1000000"]:
            result = self.search("--gnu", "--records=fasta", "-o", "GATC", "f", size=size)
            self.assertEqual(result.out.count("GATC\n"), (96 * 1024 - 3) // 9)
            self.assertIn("binary file matches", result.err)

    def test_motifs_in_fasta(self):
        self.write("f", ">a\nTTGAATTCAA\n>b\nCCGGTCTCA\n>c\nCCCC\n")
        self.write("motifs.fa", "\n>eco RI\r\nGAA\r\nTTC\r\n\r\n>bsa\nGGTCTCN\n>\nCCCC")
        rows = "a\t2\t8\teco RI\t0\t+\nb\t2\t9\tbsa\t0\t+\nc\t0\t4\tCCCC\t0\t+\n"
        self.check(self.search("--records=fasta", "--bed", "--iupac", "-f", "motifs.fa", "f"), rows)
        self.check(self.search("--records=fasta", "-o", "-e", "GGT", "-f", "motifs.fa", "f"), "GAATTC\nGGT\nCCCC\n")
        self.write("headers", ">b\n")
        self.check(self.search("-f", "headers", "f"), ">b\n")
        for text, message in [(">x\nAC\n>y\n>z\nGT\n", "bad:3: this motif has no letters"),
                              (">x\nAC\nGT>y\nGT\n", "bad:3: not FASTA"), (">x\nAC\n\n>y\nAJ\n", "bad:4")]:
            self.write("bad", text)
            result = self.search("--records=fasta", "--iupac", "-f", "bad", "f")
            self.assertEqual(result.status, 2)
            self.assertIn(message, result.err)

    def test_motifs_in_fasta_as_seqkit(self):
        self.require("seqkit")
        self.write("f", "".join(fasta(*record) for record in sequences(9).items()))
        self.write("motifs.fa", fasta("one", "GATTAC", 4) + fasta("two", "CCGGA"))
        wanted = self.call("seqkit", "locate", "-t", "dna", "--bed", "-f", "motifs.fa", "f").out
        got = self.search("--records=fasta", "--bed", "--both-strands", "-f", "motifs.fa", "f").out
        self.assertGreater(len(wanted), 100)
        self.assertEqual(sorted(got.splitlines()), sorted(wanted.splitlines()))

    def test_explains_its_own_cuts(self):
        self.assertIn("a very long line may be cut", self.search("--explain", "GATC", "/dev/null").out)
        for flags, told in [(["--records=fasta"], "a seam"), (["--records=fasta", "--bed"], "a seam"),
                            (["--field=a"], "JSON:"), (["--records=paragraph"], "bounds:"), (["--and=T"], "bounds:")]:
            explanation = self.search("--explain", *flags, "GATC", "/dev/null").out
            self.assertIn(told, explanation)
            self.assertNotIn("chunks:", explanation)

    def test_output_forms(self):
        self.write("f", "\n;old comment\n>a GATTC\nCCga\n\nAT TCA\n>b\nUGAAUC")
        for flags, output in [(["-c", "GATTC"], "0\n"), (["-i", "--bed", "GAATTC"], "a\t2\t8\tGAATTC\t0\t+\n"),
                              (["-inbo", "aat"], "4:26:aAT\n"), (["-o", "--both-strands", "ATtc"], "ATtc\n"),
                              (["--bed", "--both-strands", "GAUUC"], "b\t1\t6\tGAUUC\t0\t-\n"),
                              (["-o", "--both-strands", "--iupac", "GAUUY"], "GAUUC\n"),
                              (["-v", "--iupac", "GRAT"], ">a GATTC\nCCga\n\nAT TCA\n"),
                              (["--top=1", "--replace=$1", "(.)A"], "1\tC\n")]:
            with self.subTest(flags=flags):
                self.assertEqual(self.search("--records=fasta", *flags, "f").out, output)
        colored = self.search("--records=fasta", "--color=always", "aAT", "f").out
        self.assertEqual(re.findall(r"31m([^\x1b]+)", colored), ["a", "AT"])

    def test_bad_input(self):
        good = "@a\nAC\n+\nII\n"
        for syntax, text, message in [
                ("fasta", "\n" + good, "line 2: not FASTA"), ("fastq", ">a\nAC\n", "line 1: not FASTQ"),
                ("fasta", ">a\rAC\r>b\rAC\r", "line 1: not FASTA: a CR alone"),
                ("fasta", ">a\nTT\nTT>b\nAC\n", "line 3: not FASTA: a > must start its line"),
                ("fastq", good + "@b\nTT\n+\nIII\n" + good, "line 8: not FASTQ: the qualities"),
                ("fastq", good + "@b\nTT\n" + good, "line 7: not FASTQ"), ("fastq", good + "@b\nTT\n+\n", "cut short")]:
            self.write("f", text)
            for size in ["1", "4096"]:
                for flags, output in [([], good), (["-o"], "AC\n"), (["--bed"], "a\t0\t2\tAC\t0\t+\n")]:
                    result = self.search(f"--records={syntax}", *flags, "AC", "f", size=size)
                    self.assertEqual((result.status, result.out), (2, output if text.startswith(good) else ""))
                    self.assertIn(message, result.err)

    def test_no_fault_past_the_last_record_wanted(self):
        good = "@a\nAC\n+\nII\n"
        for rest in ["@b\nTT\n+\n", "@b\nTT\n+\nIII\n"]:
            self.write("f", good + rest)
            for size in ["1", "4096"]:
                for flags, output in [(["-m1"], good), (["-om1"], "AC\n"), (["-l"], "f\n"), (["--bed", "-l"], "f\n")]:
                    self.check(self.search("--records=fastq", *flags, "AC", "f", size=size), output)

    def test_statistics_of_hits(self):
        self.write("f", ">a\nAC\n")
        self.assertIn("\n13 bytes printed\n", self.search("--records=fasta", "--bed", "--stats", "AC", "f").out)

    def test_bad_usage(self):
        for flags, message in [(["--bed", "A"], "--bed needs"), (["--both-strands", "A"], "--both-strands needs"),
                               (["--iupac", "ACXT"], "not an IUPAC code"), (["--prosite", "C-x(4,2)"], "smaller count"),
                               (["--prosite", "C-[AB"], "] is missing"),
                               (["--records=fasta", "--bed", "-n", "A"], "not in the file"),
                               (["--iupac", "-F", "A"], "how the patterns are written"),
                               (["--prosite", "--rules=builtin:mail-abuse"], "rules are regexes"),
                               (["--records=fasta", "--bed", "-v", "A"], "-v")]:
            result = self.search(*flags, "/dev/null")
            self.assertEqual(result.status, 2)
            self.assertIn(message, result.err)

    def test_shards(self):
        for flag, _ in self.layouts(sequences(6)):
            for flags in [["-n"], ["--bed"], ["-o", "--both-strands"], ["-c"]]:
                for index in [1, 2, 3]:
                    self.write(f"s{index}", self.search(f"--shard={index}/3", flag, *flags, "ACGTA", "f").stdout)
                self.assertEqual(self.search("--merge", "s1", "s2", "s3"), self.search(flag, *flags, "ACGTA", "f"))

    def test_shards_store_matches_and_not_their_records(self):
        texts = [fasta(*record) for record in sequences(3).items()]
        self.write("f", "".join(texts))
        wanted = placed_matches("GATG[AC]T?C", texts, True)
        self.assertIn("TC\n", wanted)
        replaced = re.sub(r":GATG([AC])(T)?C$", r":\2-\1", wanted, flags=re.MULTILINE)
        for flags, output in [([], wanted), (["--replace=$2-$1"], replaced)]:
            for index in [1, 2, 3]:
                shard = self.search(f"--shard={index}/3", "--records=fasta", "--both-strands", "-nbo", *flags,
                                    "GATG([AC])(T)?C", "f", size="300").stdout
                self.assertLess(len(shard), 1000)
                self.write(f"s{index}", shard)
            self.check(self.search("--merge", "s1", "s2", "s3"), output)


if __name__ == "__main__":
    harness.main()
