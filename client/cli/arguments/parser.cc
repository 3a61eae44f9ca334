#include "client/cli/arguments/parser.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "client/cli/arguments/suggestion.h"
#include "client/cli/base/failure.h"

namespace wolff::cli {
namespace {

bool LooksLikeFlag(const std::string& word) { return word.size() > 1 && word[0] == '-'; }

[[noreturn]] void RefuseUsage(const Command& command, const std::string& message) {
  Refuse(message, "\nSee 'wolff ", command.name, " --help'.");
}

std::string SuggestFlag(const std::vector<Flag>& flags, const std::string& word) {
  std::vector<std::string> known;
  for (const Flag& flag : flags) {
    known.push_back("--" + flag.name);
    if (flag.letter != 0 && flag.name != "help") known.push_back({'-', flag.letter});
  }
  return DidYouMean(word, known);
}

// Gives every flag its one spelling and its value as the next word, and refuses unknown flags.
// CLI11 alone would take the word after "--name=" for the value, and "-size" for -s.
std::vector<std::string> Normalize(const Command& command, const std::vector<Flag>& flags,
                                   const std::vector<std::string>& words) {
  std::vector<std::string> normal;
  auto word = words.begin();
  for (; word != words.end() && *word != "--"; ++word) {
    if (!LooksLikeFlag(*word)) {
      normal.push_back(*word);
      continue;
    }
    const size_t equals = word->find('=');
    const std::string name = word->substr(0, equals);
    const Flag* flag = FindFlag(flags, name);
    const bool is_letter_and_number = name.size() > 2 && !absl::ascii_isalpha(name[2]) &&
                                      FindFlag(flags, name.substr(0, 2)) != nullptr;
    if (is_letter_and_number) {
      normal.push_back(*word);
      continue;
    }
    if (flag == nullptr) RefuseUsage(command, "unknown flag " + name + SuggestFlag(flags, name));
    if (double number = 0;
        name == "-h" && FindFlag(flags, "-H") != nullptr && word + 1 != words.end() &&
        absl::SimpleAtod(word[1].substr(0, word[1].find_first_of(",:")), &number)) {
      RefuseUsage(command, "-h asks for help; the field is -H");
    }
    normal.push_back("--" + flag->name);
    if (equals != std::string::npos) {
      if (flag->value.empty()) RefuseUsage(command, name + " takes no value");
      normal.push_back(word->substr(equals + 1));
    } else if (!flag->value.empty()) {
      if (++word == words.end() || (word->starts_with("--") && FindFlag(flags, *word) != nullptr)) {
        RefuseUsage(command, name + " needs a value: " + flag->value);
      }
      normal.push_back(*word);
    }
  }
  normal.insert(normal.end(), word, words.end());
  return normal;
}

void CheckOperands(const Command& command, const std::vector<std::string>& operands) {
  if (operands.empty() && !command.operand.empty() && !command.operand.starts_with('[')) {
    RefuseUsage(command, command.name + " needs " + command.operand +
                             (command.operand.starts_with("JOB")
                                  ? ": an id from 'wolff list', a job's name, or 'last'"
                                  : ""));
  }
  const size_t most = command.operand.empty() ? 0 : 1;
  if (operands.size() > most && command.operand.find("...") == std::string::npos) {
    RefuseUsage(command, "unexpected word '" + operands[most] +
                             "'; lists take commas, and text with spaces takes quotes");
  }
}

}  // namespace

const Flag* FindFlag(const std::vector<Flag>& flags, const std::string& word) {
  const std::string name =
      absl::StrReplaceAll(absl::AsciiStrToLower(word), {{"_", "-"}, {"isation", "ization"}});
  for (const Flag& flag : flags) {
    const auto is_named = [&](const std::string& other) { return name == "--" + other; };
    if (is_named(flag.name) || std::ranges::any_of(flag.aliases, is_named) ||
        word == std::string{'-', flag.letter}) {
      return &flag;
    }
  }
  return nullptr;
}

NamedCommand FindCommand(const Program& program, const std::vector<std::string>& words) {
  NamedCommand found;
  auto word = words.begin();
  for (; word != words.end() && found.command == nullptr; ++word) {
    if (LooksLikeFlag(*word)) {
      const Flag* flag = FindFlag(program.common_flags.flags, *word);
      if (flag == nullptr && word->find('=') == std::string::npos) break;
      found.other_words.push_back(*word);
      if (flag != nullptr && !flag->value.empty() && word + 1 != words.end()) {
        found.other_words.push_back(*++word);
      }
      continue;
    }
    const std::vector<std::string> choices = program.WordsAfter(found.name);
    const std::string start = found.name.empty() ? "" : found.name + " ";
    if (std::ranges::find(choices, *word) == choices.end()) {
      Refuse("unknown command '", start, *word, "'", DidYouMean(*word, choices), "\nSee 'wolff ",
             start, "--help'.");
    }
    found.name = start + *word;
    for (const Command* command : program.Commands()) {
      if (command->name == found.name) found.command = command;
    }
  }
  found.other_words.insert(found.other_words.end(), word, words.end());
  return found;
}

Arguments ParseArguments(const Program& program, const Command& command,
                         const std::vector<std::string>& words) {
  const std::vector<Flag> flags = program.FlagsOf(command);
  CLI::App app;
  app.set_help_flag();
  app.allow_extras();
  for (const Flag& flag : flags) {
    const std::string names =
        "--" + flag.name + (flag.letter != 0 ? std::string{',', '-', flag.letter} : "");
    (flag.value.empty() ? app.add_flag(names) : app.add_option(names))->take_all();
  }
  std::vector<std::string> reversed = Normalize(command, flags, words);
  std::ranges::reverse(reversed);
  try {
    app.parse(reversed);
  } catch (const CLI::ParseError& error) {
    RefuseUsage(command, error.what());
  }

  Arguments arguments = {.operands = app.remaining()};
  std::erase(arguments.operands, "--");
  for (const Flag& flag : flags) {
    const std::vector<std::string>& values = app.get_option("--" + flag.name)->results();
    if (values.size() > 1 && !flag.repeatable && !flag.value.empty()) {
      RefuseUsage(command, "--" + flag.name + " is given twice");
    }
    if (!values.empty()) arguments.flags[flag.name] = values;
  }
  if (!arguments.Has("help")) CheckOperands(command, arguments.operands);
  return arguments;
}

}  // namespace wolff::cli
