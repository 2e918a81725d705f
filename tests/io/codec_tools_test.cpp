// Each decoder against its format's own tool, on seeded streams of many frames, with padding, and with damage anywhere.
// And the decoding of one stream on many threads, against that on one.

#include <gtest/gtest.h>
#include <zstd.h>

#include <algorithm>
#include <cstdlib>
#include <random>
#include <string>
#include <vector>

#include "io/codec/decoding_pool.h"
#include "io/codec/decompress.h"
#include "io/streams.h"
#include "io/text_file.h"
#include "support/scratch_directory.h"

namespace kleene::io {
namespace {

using namespace std::string_literals;

struct Tool {
  const char* name;
  Compression format;
  const char* unpack;
  std::vector<std::string> packers;  // each writes one frame, or one stream of several
  bool concatenates = true;
  bool takes_padding = false;
  std::string skippable{};

  friend std::ostream& operator<<(std::ostream& out, const Tool& tool) { return out << tool.name; }
};

const std::string skippable_frame = "\x5A\x2A\x4D\x18\3\0\0\0abc"s;

const std::vector<Tool> tools{
    {"gzip", Compression::gzip, "gzip -dc", {"gzip -1", "gzip -9", "gzip --rsyncable"}, true, true},
    {"bzip2", Compression::bzip2, "bzip2 -dc", {"bzip2 -1", "bzip2 -9"}, true, true},
    {"xz",
     Compression::xz,
     "xz -T1 -dc",
     {"xz -0 -T1", "xz -0 -T2 --block-size=3000 -Csha256", "xz -0 -T1 --block-size=5000 -Cnone",
      "xz --x86 --lzma2=preset=0"},
     true,
     true,
     std::string(8, '\0')},
    {"zstd",
     Compression::zstd,
     "zstd -qdc",
     {"zstd -q", "zstd -q --no-check -9", "pzstd -q -p1"},
     true,
     false,
     skippable_frame},
    {"lz4",
     Compression::lz4,
     "lz4 -qdc",
     {"lz4 -q", "lz4 -q -B1024 -BD", "lz4 -q -B4 -BX", "lz4 -ql"},
     true,
     true,
     skippable_frame},
    {"lzma", Compression::lzma, "xz -Flzma -dc", {"xz -Flzma -0", "xz -Flzma --lzma1=dict=4k"}, false},
    {"brotli",
     Compression::brotli,
     "brotli -dc",
     {"brotli -q 1", "brotli -q 5 -w 10", "brotli -q 3 --large_window=25"},
     false},
    {"compress", Compression::lzw, "compress -dc", {"compress -f", "compress -f -b10", "compress -f -b12"}, false},
};

struct Packed {
  std::string text;
  std::string bytes;
};

Packed pack_with(const std::string& packer, std::string text) {
  test::write_file("text", text);
  return {std::move(text), test::shell(packer + " -c <text 2>/dev/null")};
}

// Lines, runs of equal bytes, noise, and repetitions, of which each stresses another part of a decoder.
std::string varied_text(std::mt19937& random, std::size_t size) {
  std::string text;
  while (text.size() < size) {
    const std::size_t length = 1 + random() % (size / 4 + 1);
    switch (random() % 5) {
      case 0: text.append(random() % 2 == 0 ? length : random() % 9, static_cast<char>(random())); break;
      case 1: std::generate_n(std::back_inserter(text), length / 4, [&] { return static_cast<char>(random()); }); break;
      case 2: text += text.substr(0, length); break;
      default: text += numbered_lines(length, random());
    }
  }
  return text;
}

void damage(std::mt19937& random, std::string& bytes) {
  const std::size_t at = compression_magic_size + random() % (bytes.size() - compression_magic_size);
  switch (random() % 4) {
    case 0: bytes.resize(at); break;
    case 1: bytes.erase(at, 1 + random() % 5); break;
    case 2: bytes.insert(at, "junk"); break;
    default: bytes[at] = static_cast<char>(bytes[at] ^ 1 << random() % 8);
  }
}

std::size_t common_start(const std::string& left, const std::string& right) {
  return static_cast<std::size_t>(std::ranges::mismatch(left, right).in1 - left.begin());
}

Drained unpack(Compression format, const std::string& bytes, DecodingPool* pool = nullptr,
               std::size_t piece = 1 << 20) {
  return drain_stream(*decompress(format, source_of(bytes, piece), pool), 1 << 16);
}

class AgainstItsTool : public testing::TestWithParam<Tool> {
  test::ScratchDirectory scratch_;
};

INSTANTIATE_TEST_SUITE_P(Formats, AgainstItsTool, testing::ValuesIn(tools), testing::PrintToStringParamName());

TEST_P(AgainstItsTool, ReadsWhatItReadsAndRefusesWhatItRefuses) {
  const Tool& tool = GetParam();
  std::mt19937 random(1);
  std::vector<Packed> frames;
  for (const std::string& packer : tool.packers) {
    for (const std::size_t size : {0, 9, 20'000}) frames.push_back(pack_with(packer, varied_text(random, size)));
  }
  frames.push_back(pack_with(tool.packers[1], varied_text(random, 150'000)));
  if (!tool.skippable.empty()) frames.push_back({"", tool.skippable});

  // libzstd does not check that a block's four Huffman streams stay within their bounds. Where damage makes the first
  // overrun, it decodes bytes that depend on the version: 1.5.6 began to read the six bytes before that stream.
  const bool may_garble_otherwise =
      tool.format == Compression::zstd && test::shell("zstd -qV") != ZSTD_versionString() + "\n"s;

  DecodingPool pool(3);
  int refusals = 0;
  for (int round = 0; round < 40; ++round) {
    SCOPED_TRACE(round);
    Packed stream = frames[random() % (3 * tool.packers.size() + 1)];
    for (auto more = tool.concatenates ? random() % 8 : 0; more > 0; --more) {
      const Packed& frame = frames[random() % frames.size()];
      stream.text += frame.text;
      stream.bytes += frame.bytes;
    }
    const std::string padding(tool.takes_padding ? 4 * (random() % 3) * (random() % 200) : 0, '\0');
    const Drained whole = unpack(tool.format, stream.bytes + padding, &pool, 1 + random() % 5000);
    ASSERT_EQ(whole.fault, "");
    ASSERT_TRUE(whole.bytes == stream.text);
    if (stream.bytes.size() <= compression_magic_size) continue;

    damage(random, stream.bytes);
    test::write_file("damaged", stream.bytes);
    const bool tool_refuses = std::system((tool.unpack + " <damaged >out 2>/dev/null"s).c_str()) != 0;
    const std::string theirs = read_whole_file("out");
    const Drained ours = unpack(tool.format, stream.bytes, &pool);
    // We may be the stricter: some tools take a damaged frame for trailing garbage, and merely warn.
    if (ours.fault.empty()) {
      EXPECT_FALSE(tool_refuses);
      EXPECT_EQ(ours.bytes.size(), theirs.size());
      EXPECT_TRUE(ours.bytes == theirs || (may_garble_otherwise && theirs != stream.text));
    }
    EXPECT_GE(common_start(ours.bytes, stream.text), common_start(theirs, stream.text));
    refusals += tool_refuses ? 1 : 0;
  }
  EXPECT_GE(refusals, 3);
}

TEST(ManyThreads, GiveWhatOneGives) {
  const test::ScratchDirectory scratch;
  std::mt19937 random(2);
  // What a member stores as it is may look like the start of another.
  const std::string decoy = pack_with("gzip", varied_text(random, 400'000)).bytes;
  std::string text = varied_text(random, 300'000) + decoy + decoy;
  for (const auto& [packer, format] : {std::pair{"gzip -1", Compression::gzip},
                                       {"bzip2 -1", Compression::bzip2},
                                       {"xz -0 -T2 --block-size=50000", Compression::xz},
                                       {"zstd -q -1", Compression::zstd}}) {
    SCOPED_TRACE(packer);
    const Packed large = pack_with(packer, format == Compression::xz ? text + decoy + text + text : text);
    const Packed small = pack_with(packer, "a line\n");
    Packed stream;
    for (int count = format == Compression::xz || format == Compression::bzip2 ? 3 : 12; count > 0; --count) {
      stream.text += large.text + small.text;
      stream.bytes += large.bytes + small.bytes;
    }
    DecodingPool pool(3);
    const Drained whole = unpack(format, stream.bytes, &pool, 70'000);
    EXPECT_EQ(whole.fault, "");
    EXPECT_TRUE(whole.bytes == stream.text);
    EXPECT_GT(pool.tasks_submitted(), 2U);

    for (int round = 0; round < 4; ++round) {
      std::string bytes = stream.bytes;
      damage(random, bytes);
      const Drained alone = unpack(format, bytes);
      const Drained helped = unpack(format, bytes, &pool);
      EXPECT_NE(alone.fault, "");
      EXPECT_EQ(helped.fault, alone.fault);
      EXPECT_TRUE(helped.bytes == alone.bytes) << round;
    }

    // A reader that stops early, and one whose pool has no memory to spare.
    std::string start(stream.text.size() / 2, '\0');
    EXPECT_GT(decompress(format, source_of(stream.bytes), &pool)->read(start), 0U);
    ASSERT_TRUE(pool.reserve_memory(pool.memory_budget())) << "all that was reserved has been released";
    EXPECT_TRUE(unpack(format, stream.bytes, &pool).bytes == stream.text);
    pool.release_memory(pool.memory_budget());
  }
}

// libzstd's call for whole frames accepts this, and its tool does not.
TEST(ManyThreads, RefuseAZstdMatchFromBeyondTheWindow) {
  const test::ScratchDirectory scratch;
  const std::string first = pack_with("zstd -q --zstd=wlog=10", std::string(2 << 20, 'x')).bytes;
  // By RFC 8878: a window of 1 KiB and no checksum, blocks of 1,024 equal bytes, and one with a match 8,189 bytes back.
  std::string frame = "\x28\xB5\x2F\xFD\0\0"s;
  for (int block = 0; block < 16; ++block) frame += "\x02\x20\0x"s;
  frame += "\x45\0\0\0\1\x54\0\x0D\0\0\x20"s;
  const std::string bytes = first + first + frame;
  test::write_file("damaged", bytes);
  ASSERT_NE(std::system("zstd -qt damaged 2>/dev/null"), 0);
  DecodingPool pool(3);
  EXPECT_NE(unpack(Compression::zstd, bytes, &pool).fault, "");
  EXPECT_GT(pool.tasks_submitted(), 0U);
}

TEST(Gzip, GivesWhatZlibGivesWhereverItIsCut) {
  const test::ScratchDirectory scratch;
  const std::string text = numbered_lines(200'000);
  const std::string bytes = pack_with("gzip", text).bytes;
  for (std::size_t size = 5000; size < 5150; ++size) {
    const Drained ours = unpack(Compression::gzip, bytes.substr(0, size));
    const Drained zlibs = drain_stream(*gunzip(source_of(bytes.substr(0, size)), Inflater::zlib), 1 << 16);
    EXPECT_EQ(ours.fault, zlibs.fault);
    EXPECT_GE(ours.bytes.size(), zlibs.bytes.size()) << size;
    EXPECT_TRUE(text.starts_with(ours.bytes)) << size;
  }
}

// A flipped bit early in a stream often makes a match reach back past the text's start.
TEST(Gzip, GivesNoBytesThatItDidNotDecode) {
  const test::ScratchDirectory scratch;
  const std::string bytes = pack_with("gzip -n", numbered_lines(30'000)).bytes;
  std::size_t stopped_early = 0;
  for (std::size_t at = 200; at < 1200; ++at) {
    std::string damaged = bytes;
    damaged[at] = static_cast<char>(damaged[at] ^ 1 << at % 8);
    const Drained ours = unpack(Compression::gzip, damaged);
    const Drained zlibs = drain_stream(*gunzip(source_of(damaged), Inflater::zlib), 1 << 16);
    EXPECT_EQ(ours.fault, zlibs.fault) << at;
    EXPECT_TRUE(ours.bytes == zlibs.bytes) << at << ": " << ours.bytes.size() << " bytes for " << zlibs.bytes.size();
    stopped_early += zlibs.bytes.size() < 20'000 ? 1 : 0;
  }
  EXPECT_GT(stopped_early, 10U);
}

TEST(Bzip2, ReadsBlocksThatRepeatThemselvesOrGrowFiftyFold) {
  const test::ScratchDirectory scratch;
  std::string periodic;
  while (periodic.size() < 60'000) periodic += "abc\n";
  DecodingPool pool(2);
  for (const std::string& text : {periodic, numbered_lines(9'000) + numbered_lines(9'000), "aaaa"s, "baaa"s,
                                  std::string(259, '\xFF'), std::string(10 << 20, '\0')}) {
    const std::string bytes = pack_with("bzip2", text).bytes;
    const Drained drained = unpack(Compression::bzip2, bytes + bytes, &pool);
    EXPECT_EQ(drained.fault, "");
    EXPECT_TRUE(drained.bytes == text + text) << text.size();
  }
}

// Randomizing leaves a block's first 600 bytes alone, so a short block stays whole when it is marked so.
TEST(Bzip2, ReadsRandomizedBlocks) {
  const test::ScratchDirectory scratch;
  std::string bytes = pack_with("bzip2", "from an old Hadoop\n").bytes;
  bytes[14] = static_cast<char>(bytes[14] | 0x80);
  test::write_file("randomized", bytes);
  const Drained drained = unpack(Compression::bzip2, bytes);
  EXPECT_EQ(drained.bytes + drained.fault, test::shell("bzip2 -dc <randomized"));
}

}  // namespace
}  // namespace kleene::io
