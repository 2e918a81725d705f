// FileSearch on JSON lines and sequences, and with edits.

#include <gtest/gtest.h>

#include <string>

#include "kleene/file_search.h"
#include "kleene/regex.h"
#include "support/scratch_directory.h"

namespace kleene {
namespace {

// Writes down each call, with the matches in brackets.
struct CorpusTranscript : FileSink {
  bool on_line(std::string_view /*path*/, const MatchingLine& /*line*/) override { return false; }
  bool on_match(std::string_view /*path*/, const MatchingLine& line, std::span<const Span> matches) override {
    text += std::to_string(line.number);
    for (const Span match : matches) text += '[' + std::string(match.in(line.text)) + ']';
    text += ' ';
    return true;
  }
  bool on_hit(std::string_view /*path*/, const SequenceHit& hit) override {
    text += std::string(hit.sequence) + ':' + std::to_string(hit.begin) + '-' + std::to_string(hit.end) + '#' +
            std::to_string(hit.member) + (hit.reverse_strand ? "- " : "+ ");
    return true;
  }
  bool on_error(const Error& error) override {
    text += std::string(error.what()).substr(0, 16) + ' ';
    return true;
  }
  void on_missing_field(std::string_view field) override { text += "no " + std::string(field); }

  std::string text;
};

std::string corpus_transcript(const Regex& regex, FileSearchOptions options, std::string_view content) {
  const test::ScratchDirectory directory;
  options.find_matches = true;
  CorpusTranscript transcript;
  test::write_file("f", content);
  FileSearch(regex, options).run({"f"}, transcript);
  return transcript.text;
}

TEST(PublicCorpora, AllowsEdits) {
  EXPECT_EQ(corpus_transcript(Regex("colour"), {.edits = 1}, "a color\nkolour\ncool\n"), "1[color] 2[kolour] ");
  EXPECT_EQ(corpus_transcript(Regex("colour"), {.edits = 1, .substitutions_only = true}, "a color\nkolour\n"),
            "2[kolour] ");
  EXPECT_THROW(corpus_transcript(Regex("ab"), {.edits = 2}, ""), Error);
}

TEST(PublicCorpora, SearchesJsonFields) {
  const std::string lines = "{\"t\":\"caf\\u00e9\"}\n{\"u\":\"café\"}\n{oops\n";
  EXPECT_EQ(corpus_transcript(Regex("fé"), {.json_fields = {"t", "v"}}, lines), "1[f\\u00e9] no v");
  EXPECT_EQ(corpus_transcript(Regex("fé"), {.json_fields = {"t"}, .strict_json = true}, lines),
            "1[f\\u00e9] line 3: not JSON ");
  EXPECT_THROW(corpus_transcript(Regex("x"), {.json_fields = {"a["}}, lines), Error);
}

TEST(PublicCorpora, SearchesAndLocatesInSequences) {
  const std::string records = ">a x\nTTGA\nCTT\n>b\nAGTCA\n";
  EXPECT_EQ(corpus_transcript(Regex(prosite_pattern("G-A-x")), {.sequences = SequenceFormat::fasta}, records),
            "1 2[GA] 3[C] ");
  EXPECT_EQ(corpus_transcript(Regex::any_of({"TTG", iupac_pattern("GAY")}),
                              {.sequences = SequenceFormat::fasta, .both_strands = true, .locate = true}, records),
            "a:0-3#0+ a:2-5#1+ b:1-4#1- ");
  EXPECT_THROW(corpus_transcript(Regex("A"), {.locate = true}, records), Error);
}

TEST(PublicCorpora, AllowsEditsInBothViews) {
  const std::string reads = "@a\nTTGACT\n+\nGGTCAA\n@b\nCGGTCA\n+\nIIIIII\n@c\nAA";
  const FileSearchOptions options{
      .edits = 1, .substitutions_only = true, .sequences = SequenceFormat::fastq, .both_strands = true, .locate = true};
  EXPECT_EQ(corpus_transcript(Regex("GGTCA"), options, reads), "a:1-6#0- b:1-6#0+ not FASTQ: the l ");
  EXPECT_EQ(corpus_transcript(Regex("cafés"), {.edits = 1, .json_fields = {"t"}}, R"({"t":"kaf\u00e9s"})"),
            "1[kaf\\u00e9s] ");
}

TEST(PublicCorpora, PlacesTheFaultInAMotif) {
  for (const auto translate : {iupac_pattern, prosite_pattern}) {
    try {
      ADD_FAILURE() << translate("AC!");
    } catch (const Error& error) {
      EXPECT_EQ(error.place().offset, 2U);
      const Error moved = error.at({.file = "motifs", .line = 3});
      EXPECT_EQ(moved.kind(), Error::Kind::syntax);
      EXPECT_STREQ(moved.what(), error.what());
      EXPECT_EQ(moved.place().line, 3U);
    }
  }
}

}  // namespace
}  // namespace kleene
