// --help and the man page.
#include "cli/manual.h"

#include <algorithm>

namespace kleene::cli {
namespace {

constexpr std::size_t help_width = 100;
constexpr std::size_t help_column = 32;

// Appends words to a line that has `indent` columns already, and ends the line.
void append_wrapped(std::string& out, std::string_view words, std::size_t indent) {
  for (std::size_t column = indent; !words.empty();) {
    const std::string_view word = take_until(words, " ");
    if (column > indent && column + 1 + word.size() > help_width) {
      out.append("\n").append(indent, ' ');
      column = indent;
    }
    if (column > indent) {
      out.push_back(' ');
      ++column;
    }
    out.append(word);
    column += word.size();
  }
  out.push_back('\n');
}

void append_entry(std::string& out, const std::string& term, std::string_view meaning, std::size_t column) {
  out.append(term);
  if (term.size() + 2 > column) {
    out.append("\n").append(column, ' ');
  } else {
    out.append(column - term.size(), ' ');
  }
  append_wrapped(out, meaning, column);
}

std::string_view usage_of(const Command& command) {
  if (!command.usage.empty()) return command.usage;
  return command.subcommands.empty() ? "[OPTION]..." : "COMMAND [ARGUMENT]...";
}

// One line of text that roff prints as it stands.
std::string roff(std::string_view text) {
  std::string escaped = text.starts_with('.') ? "\\&" : "";
  for (const char byte : text) {
    switch (byte) {
      case '\\': escaped += "\\e"; break;
      case '-': escaped += "\\-"; break;
      case '\'': escaped += "\\(aq"; break;
      case '`': escaped += "\\(ga"; break;
      case '~': escaped += "\\(ti"; break;
      case '^': escaped += "\\(ha"; break;
      default: escaped += byte;
    }
  }
  return escaped;
}

std::string upper_case(std::string_view text) {
  std::string upper(text);
  for (char& byte : upper) {
    if (byte >= 'a' && byte <= 'z') byte = static_cast<char>(byte - 'a' + 'A');
  }
  return upper;
}

void append_man_synopsis(std::string& out, const Command& program, const Command& command) {
  for (std::string_view forms = usage_of(command); !forms.empty();) {
    out += "\\fB" + full_name(program, command) + "\\fR " + roff(take_until(forms, "\n")) + "\n";
    if (!forms.empty()) out += ".br\n";
  }
}

void append_man_paragraphs(std::string& out, std::string_view paragraphs) {
  for (bool first = true; !paragraphs.empty();) {
    const std::string_view paragraph = take_until(paragraphs, "\n");
    if (paragraph.empty()) continue;
    out += (first ? "" : ".PP\n") + roff(paragraph) + "\n";
    first = false;
  }
}

void append_man_flag(std::string& out, const ListedFlag& flag) {
  out += ".TP\n\\fB" + roff(flag.syntax) + "\\fR\n" + roff(flag.help) + ".\n";
}

void append_man_verbatim(std::string& out, std::string_view lines) {
  out += ".nf\n";
  while (!lines.empty()) out += roff(take_until(lines, "\n")) + "\n";
  out += ".fi\n";
}

void append_man_subcommand(std::string& out, const Command& program, const Command& command) {
  out += ".SS \"" + roff(command.name) + ": " + roff(command.summary) + "\"\n";
  append_man_synopsis(out, program, command);
  if (!command.description.empty()) append_man_paragraphs(out += ".PP\n", command.description);
  const std::vector<ListedFlag> common = listed_flags(program);
  for (const ListedFlag& flag : listed_flags(command)) {
    if (std::ranges::find(common, flag.help, &ListedFlag::help) == common.end()) append_man_flag(out, flag);
  }
  for (const Note& note : command.notes) append_man_verbatim(out += ".PP\n" + roff(note.title) + ":\n", note.text);
}

}  // namespace

std::string full_name(const Command& program, const Command& command) {
  std::string name(program.name);
  return &command == &program ? name : name.append(" ").append(command.name);
}

std::string help_text(const Command& program, const Command& command) {
  const std::string name = full_name(program, command);
  std::string out;
  for (std::string_view forms = usage_of(command); !forms.empty();) {
    out.append(out.empty() ? "Usage: " : "   or: ").append(name).append(" ").append(take_until(forms, "\n")) += '\n';
  }
  append_wrapped(out, upper_case(command.summary.substr(0, 1)).append(command.summary.substr(1)).append("."), 0);
  for (std::string_view paragraphs = command.description; !paragraphs.empty();) {
    const std::string_view paragraph = take_until(paragraphs, "\n");
    if (!paragraph.empty()) append_wrapped(out += '\n', paragraph, 0);
  }
  if (!command.subcommands.empty()) out += "\nCommands:\n";
  for (const Command* subcommand : command.subcommands) {
    append_entry(out, std::string("  ").append(subcommand->name), subcommand->summary, help_column / 2);
  }
  std::string_view title;
  for (const ListedFlag& flag : listed_flags(command)) {
    if (flag.title != title) out.append("\n").append(flag.title).append(":\n");
    title = flag.title;
    append_entry(out, (flag.syntax.starts_with("--") ? "      " : "  ") + flag.syntax, flag.help, help_column);
  }
  for (const Note& note : command.notes) {
    out.append("\n").append(note.title).append(":\n");
    for (std::string_view lines = note.text; !lines.empty();) out.append("  ").append(take_until(lines, "\n")) += '\n';
  }
  if (!command.subcommands.empty()) out += "\nRun '" + name + " COMMAND --help' for a command's options.\n";
  return out;
}

std::string version_text(const Command& program) {
  return std::string(program.name).append(" (Kleene) " KLEENE_VERSION "\n");
}

std::string man_page(const Command& program) {
  std::string out = ".TH " + upper_case(program.name) + " 1 \"\" \"Kleene " KLEENE_VERSION "\" \"User Commands\"\n";
  out += ".nh\n.ad l\n.SH NAME\n" + roff(program.name) + " \\- " + roff(program.summary) + "\n.SH SYNOPSIS\n";
  append_man_synopsis(out, program, program);
  if (!program.description.empty()) append_man_paragraphs(out += ".SH DESCRIPTION\n", program.description);
  if (!program.subcommands.empty()) out += ".SH COMMANDS\n";
  for (const Command* command : program.subcommands) append_man_subcommand(out, program, *command);
  out += ".SH OPTIONS\n";
  std::string_view title;
  for (const ListedFlag& flag : listed_flags(program)) {
    if (flag.title != title) out += ".SS \"" + roff(flag.title) + "\"\n";
    title = flag.title;
    append_man_flag(out, flag);
  }
  for (const Note& note : program.notes) {
    append_man_verbatim(out += ".SH \"" + roff(upper_case(note.title)) + "\"\n", note.text);
  }
  out += ".SH \"SEE ALSO\"\n";
  for (const std::string_view sister : {"kgrep", "kleene", "ksift"}) {
    if (sister != program.name) out.append("\\fB").append(sister).append("\\fR(1),\n");
  }
  return out + "and the pages in share/doc/kleene, of which patterns.md has the syntax of patterns.\n";
}

std::string answer(Request::Kind request, const Command& program, const Command& command) {
  switch (request) {
    case Request::Kind::man: return man_page(program);
    case Request::Kind::bash: return bash_completions(program);
    case Request::Kind::zsh: return zsh_completions(program);
    case Request::Kind::fish: return fish_completions(program);
    case Request::Kind::version: return version_text(program);
    default: return help_text(program, command);
  }
}

}  // namespace kleene::cli
