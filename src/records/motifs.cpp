#include "records/motifs.h"

#include <charconv>
#include <cstddef>
#include <cstdint>

#include "base/ascii.h"
#include "kleene/error.h"
#include "records/sequence_reader.h"
#include "simd/simd.h"

namespace kleene::records {
namespace {

[[noreturn]] void refuse_motif(std::size_t offset, const std::string& message) {
  throw Error(Error::Kind::syntax, message, {.offset = offset});
}

bool is_motif_letter(char sign) { return (sign >= 'A' && sign <= 'Z') || (sign >= 'a' && sign <= 'z'); }
char capital_of(char letter) { return static_cast<char>(letter & ~0x20); }

// Empty if the capital is no code.
std::string_view bases_of(char code) {
  switch (code) {
    case 'A': return "A";
    case 'C': return "C";
    case 'G': return "G";
    case 'T':
    case 'U': return "TU";
    case 'R': return "AG";
    case 'Y': return "CTU";
    case 'S': return "CG";
    case 'W': return "ATU";
    case 'K': return "GTU";
    case 'M': return "AC";
    case 'B': return "CGTU";
    case 'D': return "AGTU";
    case 'H': return "ACTU";
    case 'V': return "ACG";
    case 'N': return "ACGTU";
    default: return {};
  }
}

// B is N or D, and Z is Q or E, in a pattern and in a sequence alike. As in ps_scan, {N} does not exclude a B.
std::string with_unsure_residues(std::string letters, bool excludes) {
  for (const std::string_view group : {"BND", "ZQE"}) {
    const char unsure = group.front();
    if (letters.find(unsure) != std::string::npos) {
      letters += group.substr(1);
    } else if (!excludes && letters.find_first_of(group) != std::string::npos) {
      letters += unsure;
    }
  }
  return letters;
}

class PrositeParser {
 public:
  explicit PrositeParser(std::string_view motif) : motif_(motif.substr(0, motif.find_last_not_of(". \t") + 1)) {}

  std::string translate() {
    std::string pattern = take('<') ? "^" : "";
    take('-');
    do {
      pattern += take_element();
      pattern += take_repeat();
    } while (take('-') ? peek() != '>' : at_ < motif_.size() && peek() != '>');
    if (take('>')) pattern += '$';
    if (at_ < motif_.size()) refuse_motif(at_, "nothing may follow the > of a PROSITE pattern");
    return pattern;
  }

 private:
  char peek() {
    while (at_ < motif_.size() && motif_[at_] == ' ') ++at_;
    return at_ < motif_.size() ? motif_[at_] : '\0';
  }

  bool take(char sign) {
    if (peek() != sign) return false;
    ++at_;
    return true;
  }

  std::string take_element() {
    if (take('[')) return take_set(']');
    if (take('{')) return take_set('}');
    if (!is_motif_letter(peek())) refuse_motif(at_, "a PROSITE element is an amino acid, x, [...] or {...}");
    const char letter = capital_of(motif_[at_++]);
    const std::string letters = with_unsure_residues({letter == 'X' ? '.' : letter}, false);
    return letters.size() == 1 ? letters : '[' + letters + ']';
  }

  // After its opening bracket. Among those that are allowed, < and > stand for the ends of the sequence.
  std::string take_set(char closer) {
    const bool excludes = closer == '}';
    const std::size_t opened_at = at_ - 1;
    std::string letters;
    std::string ends;
    while (!take(closer)) {
      if (is_motif_letter(peek())) {
        letters += capital_of(motif_[at_++]);
      } else if (!excludes && take('<')) {
        ends += "|^";
      } else if (!excludes && take('>')) {
        ends += "|$";
      } else {
        refuse_motif(at_, std::string("an amino acid or ") + closer + " is missing");
      }
    }
    if (letters.empty()) refuse_motif(opened_at, "the set has no amino acid");
    const std::string set = (excludes ? "[^" : "[") + with_unsure_residues(letters, excludes) + ']';
    return ends.empty() ? set : "(?:" + set + ends + ')';
  }

  std::string take_repeat() {
    if (take('*')) return "*";
    if (!take('(')) return {};
    const std::size_t opened_at = at_ - 1;
    const std::uint32_t least = take_count();
    const std::uint32_t most = take(',') ? take_count() : least;
    if (!take(')')) refuse_motif(at_, "a ) is missing");
    if (most < least) refuse_motif(opened_at, "the smaller count must come first");
    return '{' + std::to_string(least) + ',' + std::to_string(most) + '}';
  }

  std::uint32_t take_count() {
    constexpr std::uint32_t max_count = 100'000;
    std::uint32_t count = 0;
    peek();
    const auto [end, error] = std::from_chars(motif_.data() + at_, motif_.data() + motif_.size(), count);
    if (error != std::errc() || count > max_count) refuse_motif(at_, "a count from 0 to 100000 is missing");
    at_ = static_cast<std::size_t>(end - motif_.data());
    return count;
  }

  std::string_view motif_;
  std::size_t at_ = 0;
};

}  // namespace

std::string translate_iupac(std::string_view motif) {
  constexpr std::string_view operators = "()|?*+{,}^$.[]:-";
  std::string pattern;
  bool is_in_class = false;
  for (std::size_t at = 0; at < motif.size(); ++at) {
    const char sign = motif[at];
    const std::string_view bases = is_motif_letter(sign) ? bases_of(capital_of(sign)) : std::string_view();
    if (bases.empty()) {
      const bool is_range = is_in_class && sign == '-';
      if (is_range || (!ascii::is_digit(sign) && operators.find(sign) == std::string_view::npos)) {
        refuse_motif(at, "this is not an IUPAC code for nucleotides; those are ACGTU RYSWKM BDHV N");
      }
      if (sign == '[' || sign == ']') is_in_class = sign == '[';
      pattern += sign;
      continue;
    }
    const bool needs_brackets = bases.size() > 1 && !is_in_class;
    if (needs_brackets) pattern += '[';
    for (const char base : bases) pattern += static_cast<char>(base | (sign & 0x20));
    if (needs_brackets) pattern += ']';
  }
  return pattern;
}

std::string translate_prosite(std::string_view motif) { return PrositeParser(motif).translate(); }

std::vector<NamedMotif> read_fasta_motifs(std::string_view text) {
  Fragments records;
  ReaderState state;
  records.read(SequenceSyntax::fasta, text, {0, text.size()}, state);
  // Blank lines and comments may come first.
  if (!records.list.empty() && !records.list.front().starts && records.list.front().letters.empty()) {
    records.list.erase(records.list.begin());
  }
  if (records.list.empty() || !records.list.front().starts) return {};
  if (records.fault) {
    throw Error(Error::Kind::syntax, records.fault->message,
                {.line = simd::count_byte(text.substr(0, records.fault->at), '\n') + 1});
  }

  std::vector<NamedMotif> motifs;
  std::size_t line = simd::count_byte(text.substr(0, records.list.front().raw.begin), '\n') + 1;
  for (const Fragment& record : records.list) {
    if (record.letters.empty()) throw Error(Error::Kind::syntax, "this motif has no letters", {.line = line});
    const std::string_view raw = record.raw.in(text);
    const std::string_view header = raw.substr(0, raw.find('\n'));
    motifs.push_back(
        {header.substr(1, header.find_last_not_of(" \t\r")), std::string(record.letters.in(records.letters)), line});
    line += simd::count_byte(raw, '\n');
  }
  return motifs;
}

}  // namespace kleene::records
