#include "records/sequence_reader.h"

#include <algorithm>
#include <array>
#include <cassert>
#include <cstring>
#include <iterator>

#include "input/lines.h"
#include "simd/simd.h"

namespace kleene::records {
namespace {

bool is_blank_byte(char byte) { return byte == ' ' || byte == '\t' || byte == '\r' || byte == '\n'; }

// Whether some letters, which were copied line by line, hold a byte that is no letter.
bool needs_sifting(std::string_view letters) {
  return std::ranges::any_of(std::string_view(" \t\r>"),
                             [&](char byte) { return letters.find(byte) != std::string_view::npos; });
}

class FragmentReader {
 public:
  // Only if it `sifts` does it look at each byte of a line of letters.
  FragmentReader(std::string_view text, Fragments& out, bool sifts) : text_(text), out_(out), sifts_(sifts) {}

  void read(SequenceSyntax syntax, Span span, ReaderState& state) {
    // A header's mark makes room for its fragment's LF. The first fragment may have no header, nor the last line a LF.
    out_.letters.resize(span.size() + 1);
    std::size_t at = span.begin;
    for (line_ = simd::count_byte(text_.substr(0, at), '\n'); at < span.end && !out_.fault; ++line_) {
      const std::size_t next = search::end_of_line(text_, at, '\n');
      Span line{at, next};
      while (!line.empty() && is_blank_byte(text_[line.end - 1])) --line.end;
      if (syntax == SequenceSyntax::fasta) {
        take_fasta_line(line, state.within);
        if (text_[next - 1] == '\n') state.within = Within::no_line;
      } else if (const std::string_view fault = take_fastq_line(line, state); !fault.empty()) {
        fail(at, fault);
      }
      at = next;
    }
    end_fragment(out_.fault ? out_.fault->at : at);
    out_.letters.resize(size_);
  }

 private:
  using Within = ReaderState::Within;

  void fail(std::size_t at, std::string_view message) { out_.fault = Fault{at, std::string(message), true}; }

  // This and take_fastq_line take a line without the blanks at its end.
  void take_fasta_line(Span line, Within& within) {
    if (within == Within::no_line) {
      const char mark = text_[line.begin];
      within = mark == '>' ? Within::name : mark == ';' ? Within::remark : Within::letters;
      if (mark == '>') start_record(line.begin++);
    }
    continue_record(line.begin);
    if (within == Within::letters) {
      // Files were joined though the first lacked its last LF, or a header is indented.
      const std::size_t stray = sifts_ ? line.in(text_).find('>') : std::string_view::npos;
      if (stray != std::string_view::npos) {
        line.end = line.begin + stray;
        fail(line.end, "not FASTA: a > must start its line");
      }
      return add_letters(line);
    }
    if (within == Within::name) {
      take_name(line);
      if (out_.list.back().name.end < text_.size()) within = Within::remark;
    }
    // Else a file with the line ends of the old Mac OS would be one header, in which nothing is ever found.
    const std::string_view remark = line.in(text_);
    for (std::size_t at = remark.find('\r'); at != std::string_view::npos; at = remark.find('\r', at + 1)) {
      if (is_blank_byte(remark[at + 1])) continue;
      return fail(line.begin + at, R"(not FASTA: a CR alone ends no line; convert with tr '\r' '\n')");
    }
  }

  // Says what is wrong with the line.
  std::string_view take_fastq_line(Span line, ReaderState& state) {
    using enum ReaderState::Expecting;
    const char mark = line.empty() ? '\0' : text_[line.begin];
    if (state.expecting == header && !line.empty()) {
      if (mark != '@') return "not FASTQ: a record must start with @";
      start_record(line.begin);
      take_name({line.begin + 1, line.end});
      state.expecting = letters;
      return {};
    }
    if (state.expecting == letters && mark == '@') return "not FASTQ: the record before has no + line";
    if (state.expecting == qualities && line.size() > state.unscored) {
      return "not FASTQ: the qualities are not as many as the letters";
    }
    const bool has_letters = state.expecting == letters && mark != '+';
    continue_record(line.begin);
    if (has_letters) {
      add_letters(line);
      state.unscored += line.size();
    } else {
      if (state.expecting == qualities) state.unscored -= line.size();
      state.expecting = state.unscored > 0 ? qualities : header;
    }
    return {};
  }

  void start_record(std::size_t at) {
    end_fragment(at);
    if (!out_.list.empty()) out_.list.back().is_whole = out_.list.back().starts;
    out_.list.push_back({.raw = {at, at}, .name = {}, .letters = {size_, size_}, .starts = true});
  }

  void continue_record(std::size_t at) {
    if (out_.list.empty()) out_.list.push_back({.raw = {at, at}, .name = {}, .letters = {}, .starts = false});
  }

  void take_name(Span line) { out_.list.back().name = first_word(line); }

  [[nodiscard]] Span first_word(Span line) const {
    Span word{line.begin, line.begin};
    while (word.end < line.end && !is_blank_byte(text_[word.end])) ++word.end;
    return word;
  }

  void end_fragment(std::size_t raw_end) {
    if (out_.list.empty()) return;
    out_.list.back().raw.end = raw_end;
    out_.list.back().letters.end = size_;
    out_.letters[size_++] = '\n';
  }

  void add_letters(Span line) {
    while (!line.empty()) {
      const std::size_t length = sifts_ ? first_word(line).size() : line.size();
      std::memcpy(out_.letters.data() + size_, text_.data() + line.begin, length);
      if (out_.notes_places && length > 0) out_.places.push_back({size_, line.begin, line_});
      size_ += length;
      line.begin = std::min(line.begin + length + 1, line.end);
    }
  }

  std::string_view text_;
  Fragments& out_;
  bool sifts_;
  std::size_t size_ = 0;  // of the letters so far
  std::uint64_t line_ = 0;
};

// Where records have four lines, only a header starts with @ and has a line with + two lines on.
std::size_t guess_fastq_start(std::string_view text) {
  const auto next_line = [&](std::size_t at) { return search::end_of_line(text, at, '\n'); };
  constexpr int lines_to_try = 8;
  std::size_t at = 0;
  for (int tried = 0; tried < lines_to_try && at < text.size(); ++tried, at = next_line(at)) {
    if (text[at] == '@' && text.substr(next_line(next_line(at))).starts_with('+')) return at;
  }
  return text.size();
}

// The start of the first line that is neither blank nor a comment. `within` is what the text starts in.
std::size_t first_line_with_letters(std::string_view text, ReaderState::Within within) {
  using enum ReaderState::Within;
  std::size_t at = 0;
  for (; at < text.size(); within = no_line) {
    const std::string_view line = text.substr(at, search::end_of_line(text, at, '\n') - at);
    const bool is_comment = within == remark || (within == no_line && line.starts_with(';'));
    if (!is_comment && !std::all_of(line.begin(), line.end(), is_blank_byte)) break;
    at += line.size();
  }
  return at;
}

// Whether a chunk that starts with that byte reads as it would if a record could start there.
bool reads_as_guessed(const ReaderState& state, char first) {
  using enum ReaderState::Within;
  if (state.within == letters) return first != '>' && first != ';';
  return state.within == no_line && state.expecting == ReaderState::Expecting::header;
}

constexpr std::array<char, 256> complements(bool rna) {
  std::array<char, 256> table{};
  for (std::size_t byte = 0; byte < table.size(); ++byte) table[byte] = static_cast<char>(byte);
  constexpr std::string_view codes = "ACGTURYKMBVDH";
  const std::string_view opposites = rna ? "UGCAAYRMKVBHD" : "TGCAAYRMKVBHD";
  for (std::size_t i = 0; i < codes.size(); ++i) {
    table[static_cast<unsigned char>(codes[i])] = opposites[i];
    table[static_cast<unsigned char>(codes[i] | 0x20)] = static_cast<char>(opposites[i] | 0x20);
  }
  return table;
}

}  // namespace

std::span<const LetterPlace> places_of(std::span<const LetterPlace> places, Span letters) {
  if (places.empty()) return {};
  assert(!letters.empty() && places.front().letter <= letters.begin);
  const auto first_from = [&](std::size_t letter) {
    return std::ranges::partition_point(places, [&](const LetterPlace& place) { return place.letter < letter; });
  };
  return {std::prev(first_from(letters.begin + 1)), first_from(letters.end)};
}

void Fragments::clear() {
  list.clear();
  places.clear();
  letters.clear();
  fault.reset();
}

void Fragments::read(SequenceSyntax syntax, std::string_view text, Span span, ReaderState& state) {
  const ReaderState before = state;
  // Blanks among the letters are rare, so those are sought once in all the letters and not in each line.
  for (const bool sifts : {false, true}) {
    list.clear();
    fault.reset();
    places.clear();
    state = before;
    FragmentReader(text, *this, sifts).read(syntax, span, state);
    if (!needs_sifting(letters)) break;
  }
}

std::string_view SequenceState::fault_at_end() const {
  return is_broken || reader.expecting == ReaderState::Expecting::header ? ""
                                                                         : "not FASTQ: the last record is cut short";
}

void SequenceChunk::read(SequenceSyntax syntax, std::string_view text) {
  body_begin_ = syntax == SequenceSyntax::fastq ? guess_fastq_start(text) : 0;
  after_body_ = {};
  body.read(syntax, text, {body_begin_, text.size()}, after_body_);
}

std::optional<Fault> SequenceChunk::mend(SequenceSyntax syntax, std::string_view text, SequenceState& state) {
  const ReaderState before = state.reader;
  head.read(syntax, text, {0, body_begin_}, state.reader);
  if (body_begin_ < text.size() && !head.fault && reads_as_guessed(state.reader, text[body_begin_])) {
    state.reader = after_body_;
  } else if (body_begin_ < text.size()) {
    body.clear();
    state.reader = before;
    head.read(syntax, text, {0, text.size()}, state.reader);
  }

  std::optional<Fault> fault = head.fault ? head.fault : body.fault;
  Fragments& first = head.list.empty() ? body : head;
  if (!state.has_record && !first.list.empty() && !first.list.front().starts) {
    if (first.list.front().letters.empty()) {
      first.list.erase(first.list.begin());
    } else {
      fault = Fault{first_line_with_letters(text, before.within), "not FASTA: a record must start with >", true};
      first.clear();
    }
  }
  state.has_record = state.has_record || !head.list.empty() || !body.list.empty();
  state.is_broken = fault.has_value();
  return fault;
}

void append_reverse_complement(std::string_view letters, bool rna, std::string& out) {
  static constexpr std::array<char, 256> of_dna = complements(false);
  static constexpr std::array<char, 256> of_rna = complements(true);
  const std::array<char, 256>& table = rna ? of_rna : of_dna;
  const std::size_t known = out.size();
  out.resize(known + letters.size());
  std::transform(letters.rbegin(), letters.rend(), out.data() + known,
                 [&](char letter) { return table[static_cast<unsigned char>(letter)]; });
}

}  // namespace kleene::records
