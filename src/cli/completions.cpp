// Completion scripts for bash, zsh and fish.
#include "cli/manual.h"

namespace kleene::cli {
namespace {

template <typename Words>
std::string joined(const Words& words, std::string_view separator) {
  std::string all;
  for (const auto& word : words) all.append(all.empty() ? "" : separator).append(word);
  return all;
}

// The text for the inside of single quotes, with a backslash before each of `special`.
std::string shell_escaped(std::string_view text, std::string_view special) {
  std::string escaped;
  for (const char byte : text) {
    if (special.find(byte) != std::string_view::npos) escaped += '\\';
    if (byte == '\'') escaped += "'\\'";
    escaped += byte;
  }
  return escaped;
}

bool names_files(const FlagShape& shape) { return shape.value_name == "FILE" || shape.value_name == "PATH"; }
bool names_directories(const FlagShape& shape) { return shape.value_name == "DIR"; }
bool names_types(const FlagShape& shape) { return shape.value_name == "TYPE"; }

constexpr std::string_view list_types = "kgrep --type-list | cut -d: -f1";

std::string bash_value_reply(const FlagShape& shape) {
  if (names_files(shape)) return "compopt -o default";
  if (names_directories(shape)) return "compopt -o dirnames";
  if (names_types(shape))
    return "mapfile -t COMPREPLY < <(compgen -W \"$(" + std::string(list_types) + ")\" -- \"$word\")";
  if (shape.choices().empty()) return ":";
  return "mapfile -t COMPREPLY < <(compgen -W '" + joined(shape.choices(), " ") + "' -- \"$word\")";
}

std::string bash_function(const Command& command, const std::string& function) {
  std::string out = function + "() {\n  case $flag in\n";
  std::vector<std::string> all;
  for (const ListedFlag& flag : listed_flags(command)) {
    const FlagShape shape(flag.syntax);
    std::vector<std::string> patterns = shape.spellings();
    all.insert(all.end(), patterns.begin(), patterns.end());
    if (shape.takes == FlagShape::Takes::nothing) continue;
    for (const std::string& spelling : shape.spellings()) patterns.push_back(spelling + "=");
    if (shape.takes != FlagShape::Takes::value) std::erase_if(patterns, [](auto& name) { return name.back() != '='; });
    out += "    " + joined(patterns, "|") + ") " + bash_value_reply(shape) + "; return ;;\n";
  }
  out += "  esac\n  if [[ $word == -* ]]; then\n    mapfile -t COMPREPLY < <(compgen -W '" + joined(all, " ") +
         "' -- \"$word\")\n  else\n";
  std::vector<std::string_view> names;
  for (const Command* subcommand : command.subcommands) names.push_back(subcommand->name);
  out += names.empty() ? "    compopt -o default\n"
                       : "    mapfile -t COMPREPLY < <(compgen -W '" + joined(names, " ") + "' -- \"$word\")\n";
  return out + "  fi\n}\n\n";
}

std::string zsh_action(const FlagShape& shape) {
  if (names_files(shape)) return "file:_files";
  if (names_directories(shape)) return "directory:_files -/";
  if (names_types(shape)) return "type:{compadd -- ${${(f)\"$(kgrep --type-list)\"}%%\\:*}}";
  if (shape.choices().empty()) return shell_escaped(shape.value_name, ":") + ": ";
  return "value:(" + joined(shape.choices(), " ") + ")";
}

std::string zsh_arguments(const Command& command) {
  std::string out = "_arguments -s -S";
  for (const ListedFlag& flag : listed_flags(command)) {
    const FlagShape shape(flag.syntax);
    for (const std::string& name : shape.spellings()) {
      const bool is_long = name.size() > 2;
      const std::string help = "[" + shell_escaped(flag.help, "[]:\\") + "]";
      out += " \\\n    '*" + name;
      switch (shape.takes) {
        case FlagShape::Takes::nothing: out += help; break;
        case FlagShape::Takes::value: out += (is_long ? "=" : "+") + help + ":" + zsh_action(shape); break;
        default: out += (is_long ? "=-" : "-") + help + "::" + zsh_action(shape);
      }
      out += '\'';
    }
  }
  if (command.subcommands.empty()) return out + " \\\n    '*:file:_files'\n";
  out += " \\\n    '1:command:((";
  for (const Command* subcommand : command.subcommands) {
    out.append(subcommand->name).append("\\:\"" + shell_escaped(subcommand->summary, "\"\\$`:") + "\" ");
  }
  return out + "))'\n";
}

std::string fish_flags(const Command& command, const std::string& start) {
  std::string out;
  for (const ListedFlag& flag : listed_flags(command)) {
    const FlagShape shape(flag.syntax);
    if (shape.spellings().empty()) continue;
    out += start;
    for (const std::string& name : shape.spellings()) {
      out.append(name.size() > 2 ? " -l " : " -s ").append(name, name.size() > 2 ? 2 : 1);
    }
    if (shape.takes == FlagShape::Takes::value) out += names_files(shape) ? " -r -F" : " -x";
    if (shape.takes != FlagShape::Takes::value && !shape.choices().empty()) out += " -f";
    if (names_types(shape)) out += " -a '(" + std::string(list_types) + ")'";
    if (names_directories(shape)) out += " -a '(__fish_complete_directories)'";
    if (!shape.choices().empty()) out += " -a '" + joined(shape.choices(), " ") + "'";
    out += " -d '" + shell_escaped(flag.help, "\\") + "'\n";
  }
  return out;
}

}  // namespace

std::string bash_completions(const Command& program) {
  const std::string name(program.name);
  std::string out = bash_function(program, "_" + name + "_options");
  std::string dispatch;
  for (const Command* command : program.subcommands) {
    const std::string function = std::string("_").append(name).append("_").append(command->name);
    out += bash_function(*command, function);
    dispatch.append("    ").append(command->name).append(") " + function + " ;;\n");
  }
  // Readline splits --flag=value into three words.
  out += "_" + name + R"(() {
  local word=${COMP_WORDS[COMP_CWORD]} flag=${COMP_WORDS[COMP_CWORD - 1]} command=
  if [[ $word == = ]]; then
    flag+='=' word=
  elif [[ $flag == = ]]; then
    flag=${COMP_WORDS[COMP_CWORD - 2]}=
  fi
  ((COMP_CWORD > 1)) && command=${COMP_WORDS[1]}
  COMPREPLY=()
  case $command in
)";
  return out + dispatch + "    *) _" + name + "_options ;;\n  esac\n}\n\ncomplete -F _" + name + " " + name + "\n";
}

std::string zsh_completions(const Command& program) {
  const std::string name(program.name);
  std::string out = "#compdef " + name + "\n\n_" + name + "() {\n";
  for (const Command* command : program.subcommands) {
    out.append("  if (( CURRENT > 2 )) && [[ $words[2] == ").append(command->name);
    out += " ]]; then\n    shift words\n    (( CURRENT-- ))\n    " + zsh_arguments(*command) + "    return\n  fi\n";
  }
  return out + "  " + zsh_arguments(program) + "}\n\nif [[ $funcstack[1] == _" + name + " ]]; then\n  _" + name +
         " \"$@\"\nelse\n  compdef _" + name + " " + name + "\nfi\n";
}

std::string fish_completions(const Command& program) {
  const std::string start = std::string("complete -c ").append(program.name);
  if (program.subcommands.empty()) return fish_flags(program, start);
  const std::string first = start + " -n __fish_use_subcommand";
  std::string out = fish_flags(program, first);
  for (const Command* command : program.subcommands) {
    out.append(first).append(" -f -a ").append(command->name) +=
        " -d '" + shell_escaped(command->summary, "\\") + "'\n";
    out += fish_flags(*command,
                      std::string(start).append(" -n '__fish_seen_subcommand_from ").append(command->name) += '\'');
  }
  return out;
}

}  // namespace kleene::cli
