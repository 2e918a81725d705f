// The commands that run a machine over input of any size: lex, and run.
#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <memory>

#include "algebra/source_text.h"
#include "algebra/spelling.h"
#include "algebra/transducer.h"
#include "base/utf8.h"
#include "cli/kleene/commands.h"
#include "cli/kleene/workspace.h"
#include "cli/messages.h"
#include "engine/lexer_scanner.h"
#include "engine/lexer_spec.h"
#include "io/descriptor_stream.h"
#include "io/peek_stream.h"
#include "io/transcode.h"

namespace kleene::cli::toolbox {
namespace {

// The second operand, or standard input, as UTF-8 without a byte-order mark.
class TextInput {
 public:
  explicit TextInput(const CommandLine& line) {
    const std::string path(line.operands().size() > 1 ? line.operands()[1] : "-");
    name_ = path == "-" ? "(standard input)" : path;
    algebra::at_place(name_, 0, [&] {
      if (path != "-") file_ = io::OwnedDescriptor(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
      if (path != "-" && !file_) io::throw_errno(errno);
      live_ = std::make_unique<io::LiveInput>(file_ ? file_.get() : STDIN_FILENO);
      stream_ = decoded(std::make_unique<io::PeekStream>(std::make_unique<io::LiveStream>(*live_)));
    });
  }

  [[nodiscard]] const std::string& name() const { return name_; }

  // What has been printed is shown first, since the read may wait.
  std::size_t read(std::span<char> buffer, Output& output) {
    output.flush();
    std::size_t size = 0;
    algebra::at_place(name_, 0, [&] { size = stream_->read(buffer); });
    return size;
  }

  // Reports a fault in the input, in its place among the output.
  void complain_at(std::uint64_t line, std::uint64_t column, const std::string& message, Output& output) const {
    output.flush();
    complain(program_name,
             terminal_safe(name_) + ":" + std::to_string(line) + ":" + std::to_string(column) + ": " + message);
  }

 private:
  static std::unique_ptr<io::ByteStream> decoded(std::unique_ptr<io::PeekStream> stream) {
    std::string_view head = stream->peek_once(4096);
    if (!head.empty() && (head[0] == '\0' || static_cast<unsigned char>(head[0]) >= 0xEF)) head = stream->peek(4);
    const auto mark = io::sniff_bom(head);
    if (mark && mark->encoding.is_utf8()) {
      std::array<char, 3> skipped{};
      stream->read(skipped);
      return stream;
    }
    const auto encoding = mark ? mark->encoding : io::sniff_unmarked_utf16(head);
    if (encoding) return io::transcode(*encoding, std::move(stream));
    return stream;
  }

  std::string name_;
  io::OwnedDescriptor file_;
  std::unique_ptr<io::LiveInput> live_;
  std::unique_ptr<io::ByteStream> stream_;
};

std::string excerpt_of(std::string_view text) {
  constexpr std::size_t most = 40;
  std::size_t end = 0;
  while (end < text.size() && end < most) end += utf8::decode(text, end).length;
  return algebra::quote(text.substr(0, end)) + (end < text.size() ? "..." : "");
}

struct LexSettings {
  bool prints_json = false;
  std::size_t max_token = Lexer::default_max_token;
};

void print_token(const Token& token, const std::string& rule, bool as_json, std::string& out) {
  if (!as_json) {
    out.append(std::to_string(token.line)).append(":").append(std::to_string(token.column));
    out.append("\t").append(rule).append("\t").append(algebra::quote(token.text)) += '\n';
    return;
  }
  out.append(R"({"token":")").append(rule).append(R"(","text":)");
  append_json_string(out, token.text);
  out.append(R"(,"line":)")
      .append(std::to_string(token.line))
      .append(R"(,"column":)")
      .append(std::to_string(token.column));
  out.append(R"(,"offset":)").append(std::to_string(token.offset)).append("}\n");
}

int run_lex(const CommandLine& line) {
  Workspace workspace;
  LexSettings settings;
  line.apply(workspace, settings);
  expect_operands(line, 1, 2, "a spec, and at most one file");
  if (line.operands()[0] == "-" && line.operands().back() == "-")
    misuse("the spec and the text cannot both be standard input");
  std::vector<engine::TokenRule> rules;
  parse_file(std::string(line.operands()[0]), [&](const std::string& text, const std::string& name) {
    rules = engine::read_lexer_spec(text, name, workspace.definitions);
  });
  const engine::Lexer lexer(std::move(rules), workspace.options);
  for (const Error& warning : lexer.warnings()) complain(program_name, "warning: " + describe(warning));

  TextInput input(line);
  Output output;
  engine::Scanner scanner(
      lexer, [&](std::span<char> buffer) { return input.read(buffer, output); }, settings.max_token);
  const auto next_tokens = [&] {
    try {
      return scanner.next();
    } catch (const Error& error) {
      if (error.kind() != Error::Kind::limit) throw;
      throw Error(error.kind(), std::string(error.what()) + "; see --max-token", {input.name(), error.place().line});
    }
  };
  int status = 0;
  for (auto tokens = next_tokens(); !tokens.empty(); tokens = next_tokens()) {
    for (const Token& token : tokens) {
      if (token.rule != Token::unmatched) {
        print_token(token, lexer.rules()[token.rule].name, settings.prints_json, output.text);
        continue;
      }
      input.complain_at(token.line, token.column, "no rule matches " + excerpt_of(token.text), output);
      status = 1;
    }
    output.flush_if_large();
  }
  output.flush();
  return status;
}

void for_each_input_line(TextInput& input, Output& output, FunctionRef<void(std::string_view)> visit) {
  std::string block(std::size_t{64} << 10, '\0');
  std::string pending;
  for (std::size_t size = 0; (size = input.read(block, output)) > 0;) {
    std::string_view rest(block.data(), size);
    for (std::size_t end = 0; (end = rest.find('\n')) != std::string_view::npos; rest.remove_prefix(end + 1)) {
      pending.append(rest.substr(0, end));
      if (pending.ends_with('\r')) pending.pop_back();
      visit(pending);
      pending.clear();
    }
    pending.append(rest);
  }
  if (!pending.empty()) visit(pending);
}

int run_transducer(const CommandLine& line) {
  Workspace workspace;
  line.apply(workspace);
  expect_operands(line, 1, 2, "@FILE, and at most one input file");
  if (line.operands()[0] == "@-" && (line.operands().size() == 1 || line.operands()[1] == "-")) {
    misuse("the automaton and the text cannot both be standard input");
  }
  const std::optional<algebra::Automaton> automaton = workspace.stored(line.operands()[0]);
  if (!automaton) misuse("expected @FILE, an automaton with output, not " + quoted(line.operands()[0]));
  if (!automaton->has_output())
    misuse("no transition of this automaton has output; 'kleene trace' runs one that only accepts");
  algebra::Transducer transducer(*automaton);
  TextInput input(line);
  Output output;
  const bool is_terminal = ::isatty(STDOUT_FILENO) != 0;
  int status = 0;
  std::uint64_t number = 0;
  for_each_input_line(input, output, [&](std::string_view text) {
    ++number;
    const algebra::Transducer::Result result = transducer.run(text);
    if (result.accepted) {
      output.text.append(is_terminal ? terminal_safe(result.output) : result.output) += '\n';
      return;
    }
    const std::string_view rest = text.substr(result.read);
    const std::string fault =
        rest.empty() ? "the line ends in a state that does not accept"
                     : "no transition reads " + algebra::quote(rest.substr(0, utf8::decode(rest, 0).length));
    input.complain_at(number, algebra::letters_of(text.substr(0, result.read)).size() + 1, fault, output);
    status = 1;
  });
  output.flush();
  return status;
}

constexpr Flag<LexSettings> lex_rows[] = {
    {"--json", "Print each token as a line of JSON",
     [](LexSettings& settings, const Value&) { settings.prints_json = true; }},
    {"--max-token=SIZE", "Read at most SIZE bytes ahead to end one token (default 64M)",
     [](LexSettings& settings, const Value& value) { settings.max_token = value.size(); }},
};
constexpr Section lex_flags("Tokens", lex_rows);
constexpr const Section* lex_sections[] = {&lex_flags, &definition_flags, &budget_flags};
constexpr const Section* transducer_sections[] = {&budget_flags};
constexpr Note lex_notes[] = {
    {"A spec", "define DIGIT  = [0-9]\ntoken  NUMBER = {DIGIT}+\ntoken  NAME   = [a-z]+\nskip   SPACE  = \\s+"},
    {"Exit status", "0, or 1 if some text matched no rule, or 2 for trouble."},
};

}  // namespace

constinit const Command lex_command{
    .name = "lex",
    .summary = "cut a text into tokens",
    .usage = "[OPTION]... SPEC [FILE]",
    .description =
        "At each place the longest match wins, and the first rule on a tie. Prints each token's line and "
        "column, rule and text. Text that no rule matches is reported and skipped.",
    .sections = lex_sections,
    .notes = lex_notes,
    .run = run_lex,
};

constinit const Command run_transducer_command{
    .name = "run",
    .summary = "transduce each line by an automaton with output",
    .usage = "[OPTION]... @FILE [INPUT]",
    .description =
        "Prints the output of each line that the automaton accepts. Any other line is reported, and makes the status "
        "1.",
    .sections = transducer_sections,
    .run = run_transducer,
};

}  // namespace kleene::cli::toolbox
