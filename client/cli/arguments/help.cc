#include "client/cli/arguments/help.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "client/cli/arguments/parser.h"
#include "client/cli/base/terminal.h"
#include "client/cli/base/text.h"

namespace wolff::cli {
namespace {

int HelpWidth() { return std::clamp(SizeOf(Stream::kOutput).columns, 60, 100); }

std::string Heading(const std::string& title) {
  return "\n" + Styled(title + ":", Style::kBold) + "\n";
}

std::string Entry(const std::string& term, const std::string& meaning, int indent) {
  std::string line = "  " + term;
  const int gap = indent - static_cast<int>(line.size());
  line += gap >= 2 ? std::string(gap, ' ') : "\n" + std::string(indent, ' ');
  return line + Wrap(meaning, indent, HelpWidth()) + "\n";
}

std::string FlagSection(const FlagGroup& group) {
  std::string section = Heading(group.title);
  for (const Flag& flag : group.flags) {
    const std::string letter = flag.letter != 0 ? std::string{'-', flag.letter, ',', ' '} : "";
    section +=
        Entry(absl::StrCat(letter, "--", flag.name, flag.value.empty() ? "" : " ", flag.value),
              flag.help, 32);
  }
  return section;
}

std::string ExampleSection(const std::vector<std::string>& examples) {
  std::string section = Heading("Examples");
  for (const std::string& example : examples) absl::StrAppend(&section, "  ", example, "\n");
  return section;
}

std::vector<std::string> Candidates(const Program& program, const std::vector<std::string>& before,
                                    const std::string& word) {
  const NamedCommand found = FindCommand(program, before);
  const std::vector<Flag> flags =
      found.command != nullptr ? program.FlagsOf(*found.command) : program.common_flags.flags;
  const Flag* previous = before.empty() ? nullptr : FindFlag(flags, before.back());
  if (previous != nullptr && !previous->value.empty()) {
    if (!absl::StrContains(previous->value, '|')) return {};
    return absl::StrSplit(previous->value, '|');
  }
  if (word.starts_with('-')) {
    std::vector<std::string> names;
    names.reserve(flags.size());
    for (const Flag& flag : flags) names.push_back("--" + flag.name);
    return names;
  }
  if (found.command == nullptr) return program.WordsAfter(found.name);
  if (absl::StrContains(found.command->operand, "JOB")) return {"last"};
  return {};
}

}  // namespace

std::string ProgramHelp(const Program& program, const std::string& start) {
  std::string help = absl::StrCat("Cluster Monte Carlo in any field.\n\nUsage: wolff ", start,
                                  start.empty() ? "" : " ", "COMMAND [FLAGS]\n");
  for (const CommandGroup& group : program.groups) {
    std::string entries;
    for (const Command& command : group.commands) {
      if (command.name.starts_with(start)) entries += Entry(command.name, command.summary, 22);
    }
    if (!entries.empty()) help += Heading(group.title) + entries;
  }
  if (start.empty()) {
    help +=
        ExampleSection({"wolff run --model ising --size 64x64 -T 2.269185 -H 0.01 --samples 20000",
                        "wolff run --model xy --size 8x8x8,16x16x16 -T 2.1:2.3:9",
                        "wolff plot last -y binder_cumulant"});
  }
  return help +
         "\nA JOB is an id, a job's name, or 'last' for your newest job.\n"
         "'wolff COMMAND --help' gives a command's flags and examples.\n";
}

std::string CommandHelp(const Program& program, const Command& command) {
  std::string help =
      absl::StrCat(Wrap(absl::StrCat(command.summary, ". ", command.details), 0, HelpWidth()),
                   "\n\nUsage: wolff ", command.name, command.operand.empty() ? "" : " ",
                   command.operand, " [FLAGS]\n");
  for (const FlagGroup& group : command.groups) help += FlagSection(group);
  return help + FlagSection(program.common_flags) + ExampleSection(command.examples);
}

std::vector<std::string> Completions(const Program& program, std::vector<std::string> words) {
  if (words.empty()) return {};
  const std::string word = words.back();
  words.pop_back();
  std::vector<std::string> candidates = Candidates(program, words, word);
  std::erase_if(candidates, [&](const std::string& other) { return !other.starts_with(word); });
  return candidates;
}

}  // namespace wolff::cli
