#include "cli/kgrep/settings.h"

#include "walk/file_types.h"

namespace kleene::cli::kgrep {

Settings default_settings(bool gnu) {
  Settings settings;
  settings.gnu = gnu;
  settings.print.gnu = gnu;
  settings.spec.pattern.gnu = gnu;
  settings.spec.pattern.engine.lines.crlf = !gnu;
  if (gnu) {
    search::InputOptions& input = settings.spec.search.input;
    input.stdin_label = "(standard input)";
    input.walk = walk::Options::everything();
    input.directories = search::Directories::read;
    input.binary = search::BinaryFiles::report;
    input.late_nul = search::LateNul::gnu;
    input.own_output = search::OwnOutput::gnu;
    input.sniff_encoding = input.decompress_named = false;
    settings.print.include_zero = true;
  }
  return settings;
}

Settings ripgrep_settings() {
  Settings settings = default_settings(false);
  settings.ripgrep = true;
  settings.program = "rg";
  settings.print.ripgrep = true;
  settings.spec.pattern.ripgrep = true;
  settings.spec.pattern.engine.lines.crlf = false;
  search::InputOptions& input = settings.spec.search.input;
  input.decompress_named = false;
  input.guess_utf16 = false;
  input.counts_mark = false;
  input.walk.ignore.braces = true;
  input.walk.type_edits = walk::without_own_types();
  return settings;
}

}  // namespace kleene::cli::kgrep
